"""The dialogs for an objection, a visit, refused access and a substitute reading."""

from collections.abc import Callable

from ewdesk.actions.metering import visits
from ewdesk.actions.metering.reading_letters import Appointment
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.campaigns import Objection, earliest_visit
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.gui.base.dialog import FormDialog
from ewdesk.gui.base.fields import Amount, Choice, Condition, Day, Flag, Text, Values, not_negative
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.metering.meters import standing_meter, value_fields


def appointment_fields(shell: Shell, when: Condition | None = None) -> list[Item]:
    calendar = shell.office.rules().calendar
    first = earliest_visit(calendar, shell.office.today)
    return [
        Day("first", "Termin", first, required=True, when=when),
        Day("second", "Ersatztermin", calendar.after(first, 3), required=True, when=when),
        Text("hours", "Uhrzeit", "8 bis 16 Uhr", required=True, when=when, width=130),
    ]


def appointment_from(values: Values) -> Appointment:
    return Appointment(values["first"], values["second"], values["hours"])


def _so_far(shell: Shell, supply: Supply) -> Note:
    access = visits.access_to(shell.office, supply.contract)
    known = filter(None, (access.objection.label, str(access.visit)))
    return Note(f"Bisher: {'; '.join(known)}", role="muted")


def announce(shell: Shell, supply: Supply) -> FormDialog:
    meter = standing_meter(shell, supply)
    return shell.ask(
        "Besuch ankündigen",
        [_so_far(shell, supply), *appointment_fields(shell)],
        lambda v: visits.announce_visit(
            shell.office, supply.contract.id, meter, appointment_from(v)
        ),
        "Brief schreiben",
        about(supply),
    )


def objection(shell: Shell, supply: Supply) -> FormDialog:
    verdicts = {
        Objection.FOUNDED: "berechtigt: Ablesen ist nicht zumutbar",
        Objection.UNFOUNDED: "unberechtigt",
        Objection.NONE: "zurückgenommen",
    }
    consequences = {
        Objection.FOUNDED: "Das Werk liest selbst ab und darf dafür nichts berechnen.",
        Objection.UNFOUNDED: "Das Werk liest selbst ab und kann die Ersatzablesung berechnen.",
        Objection.NONE: "Der Kunde erhält wieder Ablesekarten.",
    }
    items: list[Item] = [
        _so_far(shell, supply),
        Choice("objection", "Der Widerspruch ist", verdicts),
        Note(lambda values: consequences[values["objection"]]),
    ]
    return shell.ask(
        "Widerspruch gegen die Selbstablesung",
        items,
        lambda v: visits.record_objection(shell.office, supply.contract.id, v["objection"]),
        about=about(supply),
    )


def no_access(shell: Shell, supply: Supply) -> FormDialog:
    office, key = shell.office, supply.contract.id
    rules = office.rules()

    def refused(values: Values) -> bool:
        return bool(values["refused"])

    def save(values: Values) -> object:
        if not refused(values):
            visits.record_no_access(office, key, values["day"])
            return "Der vergebliche Besuch ist vermerkt."
        invoice = visits.record_refusal(
            office,
            key,
            values["day"],
            fee=values["fee"] or ZERO,
            after_hours=values["late"],
            posted_notice=values["posted"],
        )
        return invoice or "Der verweigerte Zutritt ist vermerkt."

    def propose(changed: str) -> None:
        if changed in ("late", "refused"):
            late = dialog.form.current()["late"]
            kind = FeeKind.ACCESS_REFUSED_AFTER_HOURS if late else FeeKind.ACCESS_REFUSED
            dialog.form.fill(fee=rules.fee(kind, office.today).amount)

    items: list[Item] = [
        _so_far(shell, supply),
        Day("day", "Besuch am", office.today, required=True),
        Choice("refused", "Vor Ort", {False: "niemand angetroffen", True: "Zutritt verweigert"}),
        Flag("late", "Außerhalb der Geschäftszeit", when=refused),
        Flag("posted", "Der Besuch war eine Woche vorher durch Aushang angekündigt", when=refused),
        Amount(
            "fee",
            "Gebühr",
            rules.fee(FeeKind.ACCESS_REFUSED, office.today).amount,
            check=not_negative,
            when=refused,
        ),
    ]
    dialog = shell.ask("Kein Zutritt zum Zähler", items, save, about=about(supply))
    dialog.form.edited.connect(propose)
    return dialog


def substitute(shell: Shell, supply: Supply) -> FormDialog:
    office, meter = shell.office, standing_meter(shell, supply)
    costs = visits.access_to(office, supply.contract).objection is Objection.UNFOUNDED
    fee = office.rules().fee(FeeKind.SUBSTITUTE_READING, office.today).amount

    def save(values: Values) -> object:
        invoice, findings = visits.record_substitute(
            office,
            supply.contract.id,
            meter.id,
            values["day"],
            {name: values[name] for name in meter.registers},
            fee=values.get("fee") or ZERO,
        )
        return invoice, " ".join(["Die Ersatzablesung ist gespeichert.", *findings])

    items: list[Item] = [
        _so_far(shell, supply),
        *value_fields(meter),
        Day("day", "Abgelesen am", office.today, required=True),
        Amount("fee", "Gebühr", fee, check=not_negative)
        if costs
        else Note("Ohne einen unberechtigten Widerspruch ist die Ablesung kostenlos."),
    ]
    return shell.ask("Ersatzablesung", items, save, about=f"Zähler {meter.number}, {about(supply)}")


COMMANDS: list[tuple[str, Callable[[Shell, Supply], FormDialog]]] = [
    ("Besuch ankündigen …", announce),
    ("Widerspruch gegen die Selbstablesung …", objection),
    ("Kein Zutritt …", no_access),
    ("Ersatzablesung …", substitute),
]
