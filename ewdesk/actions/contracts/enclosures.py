"""The papers that go with an order or a confirmation: prices, summary, rights, Widerruf."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.letters.desk import Desk, enclosure
from ewdesk.actions.tariffs.dynamic_sheet import information_sheet
from ewdesk.actions.wallbox.einmalzahlung import einmalzahlung_sheet
from ewdesk.domain.base import german
from ewdesk.domain.base.money import tax_in_gross
from ewdesk.domain.billing.lines import band_kwh, tariff_charges
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.contracts import CYCLES
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Grid, Heading, NewPage, Prose
from ewdesk.domain.letters.templates import Parts
from ewdesk.domain.tariffs.tariff import Tariff, WallboxOffer
from ewdesk.domain.tariffs.units import Unit, price_text
from ewdesk.domain.utility.rates import FORMER_LEVIES, LEVIES


def schlichtung(desk: Desk, supply: Supply) -> tuple[Block, ...]:
    return desk.compose("hinweis_schlichtung", supply).blocks


def price_tables(rules: Rules, tariff: Tariff, day: date) -> Iterator[Block]:
    vat, levies = rules.rates.vat_on(day), rules.rates.latest_levies(day)
    rows: dict[bool, list[tuple[str, ...]]] = {False: [], True: []}
    for price in tariff.prices_on(day):
        conditions = replace(price, included=False).conditions
        rows[price.included].append(
            (
                price.name,
                conditions,
                price_text(price.net, price.unit),
                price_text(price.net, price.unit, vat),
            )
        )
    for field, name in LEVIES.items() if levies else ():
        if (rate := getattr(levies, field)) or field not in FORMER_LEVIES:
            rows[not tariff.levies_added].append(
                (name, "", price_text(rate, Unit.KWH), price_text(rate, Unit.KWH, vat))
            )
    for included, title in ((False, "Preis"), (True, "Darin enthalten")):
        if rows[included]:
            yield Grid(
                (title, "Gilt" if any(row[1] for row in rows[included]) else "", "Netto", "Brutto"),
                tuple(rows[included]),
                "llrr",
            )
    if not rules.rates.levies_on(day):
        known = f" Angegeben sind die bis zum {german.day(levies.end)} geltenden." if levies else ""
        yield Prose(
            f"Stromsteuer und Umlagen für {day.year} stehen hier noch nicht fest.{known}", bold=True
        )
    if offer := tariff.wallbox:
        yield Prose(
            f"Wallbox {offer.model}: {german.euro(offer.gross)} brutto, "
            f"{german.euro(tax_in_gross(offer.gross, vat).net)} netto."
        )
    if tariff.guarantee_until or tariff.guarantee:
        until = f" bis zum {german.day(tariff.guarantee_until)}" if tariff.guarantee_until else ""
        yield Prose(f"Preisgarantie{until}. {tariff.guarantee}".strip())


def price_sheet(desk: Desk, supply: Supply, day: date) -> list[Block]:
    """The price sheet, with the changes already entered: no other letter will tell of them."""
    tariff = supply.tariff(desk.rules, day)
    tables = list(price_tables(desk.rules, tariff, day))
    for start in sorted({price.start for price in tariff.prices if price.start > day}):
        tables += [
            Heading(f"Preise ab {german.day(start)}"),
            *price_tables(desk.rules, tariff, start),
        ]
    return enclosure(
        desk,
        "anlage_preisblatt",
        supply,
        {"preise": tables},
        name=tariff.name,
        stichtag=german.day(day),
        steuersatz=german.percent(desk.rules.rates.vat_on(day)),
    )


def widerruf(desk: Desk, supply: Supply, goods: bool) -> list[Block]:
    if supply.contract.business:
        return []
    blanks = Blanks(
        (
            ("Name und Anschrift", ""),
            ("Bestellt am, Ware erhalten am", ""),
            ("Datum, bei einem Brief auch die Unterschrift", ""),
        )
    )
    form = desk.compose("widerruf_formular", supply, {"felder": [blanks]})
    return [*enclosure(desk, "widerruf_ware" if goods else "widerruf_strom", supply), *form.blocks]


def term_facts(rules: Rules, supply: Supply, day: date) -> list[tuple[str, str]]:
    contract, choice, tariff = supply.contract, supply.choice(day), supply.tariff(rules, day)
    kind = (
        "Ersatzversorgung"
        if tariff.ersatzversorgung
        else "Grundversorgung"
        if tariff.grundversorgung
        else "außerhalb der Grundversorgung"
    )
    term = (
        f"bis {german.day(contract.last_day)}"
        if contract.last_day
        else notice.describe_term(contract, choice, tariff, day)
    )
    return [
        ("Tarif", ", ".join((tariff.name, *choice.options, *choice.devices, kind))),
        ("Laufzeit", term),
        ("Kündigungsfrist", f"{notice.notice_period(contract, tariff)}, in Textform"),
        ("Abrechnung", CYCLES[contract.cycle_months]),
        *(_wallbox_facts(tariff.wallbox) if tariff.wallbox else ()),
    ]


def _wallbox_facts(offer: WallboxOffer) -> Iterator[tuple[str, str]]:
    yield (
        "Wallbox",
        f"{offer.model} für {german.euro(offer.gross)} brutto, zu zahlen nach der Lieferung",
    )
    if offer.einmalzahlung:
        less = german.euro(offer.less_per_month)
        yield (
            "Einmalzahlung",
            f"{german.euro(offer.einmalzahlung)} bei vorzeitigem Ende, je vollem Liefermonat "
            f"{less} weniger",
        )


def summary(rules: Rules, supply: Supply, day: date) -> list[Block]:
    """§ 41 (4) EnWG."""
    utility, site, vat = rules.utility, supply.location, rules.rates.vat_on(day)
    charges = tariff_charges(supply, rules, day, band_kwh(supply, day))
    prices = [f"{c.name} {price_text(c.net, c.unit, vat)}" for c in charges if not c.included]
    if supply.tariff(rules, day).levies_added:
        prices.append("dazu Stromsteuer und Umlagen laut Preisblatt")
    rows = [
        (
            "Lieferant",
            (
                f"{utility.name}, {utility.street}, {utility.postcode} {utility.city}, "
                f"{utility.phone}, {utility.email}, {utility.register}"
            ).strip(", "),
        ),
        ("Lieferstelle", str(site.address)),
        ("Marktlokations-ID", site.malo),
        ("Beginn", german.day(day)),
        *term_facts(rules, supply, day),
        ("Preise, brutto", "; ".join(prices)),
        (
            "Messstellenbetrieb",
            "zahlen Sie an den Messstellenbetreiber"
            if site.metering_billed_apart
            else "rechnen wir mit ab",
        ),
        ("Zahlweise", "Lastschrift" if supply.mandate else "Überweisung"),
    ]
    return [Heading("Vertragszusammenfassung"), Facts(tuple(rows))]


def contract_papers(
    desk: Desk, supply: Supply, day: date, dated: bool = True, revocable: bool = True
) -> list[Block]:
    tariff = supply.tariff(desk.rules, day)
    parts: Parts = {"schlichtung": schlichtung(desk, supply)} | (
        {} if tariff.grundversorgung else {"grundversorgung": ()}
    )
    rights = desk.compose("anlage_rechte", supply, parts)
    blocks = [*price_sheet(desk, supply, day), Heading(rights.subject), *rights.blocks]
    if tariff.dynamic:
        title, sheet = information_sheet(desk, tariff, supply.contract.total_kwh, day)
        blocks += [NewPage(title), *sheet]
    if tariff.wallbox:
        blocks += einmalzahlung_sheet(desk, supply, tariff.wallbox, day if dated else None)
    return blocks + (widerruf(desk, supply, bool(tariff.wallbox)) if revocable else [])
