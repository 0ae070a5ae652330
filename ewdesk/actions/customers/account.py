"""A contract's account as it stands today."""

from collections.abc import Iterable, Sequence
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.account import Account, Entry
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.letter import Grid
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import supplies_by_id


def current_accounts(
    books: Books, ids: Sequence[int], whole: bool = False, until: date | None = None
) -> dict[int, tuple[Supply, Account]]:
    """Load accounts with the Abschläge that have fallen due, posted before or not."""
    loaded = accounts.load_accounts(books, ids, whole)
    supplies = supplies_by_id(books, ids, metering=False)
    for supply in supplies:
        supply.accrue(loaded[supply.contract.id], books.rules, until or books.today)
    return {s.contract.id: (s, loaded[s.contract.id]) for s in supplies}


def current_account(books: Books, contract_id: int, whole: bool = False) -> tuple[Supply, Account]:
    return current_accounts(books, [contract_id], whole)[contract_id]


def account_of(office: Office, contract_id: int) -> Account:
    with office.reading() as books:
        return current_account(books, contract_id, whole=True)[1]


def balance_text(balance: Money) -> str:
    if not balance:
        return "ausgeglichen"
    return f"{german.euro(abs(balance))} {'offen' if balance > 0 else 'Guthaben'}"


def items_table(
    items: Iterable[tuple[Entry, Money]], day: str = "Fällig am", sum_text: str = "Zusammen"
) -> Grid:
    listed = sorted(items, key=lambda item: item[0].due)
    rows = [(claim.text, german.day(claim.due), german.euro(amount)) for claim, amount in listed]
    rows.append((sum_text, "", german.euro(total(amount for _, amount in listed))))
    return Grid(("Posten", day, "Betrag"), tuple(rows), "llr", totals=1)


def find_claim(account: Account, shown: Entry) -> Entry:
    """The open claim that a clerk has picked from an earlier view of the account."""
    for claim in account.claims():
        if claim.is_same(shown):
            return claim
    raise Refused(f"„{shown.text}“ ist nicht mehr offen. Bitte die Ansicht neu laden.")
