"""The open items of an old system, with their due days and Mahnstufen: all rows or none."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, owed, refuse_rows
from ewdesk.actions.contracts.takeover.belongings import BALANCE, Belongings
from ewdesk.actions.contracts.takeover.outlook import outlook
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.formats.base.tables import ParsedRow
from ewdesk.formats.operation.takeover import ITEMS as ITEMS
from ewdesk.store.customers import accounts

ACTION = "Offene Posten übernommen"
HIGHEST_LEVEL = 3


def import_items(
    office: Office, table: OpenedTable, trial: bool = False, progress: Progress = silently
) -> Imported:
    rows, problems = table.parse()
    with office.transaction(ACTION, trial=trial) as books:
        numbers = (compact(row.values["contract"]) for row in rows)
        ids = {c.number: c.id for c in books.find_in(Contract, "number", numbers)}
        by_contract: dict[int, list[ParsedRow]] = defaultdict(list)
        for row in rows:
            if key := ids.get(compact(row.values["contract"])):
                by_contract[key].append(row)
            else:
                text = (
                    f"Den Vertrag „{row.values['contract']}“ gibt es nicht. Bitte zuerst die "
                    "Verträge übernehmen."
                )
                problems.append(Problem(text, row=row.number))
        belongings, count = Belongings(books), 0
        for part in in_batches(list(by_contract), 500, progress):
            loaded, booked = accounts.load_accounts(books, part, whole=True), {}
            for key, account in loaded.items():
                try:
                    booked[key] = _book(account, by_contract[key])
                except Refused as refusal:
                    problems.append(Problem(str(refusal), row=by_contract[key][0].number))
            stored = accounts.post(books, loaded.values())
            count += sum(map(len, booked.values()))
            for key, own in booked.items():
                if dunned := [
                    (r.values, e) for r, e in own if r.values.get("level", 0) > 0 < e.amount
                ]:
                    mahnung = Mahnung(
                        contract_id=key,
                        day=min(books.today, max(v.get("dunned", books.today) for v, _ in dunned)),
                        level=min(HIGHEST_LEVEL, max(values["level"] for values, _ in dunned)),
                        claims=tuple(stored[key, entry.id] for _, entry in dunned),
                        total=total(entry.amount for _, entry in dunned),
                        with_interest=False,
                        document_id=belongings.paper,
                    )
                    books.add(mahnung)
        refuse_rows(problems)
        totals, _ = outlook(books, list(by_contract))
    return Imported(
        imported=count, duplicates=len(rows) - count, warnings=table.warnings, totals=totals
    )


def _book(account: Account, rows: Sequence[ParsedRow]) -> list[tuple[ParsedRow, Entry]]:
    """The rows that are new, with their entries. They take the place of the balance."""
    opening, contract = account.in_force(Kind.OPENING), account.contract
    amounts = [owed(row.values["amount"], row.values.get("side")) for row in rows]
    for row in rows:
        if (
            "abschlag" in row.values.get("text", "").casefold()
            and row.values["due"] > contract.billed_until
        ):
            raise Refused(
                f"Abschläge nach dem {german.day(contract.billed_until)} stellt ewdesk selbst. "
                f"Bitte Zeile {row.number} entfernen, sonst zählen sie doppelt."
            )
    for balance in (entry for entry in opening if entry.text == BALANCE):
        if balance.amount != total(amounts):
            raise Refused(
                f"Die Posten ergeben {german.euro(total(amounts))}, der übernommene Saldo ist "
                f"{german.euro(balance.amount)}. Bitte eines von beiden berichtigen."
            )
        if account.ratenplan:
            raise Refused("Über den Saldo läuft ein Ratenplan. Bitte diese Posten weglassen.")
        account.reverse(balance, f"{BALANCE}, in Posten aufgelöst", day=balance.day)
    known, booked = Counter((e.due, e.amount) for e in opening if e.text != BALANCE), []
    for row, amount in zip(rows, amounts, strict=True):
        due, text = row.values["due"], f"{row.values.get('text', 'Offener Posten')} (übernommen)"
        known[due, amount] -= 1
        if amount and known[due, amount] < 0:
            day = min(due, contract.billed_until, account.today)
            booked.append(
                (row, account.book(Kind.OPENING, amount, Ledger.OPENING, text, day=day, due=due))
            )
    account.settle()
    return booked
