"""Comparing the tariffs for a given consumption."""

from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.enclosures import price_tables
from ewdesk.actions.contracts.intake import Application, prospect
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing import forecast
from ewdesk.domain.contracts.amendments import is_kept
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.letters.letter import Block, Grid, Letter, Prose
from ewdesk.domain.tariffs.tariff import PriceKind, Tariff


class Quote(Struct, frozen=True):
    """A tariff's cost for a year. `later` is that after the first term, where it differs."""

    tariff: Tariff
    cost: Money
    abschlag: Money
    later: Money | None
    term: str
    note: str


def _usual_meter(tariff: Tariff, two_registers: bool) -> tuple[str, ...]:
    """The first device with a metering price, unless it is named for the other kind of meter."""
    other = "eintarif" if two_registers else "zweitarif"
    devices = (p.device for p in tariff.prices if p.device and p.kind is PriceKind.MESSUNG)
    return tuple(name for name in devices if other not in name.casefold())[:1]


def compare(
    office: Office, kwh: Decimal, kwh_nt: Decimal | None, heat_pump: bool = False
) -> list[Quote]:
    """Quote the tariffs from tomorrow, the cheapest first, but none that cannot price this use."""
    rules, today, quotes = office.rules(), office.today, []
    start = today + DAY
    contract = Contract(
        concluded=today,
        start=start,
        billed_until=today,
        annual_kwh=kwh,
        annual_kwh_nt=kwh_nt,
        heat_pump=heat_pump,
    )
    for tariff in rules.tariffs.values():
        if tariff.ersatzversorgung or is_kept(tariff):
            continue
        supply = prospect(
            Application(
                partner=Partner(name="", address=Address()),
                location=Location(malo="", address=Address()),
                contract=contract,
                tariff=tariff,
                devices=_usual_meter(tariff, kwh_nt is not None),
                meter=Meter(number="", installed=today),
                opening={},
            )
        )
        annual, choice = supply.expected_kwh(rules), supply.choices[0]
        try:
            cost = forecast.annual_cost(supply, rules, annual, start)
            phased = choice.first_term_end and any(price.phase for price in tariff.prices)
            later = (
                forecast.annual_cost(
                    supply, rules, annual, add_months(choice.first_term_end or start, 1)
                )
                if phased
                else None
            )
        except Refused:
            continue
        notes = [f"mit {name}" for name in choice.devices] + (
            [f"dazu die Wallbox für {german.euro(tariff.wallbox.gross)}"] if tariff.wallbox else []
        )
        quotes.append(
            Quote(
                tariff,
                cost,
                forecast.abschlag_for(supply, rules, annual, start),
                later,
                notice.describe_term(contract, choice, tariff, start),
                ", ".join(notes),
            )
        )
    return sorted(quotes, key=lambda quote: quote.cost)


def _sheet(office: Office, subject: str, blocks: list[Block]) -> bytes:
    with office.reading() as books:
        return Desk(books).render(
            Letter(subject=subject, day=books.today, blocks=tuple(blocks), number="unverbindlich")
        )


def print_quotes(office: Office, kwh: Decimal, quotes: list[Quote]) -> bytes:
    rows = tuple(
        (
            ", ".join(filter(None, (q.tariff.name, q.note))),
            q.term,
            german.euro(q.cost),
            german.euro(q.abschlag),
        )
        for q in quotes
    )
    text = Prose(
        "Die Kosten gelten für zwölf Monate ab morgen, mit Umsatzsteuer und nach den heute "
        "bekannten Preisen und Umlagen."
    )
    return _sheet(
        office,
        f"Tarifvergleich für {german.kwh(kwh)} im Jahr",
        [text, Grid(("Tarif", "Laufzeit", "Im ersten Jahr", "Abschlag"), rows, "llrr")],
    )


def print_prices(office: Office, tariff: Tariff) -> bytes:
    text = Prose(f"Diese Preise gelten am {german.day(office.today)}. Abgerechnet wird netto.")
    return _sheet(
        office,
        f"Preisblatt {tariff.name}",
        [text, *price_tables(office.rules(), tariff, office.today)],
    )
