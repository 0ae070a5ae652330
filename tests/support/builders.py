"""An invented utility, and bills whose figures add up."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from msgspec.structs import replace

from ewdesk.documents.base.logo import sample_logo
from ewdesk.domain.base.dates import DAY, days_in, share_of_year
from ewdesk.domain.base.money import ZERO, rounded, tax_in_gross
from ewdesk.domain.billing.bill import (
    Bill,
    Comparison,
    ContractFacts,
    DebitFacts,
    Item,
    Line,
    LocationFacts,
    Mark,
    PriceInForce,
    Settlement,
    Span,
)
from ewdesk.domain.billing.lines import taxes_of
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.customers.meters import Source
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.letters.letter import Recipient, Sender
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.utility import EnergyMix, Letterhead, Mix, Operator, Utility

START, END = date(2025, 1, 1), date(2025, 12, 31)
GRID = Operator("Netzgesellschaft Seetal mbH", "9909999000009")
METERING = Operator("Messdienst Seetal GmbH", "9909998000000")
MANDATE = DebitFacts("M-10234-1", "DE89370400440532013000", "Jürgen Müller-Weiß")
RECIPIENT = Recipient(
    ("Herrn", "Jürgen Müller-Weiß", "Seeweg 4", "83999 Seetal"), "Sehr geehrter Herr Müller-Weiß,"
)


@cache
def sender(**changes: Any) -> Sender:
    utility = Utility(
        name="Elektrizitätswerk Seetal GmbH",
        street="Am Mühlbach 1",
        postcode="83999",
        city="Seetal",
        phone="08099 1234-0",
        email="service@ew-seetal.example",
        website="www.ew-seetal.example",
        opening_hours="Mo–Fr 8–12 Uhr, Do bis 18 Uhr",
        management="Geschäftsführerin: Anna Berger",
        register="Amtsgericht München, HRB 9999",
        vat_id="DE999999995",
        iban="DE02120300000000202051",
        creditor_id="DE98ZZZ09999999999",
        grid_operator=GRID,
        grid_subsidy_url="www.netz-seetal.example/2026",
    )
    letterhead = Letterhead(logo=sample_logo(), slogan="Strom von hier, seit 1911")
    return Sender(replace(utility, **changes), letterhead, "Seetaler Bank", "BYLADEM1001")


def line(name: str, price: str, kwh: int | None = None, **changes: Any) -> Line:
    """A yearly price, unless it has kWh."""
    start, end = changes.pop("start", START), changes.pop("end", END)
    if kwh is None:
        share = share_of_year(start, end)
        net = rounded(Decimal(price) * share.numerator / share.denominator)
    else:
        net = rounded(Decimal(price) * kwh / 100)
    plain = Line(
        name=name,
        kind=PriceKind.SUPPLY,
        unit=Unit.YEAR if kwh is None else Unit.KWH,
        start=start,
        end=end,
        quantity=Decimal(days_in(start, end) if kwh is None else kwh),
        price=Decimal(price),
        net=net,
        vat_rate=Decimal(19),
    )
    return replace(plain, **changes)


def span(opening: int = 12000, closing: int = 15400, **changes: Any) -> Span:
    plain = Span(
        meter="Z1001",
        register="",
        opening=Mark(START - DAY, Decimal(opening), Source.READER),
        closing=Mark(END, Decimal(closing), Source.CUSTOMER),
        factor=Decimal(1),
        loss=Decimal(0),
        rollover=False,
        kwh=Decimal(closing - opening),
    )
    return replace(plain, **changes)


def mix(origin: str = "", **shares: str) -> Mix:
    return Mix(origin=origin, **{name: Decimal(share) for name, share in shares.items()})


MIX = EnergyMix(
    year=2024,
    supplier=mix(
        "Österreich 70 %, Norwegen 30 %",
        coal="12.4",
        gas="8.1",
        other_fossil="0.6",
        eeg="50.9",
        certified_renewable="28",
        co2="158",
    ),
    germany=mix(
        coal="22.8",
        gas="13.4",
        other_fossil="1.5",
        eeg="50.9",
        certified_renewable="11.4",
        co2="298",
    ),
    products={"Öko": mix("Österreich", eeg="50.9", certified_renewable="49.1")},
    residual=mix(
        nuclear="2",
        coal="28",
        gas="17.9",
        other_fossil="1.2",
        eeg="50.9",
        co2="352",
        nuclear_waste="0.0001",
    ),
)
INCLUDED = (
    line("Netzentgelt Arbeitspreis", "8.12", 3400, included=True),
    line("Netzentgelt Grundpreis", "60", included=True),
    line("Konzessionsabgabe", "1.32", 3400, included=True),
    line("Stromsteuer", "2.05", 3400, included=True),
    line("KWKG-Umlage", "0.277", 3400, included=True),
    line("Offshore-Netzumlage", "0.816", 3400, included=True),
    line("Aufschlag für besondere Netznutzung (§ 19 StromNEV)", "1.558", 3400, included=True),
)
CHARGED = (
    line("Arbeitspreis", "31.215", 3400),
    line("Grundpreis", "121.07"),
    line("Messstellenbetrieb", "21.01"),
)
CONTRACT = ContractFacts(
    number="V-10234",
    customer_number="10234",
    customer_name="Jürgen Müller-Weiß",
    tariff="Seetal Strom",
    grundversorgung=False,
    consumer=True,
    household_size=3,
    profile="household",
    start=date(2021, 4, 1),
    first_term_end=None,
    term="unbefristet",
    notice="1 Monat",
    next_end=date(2026, 2, 12),
    last_day=None,
    prices_on=date(2026, 1, 12),
    prices=(
        PriceInForce("Arbeitspreis", Unit.KWH, Decimal("30.50"), Decimal("36.30")),
        PriceInForce("Grundpreis", Unit.YEAR, Decimal("121.07"), Decimal("144.07")),
        PriceInForce("Messstellenbetrieb", Unit.YEAR, Decimal("21.01"), Decimal("25.00")),
    ),
)


def bill(
    paid: int | str = 1200, lines: tuple[Line, ...] = CHARGED + INCLUDED, **changes: Any
) -> Bill:
    """A household's year: 1.432,03 EUR, less what was paid."""
    plain = Bill(
        number="R-2026-00017",
        day=date(2026, 1, 12),
        kind=BillKind.ANNUAL,
        recipient=RECIPIENT,
        contract=CONTRACT,
        site=LocationFacts(
            address="Seeweg 4, 83999 Seetal",
            malo="50000010012",
            grid_operator=GRID,
            metering_operator=METERING,
        ),
        start=START,
        end=END,
        spans=(span(),),
        kwh=Decimal(3400),
        annual_kwh=Decimal(3400),
        estimate="",
        lines=lines,
        taxes=taxes_of(lines),
        advances=(tax_in_gross(Decimal(paid), Decimal(19)),),
        credit_used=ZERO,
        offsets=(),
        other_claims=(),
        due=date(2026, 1, 30),
        settlement=Settlement.TRANSFER,
        mandate=None,
        abschlag_before=Decimal(100),
        next_abschlag=Decimal(128),
        schedule=tuple(Item("Abschlag", date(2026, m, 15), Decimal(128)) for m in range(2, 13)),
        comparison=Comparison(
            start=date(2024, 1, 1),
            end=date(2024, 12, 31),
            kwh=Decimal(3100),
            scaled=False,
            gross=Decimal("1351.20"),
            by_consumption=Decimal("114.40"),
            by_price=Decimal("-33.57"),
        ),
        mix=MIX,
        mix_product="",
    )
    made = replace(plain, **changes)
    asked = ((made.due, made.remainder),)
    ways = {Settlement.TRANSFER: {"transfers": asked}, Settlement.DEBIT: {"debits": asked}}
    return replace(made, request=PaymentRequest(**ways.get(made.settlement, {})))


