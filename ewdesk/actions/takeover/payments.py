"""Payments that an old system received: all rows or none."""

from collections import defaultdict

from ewdesk.actions.account import current_accounts
from ewdesk.actions.office import Office, Progress, report, silently
from ewdesk.actions.takeover.tables import Imported, Table, fingerprint, refuse_rows
from ewdesk.domain import german
from ewdesk.domain.account import Kind, Ledger
from ewdesk.domain.contracts import Contract
from ewdesk.domain.identifiers import compact
from ewdesk.domain.money import is_amount
from ewdesk.domain.problems import Problem, Refused
from ewdesk.formats.tables import Row
from ewdesk.formats.takeover import PAYMENTS as PAYMENTS
from ewdesk.store import accounts, archive
from ewdesk.store.books import batches
from ewdesk.store.supplies import load_rules


def import_payments(
    office: Office, table: Table, trial: bool = False, progress: Progress = silently
) -> Imported:
    """A negative amount is money that went back."""
    rows, problems = table.parse()
    with office.transaction("Zahlungen übernommen", trial=trial) as books:
        numbers = (compact(row.values["contract"]) for row in rows)
        ids = {
            contract.number: contract.id for contract in books.find_in(Contract, "number", numbers)
        }
        payments: dict[int, list[Row]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.values["day"]):
            number, day, amount = (row.values[key] for key in ("contract", "day", "amount"))
            if compact(number) not in ids:
                problems.append(
                    Problem(
                        f"Den Vertrag „{number}“ gibt es nicht. Bitte zuerst die Verträge "
                        "übernehmen.",
                        row=row.number,
                    )
                )
            elif day > books.today:
                problems.append(
                    Problem(
                        f"Der {german.day(day)} liegt in der Zukunft. Bitte das Datum prüfen.",
                        row=row.number,
                    )
                )
            elif not amount or not is_amount(amount):
                problems.append(
                    Problem("Der Betrag ist null oder zu groß. Bitte prüfen.", row=row.number)
                )
            else:
                payments[ids[compact(number)]].append(row)
        refuse_rows(problems)
        if rows and (earlier := archive.imported_on(books, fingerprint(rows))):
            raise Refused(
                f"Genau diese Zahlungen wurden schon am {german.day(earlier)} übernommen."
            )
        rules, done = load_rules(books), 0
        for part in batches(list(payments), 500):
            report(progress, done, len(payments))
            loaded = [account for _, account in current_accounts(books, rules, part).values()]
            for account in loaded:
                for row in payments[account.contract_id]:
                    amount = row.values["amount"]
                    kind, text = (
                        (Kind.PAYMENT, "Zahlung") if amount > 0 else (Kind.REFUND, "Rückbuchung")
                    )
                    account.book(
                        kind, -amount, Ledger.BANK, f"{text} (übernommen)", day=row.values["day"]
                    )
                account.settle()
            accounts.post(books, loaded)
            done += len(part)
        if rows:
            archive.mark_imported(books, fingerprint(rows))
    return Imported(imported=len(rows), warnings=table.warnings)
