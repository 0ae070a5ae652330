"""The dialogs for readings and meters."""

from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.metering import meters, readings
from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import (
    COMPUTED,
    HT,
    NT,
    Meter,
    Reading,
    Reason,
    Source,
    Status,
    year_fault,
)
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.metering.plausibility import Verdict, valid_readings
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Code, Day, Flag, Number, Text, Values, Whole
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell

REMOTE = "Der Zähler wird fernausgelesen und nach Lastgang abgerechnet"
_SOURCES = {
    source: source.label
    for source in (Source.CUSTOMER, Source.READER, Source.OPERATOR, Source.SUBSTITUTE)
}
_REASONS = {
    reason: text
    for reason, text in Reason.labels().items()
    if reason not in (Reason.INSTALLED, Reason.REMOVED)
}


def two_registers(values: Values) -> bool:
    return NT in values["registers"]


def meter_fields(meter: Meter) -> list[Item]:
    return [
        Code("meter", "Zählernummer", meter.number, required=True),
        Choice(
            "registers",
            "Zählwerke",
            {(HT,): "eines (Eintarif)", (HT, NT): "zwei (HT und NT)"},
            meter.registers,
        ),
        Whole("digits", "Stellen", meter.digits, required=True, unit="vor dem Komma"),
        Number("factor", "Wandlerfaktor", meter.factor, required=True, width=70),
        Whole(
            "calibrated_until", "Geeicht bis", meter.calibrated_until, hint="Jahr", check=year_fault
        ),
        Flag("loss", "Trafoverlust aufschlagen", bool(meter.loss)),
    ]


def meter_from(values: Values, meter: Meter, rules: Rules) -> Meter:
    loss = (meter.loss or rules.terms.billing.transformer_loss) if values["loss"] else Decimal(0)
    same = {name: values[name] for name in ("registers", "digits", "factor", "calibrated_until")}
    return replace(meter, number=values["meter"] or "", loss=loss, **same)


def value_fields(meter: Meter, label: str = "Stand", prefix: str = "") -> list[Item]:
    two = len(meter.registers) > 1
    return [
        Number(prefix + name, f"{label} {name}" if two else label, required=True)
        for name in meter.registers
    ]


def _explain(verdicts: list[Verdict]) -> str:
    if findings := [verdict.finding for verdict in verdicts if verdict.finding]:
        raise Refused(*findings)
    return "\n".join(
        f"{german.kwh(rounded(verdict.kwh, 0))} seit dem {german.day(verdict.previous.day)}"
        + (", mit Überlauf des Zählwerks" if verdict.rollover else "")
        + (
            f"; erwartet waren etwa {german.kwh(rounded(verdict.expected, 0))}."
            if verdict.expected is not None
            else "."
        )
        for verdict in verdicts
        if verdict.previous and verdict.kwh is not None
    )


def standing_meter(shell: Shell, supply: Supply) -> Meter:
    day = max(
        min(shell.office.today, supply.contract.last_day or shell.office.today),
        supply.contract.start,
    )
    if meter := supply.meter_on(day):
        return meter
    raise Refused("An dieser Lieferstelle ist kein Zähler eingebaut.")


def enter_reading(shell: Shell, supply: Supply, meter: Meter | None = None) -> FormDialog:
    meter = meter or standing_meter(shell, supply)

    def typed(values: Values) -> list[Reading]:
        return [
            Reading(
                meter_id=meter.id,
                register=name,
                day=values["day"],
                value=values[name],
                source=values["source"],
                reason=values["reason"],
                note=values["note"],
            )
            for name in meter.registers
            if values[name] is not None
        ]

    def verdicts(values: Values) -> list[Verdict]:
        return (
            readings.check_readings(shell.office, typed(values))
            if values["day"] and typed(values)
            else []
        )

    def doubtful(values: Values) -> bool:
        try:
            return any(verdict.finding and verdict.acceptable for verdict in verdicts(values))
        except Refused:
            return False

    def save(values: Values) -> str:
        stored = readings.record_readings(shell.office, typed(values), bool(values["confirmed"]))
        findings = [reading.finding for reading in stored if reading.finding]
        return (
            f"Gespeichert, aber nicht verwendet: {findings[0]}"
            if findings
            else "Der Zählerstand ist gespeichert."
        )

    last = [known[-1] for name in meter.registers if (known := valid_readings(supply, meter, name))]
    before = " und ".join(german.number(reading.value) for reading in last)
    items: list[Item] = [
        Note(f"Letzter Stand: {before} am {german.day(last[0].day)}" if last else "", role="muted"),
        *value_fields(meter),
        Day("day", "Abgelesen am", shell.office.today, required=True),
        Note(lambda values: _explain(verdicts(values))),
        Flag("confirmed", "Der Stand stimmt trotzdem", when=doubtful),
        Choice("source", "Herkunft", _SOURCES),
        Choice("reason", "Anlass", _REASONS, Reason.INTERIM),
        Text("note", "Notiz"),
    ]
    return shell.ask(
        "Zählerstand", items, save, about=f"Zähler {meter.number}, {supply.partner.full_name}"
    )


