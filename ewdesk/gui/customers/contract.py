"""The fields for a contract and its tariff, and the dialogs that change them."""

from datetime import date
from typing import TypeVar

from msgspec.structs import replace

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import agb, changes, start_of_supply, tariff_change, welcome
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.amendments import is_kept
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.contracts import CYCLES, USAGE, Contract, EndReason, TariffChoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.gui.base.choices import CUSTOMER_KINDS, month_choices
from ewdesk.gui.base.fields import (
    Amount,
    Choice,
    Condition,
    Day,
    Flag,
    Flags,
    Number,
    Values,
    Whole,
    between,
)
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell

U = TypeVar("U", Contract, Order)


def tariff_fields(rules: Rules, choice: TariffChoice | None = None) -> list[Item]:
    """The fields for a tariff, with each one's own devices and options."""
    tariffs = sorted(rules.tariffs.values(), key=lambda tariff: german.folded(tariff.name))
    plain = (
        t.id
        for t in rules.tariffs.values()
        if t.weights == "household" and not (t.dynamic or t.wallbox or t.ersatzversorgung)
    )
    first = choice.tariff_id if choice else next(plain, None)
    tariffs.sort(key=is_kept)  # copies with old prices are not on offer, and come last
    items: list[Item] = [Choice("tariff", "Tarif", {t.id: t.name for t in tariffs}, first)]

    def chosen(key: int) -> Condition:
        return lambda values: values["tariff"] == key

    for tariff in tariffs:
        for kind, label in (("devices", "Messeinrichtung"), ("options", "Optionen")):
            held = [german.folded(name) for name in getattr(choice, kind, ())]
            if offered := {name: name for name in getattr(tariff, kind)}:
                ticked = [name for name in offered if german.folded(name) in held]
                items.append(
                    Flags(f"{kind}_{tariff.id}", label, offered, ticked, when=chosen(tariff.id))
                )

    def unmetered(values: Values) -> str:
        if values.get(f"devices_{values['tariff']}") == ():
            return "Ohne Haken bei einer Messeinrichtung wird für sie kein Preis berechnet."
        return ""

    return [*items, Note(unmetered, role="banner")]


def extras_from(values: Values) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ticked devices and options."""
    tariff = values["tariff"]
    return values.get(f"devices_{tariff}") or (), values.get(f"options_{tariff}") or ()


def usage_fields(contract: Contract, others: list[Contract], two: Condition) -> list[Item]:
    """The fields for consumption. `others` are the customer's contracts; `two` means NT."""
    firsts = {None: "nein"} | {
        other.id: f"zu Vertrag {other.number}" for other in others if other.id != contract.id
    }
    return [
        Choice("business", "Kundenart", CUSTOMER_KINDS, contract.business),
        Number(
            "annual_kwh",
            "Jahresverbrauch",
            contract.annual_kwh if contract.id else None,
            required=True,
            unit="kWh",
        ),
        Number("annual_kwh_nt", "dazu im NT", contract.annual_kwh_nt, unit="kWh", when=two),
        Whole(
            "household_size",
            "Personen",
            contract.household_size or None,
            check=between(0, 99),
            when=lambda values: not values["business"],
        ),
        Choice(
            "second_to_id",
            "Zweitzähler",
            firsts,
            contract.second_to_id,
            when=lambda _: len(firsts) > 1,
        ),
        Choice("cycle_months", "Abrechnung", CYCLES, contract.cycle_months),
        Flag("heat_pump", "Wärmepumpe mit eigenem Zähler", contract.heat_pump),
    ]


def usage_from(values: Values, contract: U) -> U:
    usage = {name: values[name] for name in USAGE}
    return replace(contract, **usage | {"household_size": values["household_size"] or 0})


def edit_contract(shell: Shell, supply: Supply, others: list[Contract]) -> None:
    contract = supply.contract

    def save(values: Values) -> None:
        reason = (
            (contract.end_reason or EndReason.ORDINARY) if values["last_day"] else EndReason.NONE
        )
        dates = {name: values[name] for name in ("concluded", "last_day", "billing_month")}
        changes.change_contract(
            shell.office,
            contract,
            replace(usage_from(values, contract), end_reason=reason, **dates),
        )

    items: list[Item] = [
        *usage_fields(contract, others, lambda _: any(len(m.registers) > 1 for m in supply.meters)),
        Choice("billing_month", "Jahresrechnung Ende", month_choices(), contract.billing_month),
        Day("concluded", "Vertragsdatum", contract.concluded, required=True),
        Day("last_day", "Lieferende", contract.last_day),
    ]
    shell.ask("Vertragsdaten", items, save, about=about(supply))


