"""Reading a bank file in. What it repeats of earlier files is not booked again."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.payments.bank.booking import Booker
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.payments.bank import Statement
from ewdesk.domain.payments.statements import (
    BankItem,
    BankMovement,
    BankState,
    BankStatement,
    account_key,
    continues,
    doubts,
    find_known,
    movement_record,
)
from ewdesk.formats.base.files import read_bytes
from ewdesk.store.base.books import Books
from ewdesk.store.payments.statements import last_statement, movements_between


class Doubtful(Refused):
    """The file can be booked, but only if a clerk accepts what is wrong with it."""


class StatementContents(Struct, frozen=True):
    entries: int
    credits: Money
    debits: Money
    returns: int
    balanced: bool | None


class Booked(Struct, frozen=True):
    contents: StatementContents
    duplicates: int
    items: list[BankItem]

    @property
    def waiting(self) -> list[BankItem]:
        return [item for item in self.items if item.state is BankState.OPEN]

    @property
    def returns(self) -> int:
        return sum(item.detail.returned for item in self.items)

    def __str__(self) -> str:
        booked = [item for item in self.items if item.state is BankState.BOOKED]
        figures = {
            "gebucht": len(booked),
            "davon Rücklastschriften": sum(item.detail.returned for item in booked),
            "schon bekannt": self.duplicates,
            "zu klären": len(self.waiting),
        }
        parts = ", ".join(
            f"{name}: {german.number(count)}" for name, count in figures.items() if count
        )
        return (
            f"{german.count(self.contents.entries, 'Umsatz', 'Umsätze')} "
            f"gelesen{'; ' if parts else ''}{parts}."
        )


def open_statements(path: Path) -> list[Statement]:
    from ewdesk.formats.payments.bank import read_statements

    return read_statements(read_bytes(path))


def contents(statements: Sequence[Statement]) -> StatementContents:
    """Money that a camt.054 repeats of a statement beside it is counted once."""
    movements = [m for s in statements if not s.notification for m in s.movements]
    origin = BankStatement(
        day=date.min,
        account="",
        format="",
        number="",
        until=date.min,
        opening=None,
        closing=None,
        notification=False,
    )
    shown = [(replace(movement_record(m), id=key), origin) for key, m in enumerate(movements)]
    for notification in (statement for statement in statements if statement.notification):
        known = find_known(notification, shown)
        movements += (m for index, m in enumerate(notification.movements) if index not in known)
    differences = [s.difference for s in statements if s.difference is not None]
    return StatementContents(
        len(movements),
        total(m.amount for m in movements if m.amount > 0),
        total(-m.amount for m in movements if m.amount < 0),
        sum(detail.returned for movement in movements for detail in movement.details),
        not any(differences) if differences else None,
    )


def _until(statement: Statement) -> date | None:
    days = [movement.booked for movement in statement.movements]
    return max([*days, *([statement.closing.day] if statement.closing else [])], default=None)


def import_statements(
    office: Office,
    statements: Sequence[Statement],
    accept: bool = False,
    progress: Progress = silently,
) -> Booked:
    """All or nothing. A gap, another account or a wrong balance needs `accept`."""
    if foreign := {statement.currency for statement in statements} - {"EUR", ""}:
        raise Refused(
            f"Der Auszug lautet auf {min(foreign)}. ewdesk bucht nur Euro; bitte den Auszug des "
            "Euro-Kontos wählen."
        )
    findings: list[str] = []
    duplicates = 0
    with office.transaction("Kontoauszug eingelesen") as books:
        booker, own = Booker(books), books.rules.utility.iban
        for done, statement in enumerate(sorted(statements, key=lambda s: _until(s) or date.min)):
            report(progress, done, len(statements))
            account = account_key(statement.account, own)
            last = last_statement(books, account)
            days = [m.booked for m in statement.movements]
            stored = movements_between(books, account, min(days), max(days)) if days else []
            if continues(statement, last, (origin for _, origin in stored)):
                stored = [pair for pair in stored if pair[1].closing is None]
            known = find_known(statement, stored)
            duplicates += len(known)
            fresh = {i: m for i, m in enumerate(statement.movements) if i not in known}
            if fresh or not days:
                findings += doubts(statement, own, last, _since(books, account, last, statement))
                if late := [
                    movement.booked for movement in fresh.values() if movement.booked > books.today
                ]:
                    findings.append(
                        f"Der Auszug enthält Umsätze vom {german.day(max(late))}, also aus der "
                        "Zukunft. Stimmt das Datum dieses Rechners?"
                    )
            until = _until(statement)
            if until and (fresh or (statement.closing and (last is None or until > last.until))):
                origin = books.add(
                    BankStatement(
                        day=books.today,
                        account=account,
                        format=statement.format,
                        number=statement.number,
                        until=until,
                        opening=statement.opening,
                        closing=statement.closing,
                        notification=statement.notification,
                    )
                )
                booker.book(
                    [
                        (books.add(replace(movement_record(m), bank_statement_id=origin.id)).id, m)
                        for m in fresh.values()
                    ]
                )
            _break_down(books, booker, statement, known)
        if findings and not accept:
            raise Doubtful(*map(Problem, dict.fromkeys(findings)))
    return Booked(contents(statements), duplicates, booker.items)


def _since(books: Books, account: str, last: BankStatement | None, statement: Statement) -> Money:
    """What files without balances have brought between the last statement and this one."""
    if last is None or statement.opening is None:
        return total(())
    end = min(
        (movement.booked - DAY for movement in statement.movements), default=statement.opening.day
    )
    between = movements_between(books, account, last.until + DAY, end)
    return total(movement.amount for movement, origin in between if not origin.notification)


def _break_down(
    books: Books, booker: Booker, statement: Statement, known: dict[int, BankMovement]
) -> None:
    """A sum that waits for a clerk gives way to its parts, once a file names them."""
    sums = {
        old.id
        for index, old in known.items()
        if old.collective and statement.movements[index].details
    }
    for item in books.find_in(BankItem, "bank_movement_id", sums):
        if (
            item.state is BankState.OPEN
            and books.count(BankItem, bank_movement_id=item.bank_movement_id) == 1
        ):
            books.change(
                item, state=BankState.ASIDE, note="In seine Einzelposten aufgelöst", replaced=True
            )
            booker.book(
                [
                    (old.id, statement.movements[i])
                    for i, old in known.items()
                    if old.id == item.bank_movement_id
                ]
            )


def last_statement_day(office: Office) -> date | None:
    with office.reading() as books:
        last = last_statement(books)
    return last.until if last else None
