"""Postings as the bookings of a DATEV Buchungsstapel."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import month_end
from ewdesk.domain.base.money import Money, tax_in_gross
from ewdesk.domain.bookkeeping.chart_of_accounts import HEADS, VAT, ChartOfAccounts, account_title
from ewdesk.domain.bookkeeping.journal import Posting
from ewdesk.domain.customers.entries import Kind

_SUMS = {
    Kind.BILL: "Stromrechnungen",
    Kind.SET_OFF: "Angerechnete Abschläge",
    Kind.PAYMENT: "Zahlungen",
    Kind.REFUND: "Auszahlungen",
}


class Booking(Struct, frozen=True):
    """A positive amount debits `account`."""

    day: date
    amount: Money
    account: int
    counter: int
    key: str
    voucher: str
    text: str
    partner_id: int | None = None


@lru_cache(maxsize=4096)
def _automatic_vat(gross: Money, rate: Decimal) -> Money:
    return tax_in_gross(gross, rate).vat


def bookings(postings: Iterable[Posting], chart: ChartOfAccounts, end: date) -> Iterator[Booking]:
    """The bookings, with gross amounts from which DATEV takes the VAT itself.

    Taken from a sum, that can be cents off the VAT on the papers. One booking for each month,
    head and rate moves the difference between the VAT and the head's account without VAT.
    """
    account_for = cache(chart.account)
    lacking: dict[tuple[date, str, Decimal], Money] = defaultdict(Decimal)
    for posting in postings:
        day, origin, gross = posting.day, posting.origin, posting.gross
        if posting.rate and (cents := posting.vat - _automatic_vat(gross, posting.rate)):
            lacking[min(month_end(day), end), posting.head, posting.rate] += cents
        if not gross:
            continue
        counter = account_for(posting.head, posting.rate)
        if origin:
            debtor, partner_id = chart.debtor(origin.partner_id), origin.partner_id
            voucher, text = origin.document or origin.contract, origin.text
            if origin.day != day:
                text = f"Nachtrag zum {german.day(origin.day)}: {text}"
        else:
            debtor, partner_id = chart.debtors, None
            voucher, text = f"S{day:%Y%m%d}", _SUMS.get(posting.kind, HEADS[posting.head])
        yield Booking(day, gross, debtor, counter.number, counter.key, voucher, text, partner_id)
    for (day, head, rate), cents in sorted(lacking.items()):
        if cents:
            untaxed, vat = account_for(head, None).number, account_for(VAT, rate).number
            text = f"Rundung USt {account_title(head, rate)}"
            yield Booking(day, cents, untaxed, vat, "", f"S{day:%Y%m%d}", text)