def edit_choice(shell: Shell, supply: Supply) -> None:
    contract = supply.contract
    start = max(shell.office.today, contract.first_unbilled)
    items: list[Item] = [
        Day("start", "Gültig ab", start, required=True),
        Note(
            "Um einen Eingabefehler zu berichtigen, wählen Sie den "
            f"{german.day(contract.first_unbilled)}, den ersten Tag ohne Rechnung.",
            role="muted",
        ),
        *tariff_fields(shell.office.rules(), supply.choice(start)),
    ]
    shell.ask(
        "Tarif und Geräte",
        items,
        lambda values: tariff_change.choose_tariff(shell.office, contract.id, _choice(values)),
        about=about(supply),
    )


def _choice(values: Values) -> TariffChoice:
    devices, options = extras_from(values)
    return TariffChoice(
        start=values["start"], tariff_id=values["tariff"], devices=devices, options=options
    )


def change_tariff(shell: Shell, view: ContractView, *, without_wallbox: bool = False) -> None:
    supply, rules = view.supply, shell.office.rules()
    start = max(add_months(shell.office.today.replace(day=1), 1), supply.contract.first_unbilled)

    def cost(values: Values) -> str:
        old, new, amount = tariff_change.compare_choice(supply, rules, _choice(values))
        instead = "wie bisher" if new == old else f"statt {german.euro(old)}"
        offer = rules.tariffs[values["tariff"]].wallbox
        bought = offer and offer != supply.tariff(rules, date.max).wallbox
        wallbox = (
            f" Damit bestellt der Kunde die Wallbox {offer.model} für {german.euro(offer.gross)}; "
            "die Einmalzahlung bei vorzeitigem Ende beginnt bei "
            f"{german.euro(offer.einmalzahlung)}."
            if offer and bought
            else ""
        )
        return (
            f"Ein Jahr kostet dann {german.euro(new)} {instead}. Dazu passt ein Abschlag von "
            f"{german.euro(amount)}.{wallbox}"
        )

    items: list[Item] = [
        Day("start", "Ab", start, required=True),
        Note(
            lambda v: tariff_change.change_warning(supply, rules, v["start"]),
            "start",
            role="banner",
        ),
        *tariff_fields(rules, supply.choice(start)),
        Note(cost, "start"),
        Note(
            lambda v: (
                agb.lacking(shell.office, tariff, consumer=supply.contract.consumer)
                if (tariff := rules.tariffs[v["tariff"]]).wallbox
                else ""
            ),
            role="banner",
        ),
        Amount("amount", "Neuer Abschlag", hint="leer: bleibt"),
    ]
    dialog = shell.ask(
        "Tarifwechsel",
        items,
        lambda v: tariff_change.change_tariff(
            shell.office, supply.contract.id, _choice(v), v["amount"]
        ),
        "Wechseln und bestätigen",
        about(supply),
    )
    if without_wallbox and (key := plain_tariff(rules)):
        dialog.form.fill(tariff=key)
        if latest_amount(supply.plans):
            choice = _choice(dialog.form.current())
            dialog.form.fill(amount=tariff_change.compare_choice(supply, rules, choice)[2])


def plain_tariff(rules: Rules) -> int | None:
    """The first one that anybody can have."""
    plain = (
        t for t in rules.tariffs.values() if not (t.wallbox or t.ersatzversorgung or is_kept(t))
    )
    return next((tariff.id for tariff in plain), None)


def move_start(shell: Shell, supply: Supply, choice: TariffChoice) -> None:
    if obstacle := start_of_supply.start_obstacle(supply, choice, shell.office.today):
        raise Refused(obstacle)
    shell.ask(
        "Lieferbeginn verschieben",
        [Day("start", "Neuer Beginn", choice.start, required=True)],
        lambda v: start_of_supply.move_start(shell.office, choice, v["start"]),
        "Verschieben",
        about(supply),
    )


def print_confirmation(shell: Shell, view: ContractView) -> None:
    contract = view.supply.contract
    items: list[Item] = [
        Note("Mit Zusammenfassung, Preisblatt und Ihren AGB, zum Stand des Lieferbeginns."),
        Flag("revocable", "Widerrufsbelehrung beilegen", when=lambda _: contract.consumer),
    ]
    shell.ask(
        "Vertragsbestätigung",
        items,
        lambda v: welcome.print_confirmation(shell.office, contract.id, bool(v["revocable"])),
        "Schreiben",
        about(view.supply),
    )
