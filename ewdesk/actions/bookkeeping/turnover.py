"""The reports on what was booked in a period: by account, by month's VAT, and by tariff."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.bookkeeping.ledger import catch_up_if_allowed, load_setup
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.billing.quantities import Priced, by_tariff
from ewdesk.domain.bookkeeping.chart_of_accounts import HEADS, VAT, account_title, require_period
from ewdesk.domain.bookkeeping.journal import Posting
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Measure, Report, Shows, euros, largest
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.letters.letter import Bars
from ewdesk.store.base.books import Books
from ewdesk.store.bookkeeping.journal import Journal
from ewdesk.store.bookkeeping.reports import sales_entries
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import archive

_SOURCES = ("Rechnungen", "Abschläge erhalten", "Abschläge angerechnet", "Ausgebucht")


def _sums(
    office: Office, start: date, end: date, progress: Progress
) -> tuple[list[Posting], list[str]]:
    require_period(start, end)
    notes = catch_up_if_allowed(office, progress)
    with office.reading() as books:
        return Journal(books, start, end, partial(report, progress)).sums(), notes


def _month(day: date) -> str:
    return f"{day.month:02}/{day.year}"


def accounts_report(
    office: Office, start: date, end: date, progress: Progress = silently
) -> Report:
    """How far each account has moved."""
    postings, notes = _sums(office, start, end, progress)
    with office.reading() as books:
        setup = load_setup(books)
    closing = setup.closings.covering(end)
    chart = closing.chart if closing else setup.chart
    credited: dict[tuple[str, Decimal | None], Money] = defaultdict(Decimal)
    for posting in postings:
        credited[posting.head, posting.rate] += posting.net
        credited[VAT, posting.rate] += posting.vat
    numbers = {(a.head, a.rate): str(a.number) for a in chart.accounts}
    moved = [("Debitoren", f"ab {chart.debtors}", -total(credited.values()))] if postings else []
    for key in sorted(credited, key=lambda key: (list(HEADS).index(key[0]), key[1] or 0)):
        if credited[key]:
            moved.append((account_title(*key), numbers.get(key, "fehlt"), credited[key]))

    def of(*heads: str) -> Money:
        return total(amount for (head, _), amount in credited.items() if head in heads)

    main = {
        "Erlöse": of(Ledger.ENERGY, Ledger.FEES, Ledger.GOODS),
        "Erhaltene Abschläge": of(Ledger.ADVANCES),
        "Umsatzsteuer": of(VAT),
        "Geldeingang": -of(Ledger.BANK, Ledger.CASH, Ledger.CARD),
    }
    return Report(
        title=f"Summen je Konto {german.period(start, end)}",
        facts={name: german.euro(amount) for name, amount in main.items()},
        chart=Bars("Bewegung im Zeitraum", "€", tuple(main.items()) if postings else ()),
        listings=[
            Listing.with_totals(
                "Summen je Konto",
                [Measure("Bezeichnung"), Measure("Konto"), *euros("Soll", "Haben")],
                [[*account, max(-amount, ZERO), max(amount, ZERO)] for *account, amount in moved],
            )
        ],
        notes=["Jede Zeile zeigt, um wie viel sich das Konto im Zeitraum verändert hat.", *notes],
    )


def _source(posting: Posting) -> int:
    if posting.head == Ledger.ADVANCES:
        return 2 if posting.kind is Kind.SET_OFF else 1
    return 3 if posting.head == Ledger.BAD_DEBTS else 0


def vat_report(office: Office, start: date, end: date, progress: Progress = silently) -> Report:
    postings, notes = _sums(office, start, end, progress)
    groups: dict[tuple[date, Decimal], list[Posting]] = defaultdict(list)
    for posting in postings:
        if posting.rate:
            groups[posting.day.replace(day=1), posting.rate].append(posting)
    rows: list[list[Cell]] = []
    months: dict[str, Money] = defaultdict(Decimal)
    for (month, rate), group in sorted(groups.items(), key=lambda item: item[0]):
        nets = [total(p.net for p in group if _source(p) == i) for i in range(len(_SOURCES))]
        months[_month(month)] += (vat := total(posting.vat for posting in group))
        rows.append([_month(month), german.percent(rate), *nets, total(nets), vat])
    untaxed = total(
        p.net for p in postings if not p.rate and p.head in (Ledger.DAMAGES, Ledger.INTEREST)
    )
    return Report(
        title=f"Umsatzsteuer {german.period(start, end)}",
        facts={
            "Bemessungsgrundlage": german.euro(total(p.net for p in postings if p.rate)),
            "Umsatzsteuer": german.euro(total(months.values())),
            "Nicht steuerbar: Kosten, Zinsen": german.euro(untaxed),
        },
        chart=Bars("Umsatzsteuer je Monat", "€", tuple(months.items())),
        listings=[
            Listing.with_totals(
                "Nach Monat",
                [Measure("Monat"), Measure("Satz"), *euros(*_SOURCES, "Netto", "Umsatzsteuer")],
                rows,
            )
        ],
        notes=[
            "Die Steuer auf einen Abschlag entsteht mit der Zahlung; die Rechnung rechnet sie "
            "wieder an. Bis auf die letzte Spalte sind alle Beträge netto.",
            *notes,
        ],
    )


class _Sold(Struct, frozen=True):
    bills: int = 0
    kwh: Decimal = Decimal(0)
    net: Money = ZERO
    vat: Money = ZERO

    def __add__(self, other: "_Sold") -> "_Sold":
        return _Sold(
            self.bills + other.bills,
            self.kwh + other.kwh,
            self.net + other.net,
            self.vat + other.vat,
        )

    @property
    def cells(self) -> list[Cell]:
        price = rounded(100 * self.net / self.kwh, 3) if self.kwh else None
        return [self.bills, self.kwh, price, self.net, self.vat, self.net + self.vat]


def _sales(books: Books, rows: Sequence[tuple[Entry, int | None]]) -> Iterator[tuple[str, _Sold]]:
    """The sales by tariff. Only a bill that spans two tariffs is read line by line."""
    rules, ids = books.rules, list({entry.contract_id for entry, _ in rows})
    supplies = dict(zip(ids, supplies_by_id(books, ids, metering=False), strict=True))
    for entry, invoice_id in rows:
        supply, net, vat = supplies[entry.contract_id], entry.amount - entry.vat, entry.vat
        invoice = next((i for i in supply.invoices if i.id == invoice_id), None)
        if invoice is None:
            yield supply.tariff(rules, entry.day).name, _Sold(net=net, vat=vat)
            continue
        sign, kwh = -1 if entry.reverses_id else 1, invoice.kwh
        if any(invoice.start < choice.start <= invoice.end for choice in supply.choices):
            bill = archive.figures(books, [invoice.id], Priced)[invoice.id]
            for name, part in list(by_tariff(bill, supply, rules))[:-1]:
                share = rounded(entry.vat * part.net / invoice.net) if invoice.net else ZERO
                yield name, _Sold(0, sign * part.kwh, sign * part.net, share)
                kwh, net, vat = kwh - part.kwh, net - sign * part.net, vat - share
        yield supply.tariff(rules, invoice.end).name, _Sold(sign, sign * kwh, net, vat)


def sales_report(office: Office, start: date, end: date, progress: Progress = silently) -> Report:
    """Report sales by the bill's day. A Storno counts on its own day, with the sign reversed."""
    require_period(start, end)
    sums: dict[str, _Sold] = defaultdict(_Sold)
    with office.reading() as books:
        for rows in sales_entries(books, Journal(books, start, end, partial(report, progress))):
            for name, sold in _sales(books, rows):
                sums[name] += sold
    ranked = sorted(sums.items(), key=lambda item: -item[1].net)
    whole = sum(sums.values(), _Sold())
    return Report(
        title=f"Absatz und Erlöse {german.period(start, end)}",
        facts={
            "Abgerechnet": german.kwh(rounded(whole.kwh, 0)),
            "Erlöse netto": german.euro(whole.net),
            "Erlöse brutto": german.euro(whole.net + whole.vat),
        },
        chart=Bars("Erlöse netto", "€", largest((name, sold.net) for name, sold in ranked)),
        listings=[
            Listing.with_totals(
                "Nach Tarif",
                [
                    Measure("Tarif"),
                    Measure("Rechnungen", Shows.COUNT),
                    Measure("kWh", Shows.KWH),
                    Measure("Netto ct/kWh", Shows.PRICE),
                    *euros("Netto", "Umsatzsteuer", "Brutto"),
                ],
                [[name, *sold.cells] for name, sold in ranked],
            )
        ],
        notes=[
            "Es zählt das Rechnungsdatum; Stornos sind abgezogen. Preiskorrekturen zählen mit "
            "ihrem Betrag, aber ohne kWh."
        ],
    )
