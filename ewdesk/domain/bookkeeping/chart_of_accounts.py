"""The chart of accounts, and the closing of exported periods."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, end_of_months
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.entries import Ledger

# A head says what an account is for: each Ledger is one, and these two.
VAT, INTEREST_PAID = "vat", "interest-paid"
HEADS: dict[str, str] = {
    Ledger.ENERGY: "Erlöse Strom",
    Ledger.FEES: "Erlöse Gebühren und Einmalzahlungen",
    Ledger.GOODS: "Erlöse Wallbox",
    Ledger.ADVANCES: "Erhaltene Abschläge",
    Ledger.BAD_DEBTS: "Forderungsverluste",
    VAT: "Umsatzsteuer",
    Ledger.DAMAGES: "Mahnkosten und Schadenersatz",
    Ledger.INTEREST: "Verzugszinsen",
    INTEREST_PAID: "Zinsen auf Sicherheiten",
    Ledger.DEPOSITS: "Erhaltene Sicherheiten",
    Ledger.BANK: "Bank (Geldtransit)",
    Ledger.CASH: "Kasse",
    Ledger.CARD: "Kartenzahlungen",
    Ledger.CLEARING: "Umbuchungen zwischen Verträgen",
    Ledger.OPENING: "Übernommene Salden",
}
FRAMES = {"03": "SKR03", "04": "SKR04"}


def account_title(head: str, rate: Decimal | None) -> str:
    return f"{HEADS[head]} {german.percent(rate)}" if rate else HEADS[head]


class LedgerAccount(Struct, frozen=True, omit_defaults=True):
    """A ledger account. With a VAT `rate` it is automatic, unless it has a BU-Schlüssel `key`."""

    head: str
    number: int
    rate: Decimal | None = None
    key: str = ""

    @property
    def title(self) -> str:
        return account_title(self.head, self.rate)


class ChartOfAccounts(Struct, frozen=True, kw_only=True):
    """The ledger's accounts. `debtors` takes summed bookings; customers' accounts follow it."""

    frame: str
    length: int = 4
    debtors: int = 10000
    summed: bool = False
    accounts: tuple[LedgerAccount, ...]

    def account(self, head: str, rate: Decimal | None) -> LedgerAccount:
        for account in self.accounts:
            if account.head == head and account.rate == rate:
                return account
        raise Refused(
            f"Für „{account_title(head, rate)}“ ist kein Konto eingetragen. Bitte unter "
            "Buchhaltung › Konten ergänzen."
        )

    def debtor(self, partner_id: int) -> int:
        if self.debtors + partner_id >= 7 * 10**self.length:
            raise Refused(
                "Die Debitorennummern reichen nicht für alle Kunden. Bitte unter Buchhaltung › "
                "Konten mit einer kleineren Nummer beginnen, längere Konten wählen oder "
                "verdichtet buchen."
            )
        return self.debtors + partner_id

    def with_account(self, new: LedgerAccount) -> "ChartOfAccounts":
        kept = [a for a in self.accounts if (a.head, a.rate) != (new.head, new.rate)]
        ordered = sorted([*kept, new], key=lambda a: (list(HEADS).index(a.head), -(a.rate or 0)))
        return replace(self, accounts=tuple(ordered))

    def with_length(self, length: int) -> "ChartOfAccounts":
        """DATEV lengthens an account by zeros on its right."""

        def scaled(number: int) -> int:
            result, lost = divmod(number * 10**length, 10**self.length)
            if lost:
                text = f"Konto {number} lässt sich nicht kürzen. Bitte zuerst ändern."
                raise Refused(text, field="length")
            return int(result)

        accounts = tuple(replace(a, number=scaled(a.number)) for a in self.accounts)
        return replace(self, length=length, debtors=scaled(self.debtors), accounts=accounts)


class Adviser(Struct, frozen=True, kw_only=True):
    """How the tax adviser's DATEV knows the utility. The defaults only make a file valid."""

    number: int = 1001
    client: int = 1
    first_month: int = 1

    def fiscal_year(self, day: date) -> tuple[date, date]:
        start = date(day.year - (day.month < self.first_month), self.first_month, 1)
        return start, end_of_months(start, 12)


def check_chart(chart: ChartOfAccounts) -> Iterator[Problem]:
    low, high = 10**chart.length, 7 * 10**chart.length - 1
    if not low <= chart.debtors <= high:
        yield Problem(f"Debitoren haben die Nummern {low} bis {high}.", "debtors")
    rates: dict[int, Decimal | None] = {}
    for account in chart.accounts:
        automatic = None if account.key or account.head == VAT else account.rate
        if not 0 < account.number < low:
            yield Problem(f"Ein Sachkonto hat höchstens {chart.length} Stellen.", "number")
        if rates.setdefault(account.number, automatic) != automatic:
            text = f"Konto {account.number} ist schon mit einem anderen Steuersatz eingetragen."
            yield Problem(text, "number")
        if account.rate is not None and not 0 < account.rate < 100:
            yield Problem("Der Steuersatz liegt über 0 und unter 100 %.", "rate")
        if account.head == VAT and account.rate is None:
            yield Problem("Ein Umsatzsteuerkonto braucht seinen Steuersatz.", "rate")
        if account.key and (account.rate is None or account.head == VAT):
            yield Problem("Dieses Konto wird ohne BU-Schlüssel gebucht.", "key")
        elif account.key and not (
            account.key.isascii() and account.key.isdigit() and len(account.key) <= 4
        ):
            yield Problem("Ein BU-Schlüssel hat ein bis vier Ziffern.", "key")


def check_adviser(adviser: Adviser) -> Iterator[Problem]:
    if not 1001 <= adviser.number <= 9_999_999:
        yield Problem("Die Beraternummer liegt zwischen 1001 und 9999999.", "number")
    if not 1 <= adviser.client <= 99_999:
        yield Problem("Die Mandantennummer liegt zwischen 1 und 99999.", "client")


def require_period(start: date, end: date) -> None:
    if end < start:
        raise Refused("Das Ende liegt vor dem Beginn. Bitte den Zeitraum prüfen.", field="end")


class DatevExport(Struct, frozen=True, kw_only=True):
    """An export that saw the entries and allocations up to those ids, booked by `chart`."""

    id: int = 0
    day: date
    author: str
    start: date
    end: date
    last_entry: int
    last_allocation: int
    closed: bool
    bookings: int
    chart: ChartOfAccounts


class Closings:
    """What is posted after a closing, and dated within it, is booked on the day after it."""

    def __init__(self, exports: Iterable[DatevExport]) -> None:
        self.exports = sorted((e for e in exports if e.closed), key=lambda export: export.end)

    @property
    def until(self) -> date | None:
        return self.exports[-1].end if self.exports else None

    def covering(self, day: date) -> DatevExport | None:
        """The closing after which nothing more is booked on or before that day."""
        return next((export for export in self.exports if export.end >= day), None)

    def booked(self, day: date, entry_id: int) -> date:
        """The day on which an entry is booked."""
        earlier = (export.end + DAY for export in self.exports if export.last_entry < entry_id)
        return max((day, *earlier))

    def check(self, start: date, end: date, today: date) -> Iterator[Problem]:
        """Why that period cannot be closed."""
        if end >= today:
            yield Problem("Abschließen lässt sich nur ein Zeitraum, der vorbei ist.", "end")
        if self.until and start != self.until + DAY:
            yield Problem(
                f"Abgeschlossen ist bis zum {german.day(self.until)}. Der nächste Abschluss muss "
                f"am {german.day(self.until + DAY)} beginnen.",
                "start",
            )
