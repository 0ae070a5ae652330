"""What a customer must know before signing for a dynamic tariff, § 41a (6) and (7) EnWG."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import gross_price, rounded, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.lines import expected_spot
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Facts, Grid, Prose
from ewdesk.domain.letters.templates import compose, fill, house_values
from ewdesk.domain.tariffs.tariff import Phase, Price, PriceKind, Tariff
from ewdesk.domain.tariffs.units import Unit, yearly_cost
from ewdesk.domain.utility.rates import LEVIES

KIND = DocumentKind.DYNAMISCHER_TARIF
EXAMPLE_KWH = Decimal(3500)
_CONTACTS = ("Beschwerden", "Schlichtung", "Verbraucherservice")


def information_sheet(
    desk: Desk, tariff: Tariff, annual_kwh: Decimal = EXAMPLE_KWH, start: date | None = None
) -> tuple[str, tuple[Block, ...]]:
    """The sheet's title and blocks, with the prices of the day on which supply would `start`."""
    if not tariff.dynamic:
        raise Refused("Das Informationsblatt gehört zu einem Tarif mit Börsenpreis.")
    rules, utility, template = desk.rules, desk.rules.utility, desk.texts[KIND]
    day = max(start or desk.books.today, min(price.start for price in tariff.prices))
    prices = [*tariff.prices_on(day), *_levies(tariff, rules, day)]
    values = {
        **house_values(utility),
        "registergericht": utility.register,
        "tarif": tariff.name,
        "datum": german.day(desk.books.today),
        "preisstand": german.day(day),
        "jahresverbrauch": german.kwh(annual_kwh),
    }
    parts: dict[str, Sequence[Block]] = {
        "preise": [_price_table(prices, rules.rates.vat_on(day))],
        "beispiel": [_example(prices, rules, day, annual_kwh)],
        "bedingungen": [Facts(tuple(_conditions(tariff, rules)))],
        "anlaufstellen": list(_contacts(values)),
    }
    return fill(template.subject, values), compose(template, values, parts)


def issue_sheet(office: Office, tariff: Tariff) -> Document:
    with office.transaction("Informationsblatt erstellt", tariff.name) as books:
        desk = Desk(books)
        return desk.issue_list(KIND, *information_sheet(desk, tariff))


def _levies(tariff: Tariff, rules: Rules, day: date) -> Iterator[Price]:
    if levies := rules.rates.latest_levies(day):
        for field, name in LEVIES.items():
            if net := getattr(levies, field):
                yield Price(
                    name=name, start=day, unit=Unit.KWH, net=net, included=not tariff.levies_added
                )


def _price_table(prices: Sequence[Price], rate: Decimal) -> Grid:
    rows = [
        (price.name, price.conditions, "wechselt", "wechselt", "ct/kWh")
        if price.unit is Unit.SPOT
        else (
            price.name,
            price.conditions,
            german.number(price.net, at_least=2),
            german.number(gross_price(price.net, rate), 2),
            price.unit.row.name,
        )
        for price in prices
    ]
    return Grid(("Bestandteil", "Bedingung", "netto", "brutto", ""), tuple(rows), "llrrl")


def _example(prices: Sequence[Price], rules: Rules, day: date, kwh: Decimal) -> Grid:
    usual = [
        price
        for price in prices
        if not (price.included or price.option or price.hours or price.instead)
        and german.folded(price.device) in ("", "imsys")
        and price.register != "NT"
        and price.phase is not Phase.AFTER_FIRST_TERM
        and price.fits_band(kwh)
    ]
    yearly = total(
        rounded(yearly_cost(p.net, p.unit, kwh), 9) for p in usual if not p.unit.row.metered
    )
    fixed = total(p.net for p in usual if p.unit.row.metered)
    mean, rate = expected_spot(rules), rules.rates.vat_on(day)
    basis = "angenommen" if rules.spot_mean is None else "wie zuletzt"
    rows = (
        (
            name,
            f"{german.number(spot, 2)} ct/kWh",
            f"{german.number(gross_price(fixed + spot, rate), 2)} ct/kWh",
            german.euro(gross_price(yearly + (fixed + spot) * kwh / 100, rate)),
        )
        for name, spot in (
            ("halb so hoch", rounded(mean / 2)),
            (basis, mean),
            ("doppelt so hoch", mean * 2),
        )
    )
    return Grid(
        ("Börsenpreis", "im Mittel, netto", "Arbeitspreis brutto", "Kosten im Jahr"),
        tuple(rows),
        "lrrr",
    )


def _conditions(tariff: Tariff, rules: Rules) -> Iterator[tuple[str, str]]:
    def months(count: int) -> str:
        return german.count(count, "Monat", "Monate")

    first = months(tariff.first_term_months) if tariff.first_term_months else ""
    first = f"bis {german.day(tariff.first_term_until)}" if tariff.first_term_until else first
    renewal = (
        f"; für Gewerbe jeweils {months(tariff.renewal_months)} länger"
        if tariff.renewal_months
        else ""
    )
    yield "Beginn", "mit dem Tag, den wir Ihnen bestätigen"
    yield "Laufzeit", f"{first}, danach unbefristet{renewal}" if first else "unbefristet"
    capped = "; für Verbraucher 1 Monat" if tariff.notice_months > 1 else ""
    when = ", erstmals zum Ende der Erstlaufzeit" if first else ", zu jedem Tag"
    yield (
        "Kündigungsfrist",
        (months(tariff.notice_months) if tariff.notice_months else "keine") + capped + when,
    )
    kinds = {price.kind for price in tariff.prices}
    for kind, name in (
        (PriceKind.NETZENTGELT, "Netznutzung"),
        (PriceKind.MESSUNG, "Messstellenbetrieb"),
    ):
        yield name, "gehört zu unserer Leistung" if kind in kinds else "ohne eigenen Preis"
    box = tariff.wallbox
    offer = (
        f"keine; auf Wunsch eine Wallbox {box.model} für {german.euro(box.gross)}"
        if box
        else "keine"
    )
    yield "Einmalige Kosten", offer


def _contacts(values: dict[str, str]) -> Iterator[Prose]:
    """The same words as on the bill."""
    from ewdesk.documents.billing.wording import wording

    address = f"{values['werk']}, {values['werk_anschrift']}"
    fields = {"address": address, "phone": values["telefon"], "email": values["email"]}
    for notice in wording().notices:
        if notice.title in _CONTACTS:
            yield Prose(f"{notice.title}: {notice.text.format_map(fields)}", small=True)
