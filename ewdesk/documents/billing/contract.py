"""The contract, its place of supply and its prices, § 40 (2) Nr. 2 to 5 and 13 EnWG."""

from collections.abc import Iterator
from functools import lru_cache

from ewdesk.documents.base.drawing import WIDTH, Box, Palette, height_of, side_by_side, stacked
from ewdesk.documents.base.fonts import NBSP
from ewdesk.documents.base.tables import table
from ewdesk.documents.base.text import facts, footnote, heading
from ewdesk.domain.base.german import day, number
from ewdesk.domain.billing.bill import Bill, PriceInForce
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.rates import LEVIES
from ewdesk.domain.utility.utility import Operator

_SIZE = 7.8
_LEFT, _GUTTER = 275, 12
_RIGHT = WIDTH - _LEFT - _GUTTER
_TALLEST_BESIDE = 300


def _operator(operator: Operator) -> str:
    code = f"Codenummer{NBSP}{operator.code}" if operator.code else ""
    return ", ".join(filter(None, (operator.name, code)))


def _facts(bill: Bill) -> list[tuple[str, str]]:
    terms, site = bill.contract, bill.site
    supply = "in der Grundversorgung" if terms.grundversorgung else "außerhalb der Grundversorgung"
    supply = "in der Ersatzversorgung (§ 38 EnWG)" if terms.ersatzversorgung else supply
    apart = "; rechnet selbst mit Ihnen ab" if site.metering_billed_apart else ""
    first_term = day(terms.first_term_end) if terms.first_term_end else ""
    rows = (
        ("Vertragspartner", terms.customer_name),
        ("Tarif", f"{terms.tariff}, {supply}"),
        ("Lieferbeginn", day(terms.start)),
        ("Laufzeit", terms.term),
        ("Erstlaufzeit bis", "" if first_term in terms.term else first_term),
        ("Kündigungsfrist", terms.notice),
        ("Nächste Kündigung", f"möglich zum {day(terms.next_end)}" if terms.next_end else ""),
        ("Vertragsende", day(terms.last_day) if terms.last_day else ""),
        ("Lieferstelle", site.address),
        ("Marktlokations-ID", site.malo),
        ("Netzbetreiber", _operator(site.grid_operator)),
        ("Messstellenbetreiber", _operator(site.metering_operator) + apart),
    )
    return [row for row in rows if row[1]]


@lru_cache(maxsize=128)
def _prices(prices: tuple[PriceInForce, ...], palette: Palette, width: float) -> tuple[Box, ...]:
    rows = [
        (p.name, "wechselt", "", Unit.KWH.row.name)
        if p.unit is Unit.SPOT
        else (p.name, number(p.net, at_least=2), number(p.gross, at_least=2), p.unit.row.name)
        for p in prices
    ]
    return tuple(
        table(
            ("Preis", "netto", "brutto", ""),
            rows,
            "lrrl",
            palette,
            bold=(),
            size=_SIZE,
            width=width,
            gap=1,
        )
    )


def contract(bill: Bill, palette: Palette) -> Iterator[Box]:
    added = any(line.name in LEVIES.values() and not line.included for line in bill.lines)

    def halves(left: float, right: float) -> tuple[list[Box], list[Box]]:
        caption = f"Ihre Preise am {day(bill.contract.prices_on)}"
        levies = footnote("Dazu kommen Stromsteuer und Umlagen.", right) if added else ()
        return (
            [heading("Ihr Vertrag", palette), *facts(_facts(bill), size=_SIZE, width=left, gap=3)],
            [heading(caption, palette), *_prices(bill.contract.prices, palette, right), *levies],
        )

    terms, prices = halves(_LEFT, _RIGHT)
    if max(height_of(terms), height_of(prices)) <= _TALLEST_BESIDE:
        yield side_by_side(((0, stacked(terms)), (_LEFT + _GUTTER, stacked(prices))), gap=13)
    else:
        for half in halves(WIDTH, WIDTH):
            yield from half
