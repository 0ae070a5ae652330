"""Changing an Abschlag, with advice from today's reading."""

from datetime import date
from decimal import Decimal

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.billing import abschlag_advice
from ewdesk.actions.customers import abschlag
from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.abschlag_advice import Advice
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.meters import Reading, Reason
from ewdesk.gui.base.dialog import FormDialog
from ewdesk.gui.base.fields import Amount, Day, Number, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell


def _whole(amount: Decimal) -> str:
    """An amount in whole euros, since a forecast must not look exact."""
    return f"{german.number(rounded(abs(amount), 0))}\N{NO-BREAK SPACE}€"


def outlook(found: Advice) -> str:
    return f"rund {_whole(found.balance)} {'Guthaben' if found.balance < 0 else 'Nachzahlung'}"


def _explain(found: Advice, today: date) -> str:
    basis = (
        f"Nach dem Stand vom {german.day(found.read_on)}"
        if found.read_on
        else "Nach dem bisherigen Verbrauch"
    )
    if found.end < today:
        return (
            f"Die Rechnung zum {german.day(found.end)} steht noch aus. {basis} ergibt sie etwa "
            f"{_whole(found.cost)} für {german.kwh(found.kwh)}: {outlook(found)}.\n"
            f"Für das neue Jahr passt ein Abschlag von {german.euro(found.even)}."
        )
    even = (
        f"Mit {german.euro(found.even)} für "
        f"{german.count(found.changeable, 'verbleibenden Abschlag', 'verbleibende Abschläge')} "
        "geht es auf."
        if found.changeable
        else (
            "Bis dahin lässt sich kein Abschlag mehr ändern. Für ein ganzes Jahr passen "
            f"{german.euro(found.even)}."
        )
    )
    return (
        f"{basis} sind bis zum {german.day(found.end)} etwa {german.kwh(found.kwh)} für "
        f"{_whole(found.cost)} zu erwarten, mit diesem Abschlag {outlook(found)}.\n{even}"
    )


def change_abschlag(
    shell: Shell, view: ContractView, proposal: Decimal | None = None
) -> FormDialog:
    office, key, before = shell.office, view.supply.contract.id, latest_amount(view.supply.plans)
    meter = view.supply.meter_on(office.today)
    registers = meter.registers if meter and view.supply.contract.supplies_on(office.today) else ()

    def readings(values: Values) -> list[Reading]:
        return [
            Reading(
                meter_id=meter.id,
                register=name,
                day=office.today,
                value=values[name],
                reason=Reason.INTERIM,
            )
            for name in registers
            if meter and values[name] is not None
        ]

    def advised(values: Values) -> Advice:
        if found := abschlag_advice.advice_for(
            office, key, readings(values), values["amount"], values["start"]
        ):
            return found
        raise Refused("Dieser Vertrag ist beendet und abgerechnet.")

    def effect(values: Values) -> str:
        due = abschlag.first_due(office, key, values["amount"], values["start"])
        raised = (
            " Eine Erhöhung wird frühestens zwei Wochen nach Zugang des Plans fällig."
            if values["amount"] > before
            else ""
        )
        return (
            f"Erstmals fällig am {german.day(due)}.{raised}"
            if due
            else "Es wird kein Abschlag mehr fällig."
        )

    items: list[Item] = [
        Amount(
            "amount",
            "Neuer Abschlag",
            proposal or before,
            required=True,
            unit=f"€ statt {german.euro(before)}" if before else "€",
        ),
        Day("start", "Ab", hint="sobald möglich"),
        Note(effect, "amount", role="muted"),
        Section("Beratung"),
        *(
            Number(name, f"Stand heute {name}" if len(registers) > 1 else "Stand heute")
            for name in registers
        ),
        Note(lambda values: _explain(advised(values), office.today)),
    ]
    dialog = shell.ask(
        "Abschlag ändern",
        items,
        lambda v: abschlag_advice.follow_advice(office, key, readings(v), v["amount"], v["start"]),
        "Ändern und Plan schreiben",
        about(view.supply),
    )
    dialog.add_button(
        "Vorschlag übernehmen",
        shell.guarded(lambda: dialog.form.fill(amount=advised(dialog.form.current()).even)),
    )
    return dialog