LONG_NAME = "Wohnungseigentümergemeinschaft Prinzregent-Luitpold-Promenade 112 bis 118 " * 2


def long_winded_sender() -> Sender:
    plain = sender(
        name="Gemeindewerke Oberunterhinterseetal-Sankt Bartholomä Energieversorgung GmbH & Co. KG",
        street="Bürgermeister-Doktor-Hans-Joachim-Obermaier-Straße 123 a",
        management="Geschäftsführung: Dr. Anna Berger-Hinterhuber, Dipl.-Ing. Korbinian Aumüller",
        email="kundenservice-strom@gemeindewerke-oberunterhinterseetal.example",
        tax_number="143/123/45678",
        sample=True,
    )
    return replace(plain, letterhead=replace(plain.letterhead, colour="#ffd400", slogan=LONG_NAME))


def crowded_bill() -> Bill:
    """Long names, 30 price periods, two VAT rates, a transformer, an estimate and old claims."""
    start = date(2023, 7, 1)
    starts = [start + 12 * n * DAY for n in range(30)]
    end = starts[-1] + 11 * DAY
    lines = [
        line(f"Arbeitspreis {n + 1}", f"30.{n}5", 4120, start=first, end=first + 11 * DAY)
        for n, first in enumerate(starts)
    ]
    lines[0] = replace(lines[0], name=LONG_NAME, vat_rate=Decimal(16))
    lines.append(line("Grundpreis", "120", start=start, end=end))
    transformer = span(
        meter="1ESY1160123456",
        register="HT",
        factor=Decimal(40),
        loss=Decimal(3),
        rollover=True,
        kwh=Decimal(123600),
    )
    transformer = replace(
        transformer,
        opening=Mark(start - DAY, Decimal(99000), Source.SUBSTITUTE),
        closing=Mark(end, Decimal(2000), Source.ESTIMATED),
    )
    plain = bill(lines=tuple(lines))
    return replace(
        plain,
        recipient=Recipient(
            (LONG_NAME, "z. Hd. Frau Шевченко", "Hinterhaus, 3. Stock", "Seeweg 4", "83999 Seetal"),
            "Sehr geehrte Damen und Herren,",
        ),
        contract=replace(
            CONTRACT, customer_name=LONG_NAME, tariff=LONG_NAME, consumer=False, profile="business"
        ),
        site=replace(plain.site, address=LONG_NAME, metering_billed_apart=True),
        start=start,
        end=end,
        spans=(transformer,),
        kwh=Decimal(123600),
        annual_kwh=Decimal(125300),
        estimate="Zum 24.06.2024 lag uns kein Zählerstand vor. Grundlage ist Ihre letzte Rechnung.",
        other_claims=(Item("Mahngebühr", date(2025, 11, 3), Decimal("1.50")),),
        comparison=None,
        mix_product="Öko",
        replaces="R-2026-00003",
        invented_levies=True,
    )
