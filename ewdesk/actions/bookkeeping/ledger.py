"""The chart of accounts, and bringing the books up to date."""

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Cancelled, Progress, in_batches
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.bookkeeping.chart_of_accounts import (
    Adviser,
    ChartOfAccounts,
    Closings,
    DatevExport,
    LedgerAccount,
    check_adviser,
    check_chart,
)
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.formats.bookkeeping.datev import preset
from ewdesk.store.base.books import Books
from ewdesk.store.bookkeeping.open_items import contracts_in_credit
from ewdesk.store.customers import accounts

BATCH = 500


class Setup(Struct, frozen=True):
    """The bookkeeping's settings. `adviser` is none until a clerk has entered one."""

    adviser: Adviser | None
    chart: ChartOfAccounts
    exports: list[DatevExport]

    @property
    def closings(self) -> Closings:
        return Closings(self.exports)


def load_setup(books: Books) -> Setup:
    chart = books.setting("chart_of_accounts", ChartOfAccounts) or preset("03")
    return Setup(books.setting("adviser", Adviser), chart, books.find(DatevExport))


def setup_of(office: Office) -> Setup:
    with office.reading() as books:
        return load_setup(books)


def is_small(office: Office) -> bool:
    """Whether any report takes only a moment."""
    with office.reading() as books:
        return books.next_id(Contract) <= BATCH


def _save_chart(books: Books, chart: ChartOfAccounts) -> None:
    refuse_any(check_chart(chart))
    books.set_setting("chart_of_accounts", chart)


def save_setup(
    office: Office, adviser: Adviser, frame: str, *, length: int, debtors: int | None, summed: bool
) -> None:
    """Another frame brings its own accounts. Without `debtors`, they begin at the lowest number."""
    refuse_any(check_adviser(adviser))
    with office.transaction("DATEV eingerichtet") as books:
        chart = load_setup(books).chart
        chart = chart if frame == chart.frame else preset(frame)
        chart = replace(chart, debtors=0).with_length(length)
        _save_chart(books, replace(chart, debtors=debtors or 10**length, summed=summed))
        books.set_setting("adviser", adviser)


def save_account(office: Office, account: LedgerAccount) -> None:
    with office.transaction("Sachkonto geändert", account.title) as books:
        _save_chart(books, load_setup(books).chart.with_account(account))


def _behind(books: Books, ids: list[int]) -> list[Account]:
    loaded = current_accounts(books, ids).values()
    return [account for _, account in loaded if account.new_allocations]


def catch_up(office: Office, progress: Progress) -> None:
    """Store the Abschläge that credit has paid since an account was last touched.

    Any action on the account would do the same. The books need it, since VAT arises on them.
    """
    with office.reading() as books:
        ids = contracts_in_credit(books)
    for part in in_batches(ids, BATCH, progress):
        with office.reading() as books:
            behind = [account.contract_id for account in _behind(books, list(part))]
        if behind:
            with office.transaction("Guthaben mit fälligen Abschlägen verrechnet") as books:
                accounts.post(books, _behind(books, behind))


def catch_up_if_allowed(office: Office, progress: Progress) -> list[str]:
    """Post due Abschläge if the role may. Otherwise returns what the figures lack."""
    try:
        catch_up(office, progress)
    except Cancelled:
        raise
    except Refused:
        return [
            "Bei einigen Verträgen ist Guthaben noch nicht mit fälligen Abschlägen verrechnet, "
            "weil sich gerade nichts buchen ließ. Der nächste DATEV-Export holt das nach."
        ]
    return []
