"""The letter that tells one customer of a change."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.customers.abschlag import first_year, schedule_table
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.contracts.amendments import LETTERS, Amendment, PriceEffect
from ewdesk.domain.customers.abschlag import Instalment, Plan, latest_amount
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Highlight, Letter
from ewdesk.domain.letters.templates import paragraphs
from ewdesk.domain.tariffs.units import price_text

NAMED_INSTALMENTS = 3


class ContractChange(Struct, frozen=True):
    supply: Supply
    effect: PriceEffect | None = None
    plan: Plan | None = None


def _prices(effect: PriceEffect, vat: Decimal) -> Iterator[Block]:
    """What is paid, and what that includes."""
    old = {(c.name, c.register, c.included): c.net for c in effect.before}
    for included, title in ((False, "Preis"), (True, "Darin enthalten")):
        rows = []
        for charge in effect.after:
            if charge.included == included:
                nets = old.get((charge.name, charge.register, included), Decimal(0)), charge.net
                cells = [
                    price_text(net, charge.unit, rate)
                    for net in nets
                    for rate in ((None,) if included else (None, vat))
                ]
                rows.append((charge.name, *cells))
        header = (
            ("Bisher netto", "Neu netto")
            if included
            else ("Bisher netto", "brutto", "Neu netto", "brutto")
        )
        if rows:
            yield Grid((title, *header), tuple(rows), "l" + "r" * len(header))


def _signed(amount: Money) -> str:
    return (
        f"{german.euro(abs(amount))} {'mehr' if amount > 0 else 'weniger'}"
        if amount
        else "gleich viel"
    )


def _outcome(effect: PriceEffect) -> Highlight:
    def turn(old: Money, new: Money) -> str:
        return f"{german.euro(new)} statt {german.euro(old)}"

    rows = (
        ("Jahreskosten, brutto", turn(effect.old_cost, effect.new_cost)),
        ("Versorgeranteil im Jahr, netto", turn(effect.old_share, effect.new_share)),
        ("Änderung des Versorgeranteils", _signed(effect.new_share - effect.old_share)),
    )
    title = f"Bei {german.kwh(effect.kwh)} zahlen Sie im Jahr {_signed(effect.more)}."
    return Highlight(
        title,
        "Der Versorgeranteil ist der Preis ohne Steuern, Abgaben, Umlagen, Netz- und Messentgelte.",
        rows,
    )


def _new_abschlag(
    rules: Rules, supply: Supply, plan: Plan, coming: Sequence[Instalment]
) -> dict[str, str]:
    how = "Bitte passen Sie Ihren Dauerauftrag an."
    if mandate := supply.usable_mandate(coming[0].due):
        how = (
            "Wir buchen ihn zu den gewohnten Terminen vom Konto "
            f"{german.masked_iban(mandate.iban)} "
            f"ab (Mandat {mandate.reference}, Gläubiger-ID {rules.utility.creditor_id})."
        )
    return {
        "abschlag_ab": german.day(coming[0].due),
        "abschlag_neu": german.euro(plan.amount),
        "abschlag_alt": german.euro(latest_amount(supply.plans)),
        "zahlweise": f"Er bleibt eine Vorauszahlung. {how}" if plan.prepayment else how,
    }


def write(desk: Desk, amendment: Amendment, change: ContractChange) -> tuple[DocumentKind, Letter]:
    """The letter's kind, and the letter. It is also the pre-notification of a new Abschlag."""
    rules, supply, plan, day = desk.rules, change.supply, change.plan, amendment.effective
    parts: dict[str, Sequence[Block]] = {"anlass": paragraphs(amendment.text)}
    values = {"ab": german.day(day)}
    if change.effect:
        parts["preise"] = list(_prices(change.effect, rules.rates.vat_on(day)))
        parts["wirkung"] = [_outcome(change.effect)]
    if plan and (coming := first_year(replace(supply, plans=[*supply.plans, plan]), rules)):
        parts["plan"] = schedule_table(rules, coming[:NAMED_INSTALMENTS])
        values |= _new_abschlag(rules, supply, plan, coming)
    else:
        parts["abschlag"] = ()
    kind = LETTERS[amendment.subject]
    return kind, desk.compose(kind, supply, parts, **values)