def correct(shell: Shell, meter: Meter, wrong: Reading) -> None:
    def right(values: Values) -> Reading:
        return replace(wrong, value=values[wrong.register], day=values["day"], note=values["note"])

    items: list[Item] = [
        Number(wrong.register, "Richtiger Stand", wrong.value, required=True),
        Day("day", "Abgelesen am", wrong.day, required=True),
        Note(
            lambda values: _explain(readings.check_readings(shell.office, [right(values)])),
            wrong.register,
            "day",
        ),
        Text("note", "Grund"),
        Note(
            f"Der bisherige Stand {german.number(wrong.value)} bleibt als „berichtigt“ sichtbar.",
            role="muted",
        ),
    ]
    shell.ask(
        "Zählerstand berichtigen",
        items,
        lambda values: readings.correct_reading(shell.office, wrong, right(values)),
        about=f"Zähler {meter.label(wrong.register)}",
    )


def accept(shell: Shell, reading: Reading) -> None:
    question = (
        f"{reading.finding}\n\nSoll mit dem Stand {german.number(reading.value)} "
        "abgerechnet werden?"
    )
    shell.confirm(
        "Zählerstand bestätigen",
        question,
        "Der Stand stimmt",
        lambda: readings.accept_reading(shell.office, reading.id),
    )


def discard(shell: Shell, reading: Reading) -> None:
    shell.ask(
        "Zählerstand verwerfen",
        [Text("reason", "Grund", required=True)],
        lambda values: readings.discard_reading(shell.office, reading.id, values["reason"]),
        "Verwerfen",
        f"Stand {german.number(reading.value)} vom {german.day(reading.day)}",
    )


def can_change(reading: Reading) -> bool:
    return (
        reading.status in (Status.VALID, Status.DOUBTFUL, Status.LATE)
        and reading.source not in COMPUTED
    )


def edit_meter(shell: Shell, supply: Supply) -> None:
    meter, rules = standing_meter(shell, supply), shell.office.rules()
    hint = Note(
        "Hier berichtigen Sie Eingabefehler. Für ein anderes Gerät wählen Sie „Zählerwechsel“.",
        role="muted",
    )
    configuration = Text(
        "configuration", "Konfigurations-ID", meter.configuration, hint="bei Smart Metern"
    )
    shell.ask(
        "Zählerdaten",
        [*meter_fields(meter), configuration, hint],
        lambda v: meters.change_meter(
            shell.office,
            meter,
            replace(meter_from(v, meter, rules), configuration=v["configuration"] or ""),
        ),
        about=about(supply),
    )


def exchange(shell: Shell, supply: Supply, meter: Meter | None = None) -> FormDialog:
    old, rules = meter or standing_meter(shell, supply), shell.office.rules()

    def out(values: Values) -> list[Reading]:
        return [
            Reading(meter_id=old.id, register=name, day=values["day"], value=values[name])
            for name in old.registers
        ]

    def save(values: Values) -> str:
        new = meter_from(values, replace(old, installed=values["day"]), rules)
        removed = {name: values[name] for name in old.registers}
        done = meters.exchange_meter(
            shell.office,
            old.id,
            new,
            removed,
            {name: values[f"in_{name}"] for name in new.registers},
        )
        return (
            "Der Zählerwechsel ist gespeichert. Ändert sich der Messpreis, passen Sie bitte die "
            "Messeinrichtung an."
        ) + (" Der Ausbaustand ist auffällig und wartet auf Ihre Prüfung." if done.findings else "")

    left: list[Item] = [
        Section(f"Ausbau von {old.number}"),
        Day("day", "Gewechselt am", shell.office.today, required=True),
        *value_fields(old, "Ausbaustand"),
        Note(
            lambda values: _explain(readings.check_readings(shell.office, out(values))),
            "day",
            *old.registers,
        ),
    ]
    right: list[Item] = [
        Section("Neuer Zähler"),
        *meter_fields(replace(old, number="", calibrated_until=None, digits=max(6, old.digits))),
        Number(f"in_{HT}", "Einbaustand", Decimal(0), required=True),
        Number(f"in_{NT}", "Einbaustand NT", Decimal(0), required=True, when=two_registers),
    ]
    return shell.guide("Zählerwechsel", [Step("", left, right)], save, about=about(supply))
