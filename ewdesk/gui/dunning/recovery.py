"""The dialogs for the last resorts: theft, termination without notice, and collection."""

from decimal import Decimal

from ewdesk.actions.dunning import cutting, recovery
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.dunning import penalty
from ewdesk.domain.dunning.penalty import MOST_HOURS, Penalty
from ewdesk.domain.dunning.sperrung import Case
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Amount, Choice, Day, Decimals, Flag, Memo, Text, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.shell import Shell


def threaten_collection(shell: Shell, case: Case) -> None:
    shell.confirm(
        "Inkasso androhen",
        (
            f"{about(case.supply)} erhält eine letzte Frist von zwei Wochen. Danach können Sie "
            "die Forderung übergeben."
        ),
        "Brief schreiben",
        lambda: recovery.threaten_collection(shell.office, case.key),
    )


def hand_over(shell: Shell, case: Case) -> None:
    contract = case.supply.contract

    def save(values: Values) -> str:
        path = files.ask_save(
            shell.top, "Übergabe speichern", f"Inkasso {contract.number}.zip", "ZIP (*.zip)"
        )
        if path is None:
            raise Refused("Bitte wählen Sie, wohin die Datei gespeichert wird.")
        recovery.hand_over(shell.office, contract.id, values["reason"], path)
        return f"Gespeichert: {path}"

    items: list[Item] = [
        Text("reason", "Übergabe an", required=True, hint="Inkassobüro oder Kanzlei"),
        Note(
            "Die Datei enthält die Forderungen, Rechnungen und Mahnungen. Danach werden diese "
            "Forderungen hier weder gemahnt noch abgebucht."
        ),
    ]
    shell.ask("An das Inkasso übergeben", items, save, "Übergeben …", about(case.supply))


def threaten_termination(shell: Shell, case: Case) -> None:
    shell.confirm(
        "Fristlose Kündigung androhen",
        (
            f"{about(case.supply)} erhält eine Frist von zwei Wochen. Das setzt wiederholten "
            "Verzug über der Sperrschwelle oder einen Stromdiebstahl voraus."
        ),
        "Brief schreiben",
        lambda: recovery.threaten_termination(shell.office, case.key),
    )


def terminate(shell: Shell, case: Case) -> None:
    items: list[Item] = [
        Day(
            "last_day", "Letzter Liefertag", case.rules.calendar.received(case.today), required=True
        )
    ]
    shell.ask(
        "Fristlos kündigen",
        items,
        lambda v: recovery.terminate_without_notice(shell.office, case.key, v["last_day"]),
        "Kündigen",
        about(case.supply),
    )


def cut_for_theft(shell: Shell, case: Case) -> None:
    items: list[Item] = [
        Memo("reason", "Befund", required=True, hint="steht im Brief an den Kunden"),
        Flag(
            "needed",
            "Nur die Sperrung beendet die Entnahme, und niemand gerät in Gefahr.",
            required=True,
        ),
    ]
    shell.ask(
        "Sperrung wegen Stromdiebstahls",
        items,
        lambda v: cutting.order_for_theft(shell.office, case.key, v["reason"]),
        "Auftrag schreiben",
        about(case.supply),
    )


def _penalty(values: Values) -> Penalty:
    if values["theft"]:
        return penalty.for_theft(
            *(values[key] for key in ("start", "end", "kilowatts", "hours", "cents"))
        )
    return penalty.for_withheld_details(*(values[key] for key in ("start", "end", "paid", "owed")))


def _working(values: Values) -> str:
    found = _penalty(values)
    lines = (*found.working, ("Vertragsstrafe", german.euro(found.amount)))
    return "\n".join(f"{name}: {text}" for name, text in lines)


def charge_penalty(shell: Shell, case: Case) -> None:
    def theft(values: Values) -> bool:
        return bool(values["theft"])

    def withheld(values: Values) -> bool:
        return not values["theft"]

    items: list[Item] = [
        Choice("theft", "Wegen", {True: "Stromdiebstahl", False: "verschwiegener Angaben"}),
        Pair(
            "Zeitraum",
            Day(
                "start",
                "Von",
                max(add_months(case.today + DAY, -6), case.supply.contract.start),
                required=True,
                unit="bis",
            ),
            Day("end", "Bis", case.today, required=True),
        ),
        Decimals("kilowatts", "Leistung der Geräte", required=True, unit="kW", when=theft),
        Decimals(
            "hours",
            "Nutzung am Tag",
            Decimal(MOST_HOURS),
            required=True,
            unit="Stunden",
            when=theft,
        ),
        Decimals("cents", "Arbeitspreis", required=True, unit="ct/kWh", when=theft),
        Amount("paid", "Berechnet wurden", required=True, when=withheld),
        Amount("owed", "Richtig wären", required=True, when=withheld),
        Note(_working, "start", "end", "kilowatts", "hours", "cents"),
        Note(_working, "start", "end", "paid", "owed"),
    ]
    shell.ask(
        "Vertragsstrafe",
        items,
        lambda v: recovery.charge_penalty(shell.office, case.key, _penalty(v)),
        "Rechnung stellen",
        about(case.supply),
    )
