"""The guided correction of bills: what was wrong, what it comes to, and only then the Storno."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.billing import corrections
from ewdesk.actions.billing.corrections import CorrectedBills, Rebilling
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.corrections import Fault, FaultyMeter, WrongReading, earliest_day
from ewdesk.domain.customers.meters import HT, NT, Meter, Reading, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.plausibility import expected_between
from ewdesk.domain.metering.typing_errors import values_text
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Day, Decimals, Flag, Number, Text, Values, not_negative
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money


def _reason(text: str) -> Text:
    return Text("reason", "Grund", text, required=True, hint="steht im Brief an den Kunden")


def _guide(
    shell: Shell, supply: Supply, title: str, items: list[Item], fault: Callable[[Values], Fault]
) -> FormDialog:
    def draft(values: Values) -> list[object]:
        wrong = fault(values)
        return [wrong, values["reason"], corrections.correct(shell.office, wrong, values["reason"])]

    dialog = shell.ask(title, items, draft, "Berichtigung rechnen", about(supply))
    dialog.succeeded.connect(lambda drafted: _review(shell, supply, *drafted))
    return dialog


def _review(shell: Shell, supply: Supply, fault: Fault, reason: str, draft: CorrectedBills) -> None:
    table = Table[Rebilling](
        "Betroffene Rechnungen",
        [
            Column("Rechnung", lambda change: change.old.number),
            Column("Kunde", lambda change: change.customer, wide=True),
            Column("Zeitraum", lambda change: german.period(change.old.start, change.old.end)),
            Column("kWh bisher", lambda change: change.old.kwh, german.number),
            Column("kWh neu", lambda change: change.new.kwh, german.number),
            money("Bisher", lambda change: change.old.gross),
            money("Neu", lambda change: change.new.gross),
            money("Unterschied", lambda change: change.difference),
        ],
        "Noch keine Rechnung ist betroffen. Nur die Stände werden berichtigt.",
    )
    table.setMinimumHeight(220)
    table.show_rows(draft.changes)
    difference = total(change.difference for change in draft.changes)
    summary = (
        f"Zusammen {german.euro(abs(difference))} {'mehr' if difference > 0 else 'weniger'} als "
        "bisher. Jede dieser Rechnungen wird storniert und neu gestellt; ein Begleitbrief erklärt "
        "es. Noch ist nichts gebucht."
    )

    def finished(done: CorrectedBills) -> None:
        bills = german.count(len(done.changes), "Rechnung", "Rechnungen")
        shell.finish((f"{bills} berichtigt. Alle Belege liegen im Postausgang.", *done.letters[:1]))

    dialog = shell.guide(
        "Berichtigung prüfen",
        [Step("", [table, Note(summary if draft.changes else "")])],
        lambda _: None,
        "Stornieren und neu stellen",
        about(supply),
    )
    dialog.resize(1080, dialog.height())
    dialog.next.setFocus()
    dialog.accepted.connect(
        lambda: shell.work(
            "Die Rechnungen werden berichtigt",
            lambda progress: corrections.correct(shell.office, fault, reason, draft, progress),
            finished,
        )
    )


def wrong_reading(shell: Shell, supply: Supply) -> None:
    """Ask which billed reading of the last three years was wrong, and correct the bills."""
    meters, oldest = {meter.id: meter for meter in supply.meters}, earliest_day(shell.office.today)
    days: dict[tuple[int, date], list[Reading]] = {}
    for reading in sorted(supply.readings, key=lambda reading: reading.day, reverse=True):
        if supply.bills and reading.status is Status.VALID and reading.day >= oldest:
            days.setdefault((reading.meter_id, reading.day), []).append(reading)
    if not days:
        raise Refused("In den letzten drei Jahren ist hier kein Stand abgerechnet worden.")
    shown = {key: {r.register: r.value for r in own} for key, own in days.items()}
    names = {
        key: f"{german.day(key[1])}: {values_text(shown[key])} ({own[0].source.label})"
        + f", {meters[key[0]].number}" * (len(meters) > 1)
        for key, own in days.items()
    }

    def asked(register: str) -> Callable[[Values], bool]:
        return lambda v: not v["unknown"] and register in meters[v["reading"][0]].registers

    def fault(values: Values) -> WrongReading:
        meter_id, day = values["reading"]
        right = {name: values[name] for name in (HT, NT) if values[name] is not None}
        return WrongReading(meter_id=meter_id, day=day, values=right)

    last_billed = next((key for key in days if key[1] <= supply.contract.billed_until), None)
    items: list[Item] = [
        Choice("reading", "Falsch ist", names, last_billed),
        Flag("unknown", "Der richtige Stand ist unbekannt und wird errechnet"),
        Number(HT, "Richtiger Stand", required=True, when=asked(HT)),
        Number(NT, "Richtiger Stand NT", required=True, when=asked(NT)),
        _reason("Ein Zählerstand war falsch."),
    ]
    dialog = _guide(shell, supply, "Rechnungen berichtigen: falscher Stand", items, fault)
    dialog.resize(720, dialog.height())


def faulty_meter(
    shell: Shell, supply: Supply, meter: Meter | None = None, error: Decimal | None = None
) -> None:
    """Correct the bills of a faulty meter, by default the one that was taken out last."""
    removed = sorted((m for m in supply.meters if m.removed), key=lambda m: m.installed)
    meter = meter or next(reversed(removed), None)
    if not meter or not (end := meter.removed):
        raise Refused(
            "Bitte erfassen Sie zuerst den Zählerwechsel, mit dem Ausbaustand, den der fehlerhafte "
            "Zähler zeigt."
        )
    faulty, rules = meter, shell.office.rules()
    first = max(earliest_day(shell.office.today), meter.installed + DAY)
    last_period = max([first, *(bill.start for bill in supply.bills if bill.start <= end)])

    def by_share(values: Values) -> bool:
        return bool(values["by_share"])

    def guidance(values: Values) -> str:
        limit = (
            "Weiter als die letzte Rechnung reicht die Berichtigung nur, wenn sich der Fehler so "
            f"weit feststellen lässt, und höchstens bis zum {german.day(first)}."
        )
        # The bills from the fault on are no guide to what was used.
        earlier = [bill for bill in supply.invoices if bill.end < values["start"]]
        before = replace(supply, invoices=earlier)
        usual = {
            name: rounded(kwh, 0)
            for name in faulty.registers
            if (
                kwh := expected_between(
                    before, rules, faulty, register=name, after=values["start"] - DAY, until=end
                )
            )
        }
        if by_share(values) or not usual:
            return limit
        return f"{limit}\n\nNach dem Verbrauch davor wären es {values_text(usual)} kWh."

    def fault(values: Values) -> FaultyMeter:
        kwh = {} if by_share(values) else {n: values[f"kwh_{n}"] for n in faulty.registers}
        return FaultyMeter(
            meter_id=faulty.id, start=values["start"], error=values["error"], kwh=kwh
        )

    ways = {True: "die Abweichung in Prozent", False: "der Verbrauch, ermittelt oder geschätzt"}
    items: list[Item] = [
        Note(f"Zähler {meter.number}, ausgebaut am {german.day(end)}", role="muted"),
        Day("start", "Falsch gezählt ab", last_period, required=True),
        Choice("by_share", "Bekannt ist", ways),
        Decimals(
            "error",
            "Abweichung",
            error,
            required=True,
            unit="% (zu wenig: mit Minus)",
            when=by_share,
        ),
        *(
            Number(
                f"kwh_{name}",
                f"Verbrauch {name * (len(meter.registers) > 1)}",
                required=True,
                unit="kWh bis zum Ausbau",
                check=not_negative,
                when=lambda values: not by_share(values),
            )
            for name in meter.registers
        ),
        _reason("Der Zähler hat falsch gemessen."),
        Note(guidance, "start"),
    ]
    _guide(shell, supply, "Rechnungen berichtigen: fehlerhafter Zähler", items, fault)
