"""Reading a bank file in. What it repeats of earlier files is not booked again."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.payments.bank.booking import Booker
from ewdesk.actions.payments.bank.rejects import take_rejects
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
    doubts,
    is_sum_of_returns,
    movement_record,
)
from ewdesk.domain.payments.twins import NEAR_DAYS, continues, find_doubtful, find_known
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
    passed_over: Sequence[str] = ()  # other accounts
    rejected: int = 0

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
            "von der Bank abgewiesen": self.rejected,
            "schon bekannt": self.duplicates,
            "zu klären": len(self.waiting),
        }
        parts = ", ".join(
            f"{name}: {german.number(count)}" for name, count in figures.items() if count
        )
        others = (
            f" Übergangen, weil nicht Ihr Konto: {german.listing(self.passed_over)}."
            if self.passed_over
            else ""
        )
        return (
            f"{german.count(self.contents.entries, 'Umsatz', 'Umsätze')} "
            f"gelesen{'; ' if parts else ''}{parts}.{others}"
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
    """All or nothing. A gap, a wrong balance or a file without our account needs `accept`."""
    own = office.rules().utility.iban
    ours = [each for each in statements if account_key(each.account, own) == own]
    others = sorted({each.account for each in statements if ours and each not in ours})
    statements = ours or statements
    if foreign := {statement.currency for statement in statements} - {"EUR", ""}:
        raise Refused(
            f"Der Auszug lautet auf {min(foreign)}. ewdesk bucht nur Euro; bitte den Auszug des "
            "Euro-Kontos wählen."
        )
    findings: list[str] = []
    duplicates = 0
    with office.transaction("Kontoauszug eingelesen") as books:
        booker = Booker(books)
        rejected = take_rejects(books, [each for s in statements for each in s.rejects])
        for done, statement in enumerate(sorted(statements, key=lambda s: _until(s) or date.min)):
            report(progress, done, len(statements))
            account = account_key(statement.account, own)
            last = last_statement(books, account)
            days = [m.booked for m in statement.movements]
            near = NEAR_DAYS * DAY
            stored = (
                movements_between(books, account, min(days) - near, max(days) + near)
                if days
                else []
            )
            of_its_days = (origin for m, origin in stored if min(days) <= m.booked <= max(days))
            if continues(statement, last, of_its_days):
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
                ids = {
                    index: books.add(replace(movement_record(m), bank_statement_id=origin.id)).id
                    for index, m in fresh.items()
                }
                doubtful = find_doubtful(statement, stored, known)
                booker.maybe_repeated |= {ids[i]: old.booked for i, old in doubtful.items()}
                booker.book([(ids[index], movement) for index, movement in fresh.items()])
            _break_down(books, booker, statement, known)
        if findings and not accept:
            raise Doubtful(*map(Problem, dict.fromkeys(findings)))
    return Booked(contents(statements), duplicates, booker.items, others, rejected)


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
        if not is_sum_of_returns(statement.movements[index])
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
