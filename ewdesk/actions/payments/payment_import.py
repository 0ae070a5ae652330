"""Payments that an old system received: all rows or none."""

from collections import defaultdict
from collections.abc import Container
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, fingerprint, refuse_rows
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import is_amount
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.formats.base.tables import ParsedRow
from ewdesk.formats.operation.takeover import PAYMENTS as PAYMENTS
from ewdesk.store.customers import accounts
from ewdesk.store.payments.sepa import imported_on, mark_imported


def import_payments(
    office: Office, table: OpenedTable, trial: bool = False, progress: Progress = silently
) -> Imported:
    """Import payments. A negative amount is money that went back."""
    rows, problems = table.parse()
    with office.transaction("Zahlungen übernommen", trial=trial) as books:
        numbers = (compact(row.values["contract"]) for row in rows)
        ids = {
            contract.number: contract.id for contract in books.find_in(Contract, "number", numbers)
        }
        payments: dict[int, list[ParsedRow]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.values["day"]):
            if fault := _fault(row, ids, books.today):
                problems.append(Problem(fault, row=row.number))
            else:
                payments[ids[compact(row.values["contract"])]].append(row)
        refuse_rows(problems)
        if rows and (earlier := imported_on(books, fingerprint(rows))):
            raise Refused(
                f"Genau diese Zahlungen wurden schon am {german.day(earlier)} übernommen."
            )
        for part in in_batches(list(payments), 500, progress):
            loaded = [account for _, account in current_accounts(books, part).values()]
            for account in loaded:
                _book(account, payments[account.contract_id])
            accounts.post(books, loaded)
        if rows:
            mark_imported(books, fingerprint(rows))
    return Imported(imported=len(rows), warnings=table.warnings)


def _fault(row: ParsedRow, known: Container[str], today: date) -> str:
    number, day, amount = (row.values[key] for key in ("contract", "day", "amount"))
    if compact(number) not in known:
        return f"Den Vertrag „{number}“ gibt es nicht. Bitte zuerst die Verträge übernehmen."
    if day > today:
        return f"Der {german.day(day)} liegt in der Zukunft. Bitte das Datum prüfen."
    if not amount or not is_amount(amount):
        return "Der Betrag ist null oder zu groß. Bitte prüfen."
    return ""


def _book(account: Account, rows: list[ParsedRow]) -> None:
    for row in rows:
        amount, day = row.values["amount"], row.values["day"]
        kind, text = (Kind.PAYMENT, "Zahlung") if amount > 0 else (Kind.REFUND, "Rückbuchung")
        account.book(kind, -amount, Ledger.BANK, f"{text} (übernommen)", day=day)
    account.settle()
