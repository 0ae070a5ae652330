"""Payments that an old system received: all rows or none."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, fingerprint, owed, refuse_rows
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import Money, is_amount, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.standing import EARLY_DAYS
from ewdesk.domain.customers.supply import Supply
from ewdesk.formats.base.tables import ParsedRow
from ewdesk.formats.operation.takeover import PAYMENTS as PAYMENTS
from ewdesk.store.customers import accounts
from ewdesk.store.payments.sepa import imported_on, mark_imported

ACTION = "Zahlungen übernommen"
PAID_SO_FAR = "Gezahlte Abschläge (übernommen)"
_TEXTS = {Kind.PAYMENT: "Zahlung (übernommen)", Kind.REFUND: "Rückbuchung (übernommen)"}
_Payment = tuple[ParsedRow, Money]


def is_single_payment(entry: Entry) -> bool:
    return entry.text in _TEXTS.values()


def import_payments(
    office: Office, table: OpenedTable, trial: bool = False, progress: Progress = silently
) -> Imported:
    """Import payments. A negative amount is money that went back. Known ones are passed over."""
    (rows, problems), result = table.parse(), Imported(warnings=table.warnings)
    negative = [row for row in rows if row.values["amount"] < 0 and "side" not in row.values]
    # An account's export writes every payment as a credit, with a minus.
    flipped = (
        bool(rows)
        and negative == rows
        and (len(rows) > 2 or table.text_at(rows[0], "amount").endswith("-"))
    )
    if flipped:
        result.warnings.append(
            "Alle Beträge sind negativ. Sie wurden als Zahlungen der Kunden gelesen."
        )
    with office.transaction(ACTION, trial=trial) as books:
        numbers = (compact(row.values["contract"]) for row in rows)
        ids = {
            contract.number: contract.id for contract in books.find_in(Contract, "number", numbers)
        }
        payments: dict[int, list[_Payment]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.values["day"]):
            try:
                amount = _amount(row, ids, books.today)
                payments[ids[compact(row.values["contract"])]].append(
                    (row, -amount if flipped else amount)
                )
            except Refused as refusal:
                problems.append(Problem(str(refusal), row=row.number))
        booked = list[Money]()
        for part in in_batches(list(payments), 500, progress):
            loaded = current_accounts(books, part, whole=True)
            for key, (supply, account) in loaded.items():
                problems += _counted_before(supply, account, payments[key])
                booked += _book(account, payments[key])
            accounts.post(books, (account for _, account in loaded.values()))
        refuse_rows(problems)
        if booked and not imported_on(books, fingerprint(rows)):
            mark_imported(books, fingerprint(rows))
    result.imported, result.duplicates = len(booked), len(rows) - len(booked)
    result.totals = {
        "Neue Zahlungen": german.euro(total(amount for amount in booked if amount > 0)),
        "Neue Rückbuchungen": german.euro(-total(amount for amount in booked if amount < 0)),
    }
    return result


def _amount(row: ParsedRow, known: Container[str], today: date) -> Money:
    number, day, amount = (row.values[key] for key in ("contract", "day", "amount"))
    if compact(number) not in known:
        raise Refused(
            f"Den Vertrag „{number}“ gibt es nicht. Bitte zuerst die Verträge übernehmen."
        )
    if day > today:
        raise Refused(f"Der {german.day(day)} liegt in der Zukunft. Bitte das Datum prüfen.")
    if not amount or not is_amount(amount):
        raise Refused("Der Betrag ist null oder zu groß. Bitte prüfen.")
    return -owed(amount, row.values["side"]) if "side" in row.values else Money(amount)


def _counted_before(
    supply: Supply, account: Account, payments: Sequence[_Payment]
) -> Iterator[Problem]:
    """Those that the old system's last bill, or the contracts table, has counted."""
    contract = supply.contract
    until = min([contract.billed_until, *(bill.start - DAY for bill in supply.invoices)])
    summed = max((e.day for e in account.in_force() if e.text == PAID_SO_FAR), default=date.min)
    for row, _ in payments:
        if until >= contract.start and row.values["day"] < until - EARLY_DAYS * DAY:
            text = (
                f"Bis zum {german.day(until)} hat das alte System abgerechnet; diese Zahlung "
                "steckt schon im Saldo. Bitte die Zeile entfernen."
            )
            yield Problem(text, row=row.number)
        elif row.values["day"] <= summed:
            text = "Diese Zahlung steckt schon in „Gezahlte Abschläge“. Bitte die Zeile entfernen."
            yield Problem(text, row=row.number)


def _book(account: Account, payments: Sequence[_Payment]) -> list[Money]:
    """Two alike in one file are two payments."""
    known = Counter((e.day, -e.amount) for e in account.in_force() if is_single_payment(e))
    booked = []
    for row, amount in payments:
        day, kind = row.values["day"], Kind.PAYMENT if amount > 0 else Kind.REFUND
        known[day, amount] -= 1
        if known[day, amount] < 0:
            account.book(kind, -amount, Ledger.BANK, _TEXTS[kind], day=day)
            booked.append(amount)
    account.settle()
    return booked
