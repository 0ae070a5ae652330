"""The letter that tells one customer of a change."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.customers.abschlag import first_year, schedule_table
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.contracts.amendments import (
    LETTERS,
    LEVY_KINDS,
    Amendment,
    PriceEffect,
    is_public,
)
from ewdesk.domain.customers.abschlag import Instalment, Plan, latest_amount
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Highlight, Letter, Prose
from ewdesk.domain.letters.templates import Parts, compose, fill, house_values, paragraphs
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.tariffs.units import price_text

NAMED_INSTALMENTS = 3


class ContractChange(Struct, frozen=True):
    supply: Supply
    effect: PriceEffect | None = None
    plan: Plan | None = None


def _prices(effect: PriceEffect, vats: Sequence[Decimal]) -> Iterator[Block]:
    """What is paid, and what that includes."""
    old = {(c.name, c.register, c.included): c.net for c in effect.before}
    for included, title in ((False, "Preis"), (True, "Darin enthalten")):
        rows = []
        for charge in effect.after:
            if charge.included == included:
                nets = old.get((charge.name, charge.register, included), Decimal(0)), charge.net
                cells = [
                    price_text(net, charge.unit, rate)
                    for net, vat in zip(nets, vats, strict=True)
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


def _changes(effect: PriceEffect, vats: Sequence[Decimal]) -> Iterator[tuple[str, str]]:
    """Each of the tariff's prices that changes, gross."""
    old = {(c.name, c.register): c.net for c in effect.before if not c.included}
    for charge in effect.after:
        before = old.get((charge.name, charge.register), Decimal(0))
        if not charge.included and charge.kind not in LEVY_KINDS and before != charge.net:
            was, now = (
                price_text(n, charge.unit, v)
                for n, v in zip((before, charge.net), vats, strict=True)
            )
            yield f"{charge.name}, brutto", f"{now} statt {was}"


def _outcome(effect: PriceEffect, vats: Sequence[Decimal]) -> list[Block]:
    def turn(old: Money, new: Money) -> str:
        return f"{german.euro(new)} statt {german.euro(old)}"

    rows = (
        *_changes(effect, vats),
        ("Jahreskosten, brutto", turn(effect.old_cost, effect.new_cost)),
        ("Versorgeranteil im Jahr, netto", turn(effect.old_share, effect.new_share)),
        ("Änderung des Versorgeranteils", _signed(effect.new_share - effect.old_share)),
    )
    title = f"Bei {german.kwh(effect.kwh)} zahlen Sie im Jahr {_signed(effect.more)}."
    text = (
        "Die Jahreskosten enthalten auch, was sich am selben Tag an Steuern und Umlagen ändert. "
        "Der Versorgeranteil ist der Preis ohne Steuern, Abgaben, Umlagen, Netz- und Messentgelte."
    )
    return [Highlight(title, "", rows), Prose(text, small=True)]


def announce_publicly(desk: Desk, amendment: Amendment, tariff: Tariff) -> Document:
    """The text for the newspaper and the website, § 5 (2) StromGVV. `tariff` has the old prices."""
    day, rates = amendment.effective, desk.rules.rates
    old = {price.history: price.net for price in tariff.prices_on(day - DAY)}
    rows = tuple(
        (
            " ".join(filter(None, (price.name, price.conditions))),
            *(
                price_text(old.get(price.history, Decimal(0)), price.unit, v)
                for v in (None, rates.vat_on(day - DAY))
            ),
            *(price_text(price.net, price.unit, v) for v in (None, rates.vat_on(day))),
        )
        for price in amendment.applied_to(tariff).prices_on(day)
    )
    table = Grid(("Preis", "Bisher netto", "brutto", "Neu netto", "brutto"), rows, "lrrrr")
    levies = [Prose("Dazu kommen Stromsteuer und Umlagen.")] if tariff.levies_added else []
    parts: Parts = {
        "anlass": paragraphs(amendment.text),
        "preise": [table, *levies] if amendment.prices else [],
    }
    text = desk.texts[DocumentKind.BEKANNTGABE]
    values = house_values(desk.rules.utility) | {"ab": german.day(day), "tarif": tariff.name}
    blocks = compose(text, values, parts)
    return desk.issue_list(DocumentKind.BEKANNTGABE, fill(text.subject, values), blocks)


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


def write(desk: Desk, amendment: Amendment, change: ContractChange) -> tuple[Filing, Letter]:
    """The letter, which is also the pre-notification of a new Abschlag."""
    rules, supply, plan, day = desk.rules, change.supply, change.plan, amendment.effective
    parts: dict[str, Sequence[Block]] = {"anlass": paragraphs(amendment.text)}
    values = {"ab": german.day(day)}
    if change.effect:
        vats = rules.rates.vat_on(day - DAY), rules.rates.vat_on(day)
        parts["preise"] = list(_prices(change.effect, vats))
        parts["wirkung"] = _outcome(change.effect, vats)
    if plan and (coming := first_year(replace(supply, plans=[*supply.plans, plan]), rules)):
        parts["plan"] = schedule_table(rules, coming[:NAMED_INSTALMENTS])
        values |= _new_abschlag(rules, supply, plan, coming)
    else:
        parts["abschlag"] = ()
    text = LETTERS[amendment.subject]
    kind = DocumentKind.AENDERUNG_GVV if is_public(amendment, supply.tariff(rules, day)) else text
    filing = Filing.of(kind, supply, title=desk.texts[text].title)
    return filing, desk.compose(text, supply, parts, **values)
