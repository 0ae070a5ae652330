"""The one course of every run: draft proposals, let a clerk choose, issue what is unchanged."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, Progress, in_batches, silently
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.runs import RunBatch, RunKind
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base.books import Books

F = TypeVar("F")  # the figures that a face shows of a proposal
W = TypeVar("W")  # what a run needs to issue it
Whose = tuple[int, str, str]  # a key, which is mostly a contract's id; its number; the customer
STALE = Problem("Das hat sich seit dem Entwurf geändert. Bitte den Entwurf neu rechnen.", "draft")


class Remark(Struct, frozen=True):
    """What a run has to say about one contract. `more` are its further obstacles."""

    contract_id: int
    customer: str
    problem: Problem
    more: tuple[Problem, ...] = ()

    @classmethod
    def on(cls, whose: Whose, *problems: Problem) -> "Remark":
        first, *more = (replace(problem, contract=whose[1]) for problem in problems)
        return cls(whose[0], whose[2], first, tuple(more))

    def one_by_one(self) -> list["Remark"]:
        return [replace(self, problem=each, more=()) for each in (self.problem, *self.more)]


class Proposal(Struct, Generic[F], frozen=True):
    """One row of a draft. With a reason to `wait`, it starts unticked."""

    key: int
    contract: str
    customer: str
    figures: F
    fingerprint: str = ""
    wait: Problem | None = None
    document_id: int = 0

    def remark(self, problem: Problem) -> Remark:
        return Remark.on((self.key, self.contract, self.customer), problem)


class Ticks:
    """The clerk's choice. It outlasts a new draft, but a new reason to wait unticks a row again."""

    def __init__(self) -> None:
        self._made: dict[int, tuple[bool, Problem | None]] = {}

    def __contains__(self, row: Proposal[Any]) -> bool:
        ticked, overruled = self._made.get(row.key, (True, None))
        return ticked and row.wait in (None, overruled)

    def set(self, row: Proposal[Any], *, ticked: bool) -> None:
        self._made[row.key] = ticked, row.wait


class Outcome(Generic[F]):
    """A draft, or what a run has issued. `held` rows wait for a clerk; `notes` only inform."""

    def __init__(self) -> None:
        self.rows: list[Proposal[F]] = []
        self.held: list[Remark] = []
        self.notes: list[Remark] = []
        self.warnings: list[str] = []
        self.documents: list[int] = []
        self.run = 0  # in the list of finished runs
        self.stopped = False

    def add(self, other: "Outcome[F]") -> None:
        self.rows += other.rows
        self.held += other.held
        self.notes += other.notes
        self.warnings += other.warnings


class Approval:
    """Which proposals pass: those that a clerk has `seen`, or with nobody looking, all.

    Of the latter, one with a reason to wait is held if `strict`, and else named in the warnings.
    """

    def __init__(
        self, seen: Sequence[Proposal[Any]] | None = None, *, strict: bool = False
    ) -> None:
        self.seen = None if seen is None else {row.key: row for row in seen}
        self.strict = strict

    def admits(self, row: Proposal[F], outcome: Outcome[F]) -> bool:
        if self.seen is not None:
            seen = self.seen[row.key]
            return row.fingerprint == seen.fingerprint and row.wait in (None, seen.wait)
        if row.wait and self.strict:
            outcome.held.append(row.remark(row.wait))
        elif row.wait:
            outcome.warnings.append(str(row.remark(row.wait).problem))
        return not (row.wait and self.strict)


class Sheet(Outcome[F], Generic[F, W]):
    """One batch as it is worked out. `work` has an item for each of the rows."""

    def __init__(self, approval: Approval | None) -> None:
        super().__init__()
        self.work: list[W] = []
        self._approval = approval

    def propose(
        self,
        whose: Whose,
        figures: F,
        work: W,
        *,
        shown: object = None,
        wait: Problem | None = None,
    ) -> bool:
        """Add a row, if it is approved. The fingerprint covers what is `shown`, or the figures."""
        fingerprint = hashlib.sha256(msgspec.json.encode(shown or figures)).hexdigest()[:20]
        row = Proposal(*whose, figures, fingerprint, wait)
        if admitted := self._approval is None or self._approval.admits(row, self):
            self.rows.append(row)
            self.work.append(work)
        return admitted

    def hold(self, whose: Whose, problem: Problem) -> None:
        self.held.append(Remark.on(whose, problem))

    def note(self, whose: Whose, problem: Problem) -> None:
        self.notes.append(Remark.on(whose, problem))

    @contextmanager
    def holding(self, whose: Whose) -> Iterator[None]:
        """Hold this contract if the block refuses, and let the run go on."""
        try:
            yield
        except Refused as refusal:
            self.held.append(Remark.on(whose, *refusal.problems))


class Run(ABC, Generic[F, W]):
    """A subclass holds the run's options, and says how to work out and record one batch."""

    batch: ClassVar[int] = 200
    kind: RunKind

    def check(self, books: Books) -> list[str]:
        """What a clerk should know before the run."""
        return []

    @abstractmethod
    def candidates(self, books: Books) -> list[int]:
        """The keys that are worth working out."""

    @abstractmethod
    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[F, W]) -> None:
        """Fill the sheet, and store nothing."""

    @abstractmethod
    def record(self, books: Books, sheet: Sheet[F, W]) -> None:
        """Store and issue the sheet's work."""

    def render(self, office: Office, key: int) -> bytes:
        """The PDF that a row would get."""
        raise Refused("Dieser Lauf schreibt keine Briefe.")

    def warnings(self, office: Office) -> list[str]:
        with office.reading() as books:
            return self.check(books)

    def draft(
        self, office: Office, progress: Progress = silently, approval: Approval | None = None
    ) -> Outcome[F]:
        """Work out every proposal, and change nothing."""
        outcome = Outcome[F]()
        with office.reading() as books:
            keys, outcome.warnings = self.candidates(books), self.check(books)
            for part in in_batches(keys, self.batch, progress):
                outcome.add(self.sheet(books, part, approval))
        return outcome

    def issue(
        self,
        office: Office,
        seen: Sequence[Proposal[F]] | None = None,
        progress: Progress = silently,
        *,
        strict: bool = False,
    ) -> Outcome[F]:
        """Issue the `seen` proposals that still have their fingerprint, or without a draft, all."""
        outcome, approval = Outcome[F](), Approval(seen, strict=strict)
        with office.reading() as books:
            keys = self.candidates(books) if seen is None else [row.key for row in seen]
            outcome.warnings = self.check(books)
        self.carry_out(office, Batches(keys, self.batch, progress), approval, outcome)
        return outcome

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[F]
    ) -> None:
        """Issue each batch in one transaction, so that a stopped run can be taken up again."""
        for part in parts:
            with office.transaction(self.kind.label) as books:
                sheet = self.sheet(books, part, approval)
                with self.on_record(books, outcome):
                    if sheet.rows:
                        self.record(books, sheet)
            outcome.add(sheet)
        outcome.stopped = parts.stopped

    def sheet(self, books: Books, keys: Sequence[int], approval: Approval | None) -> Sheet[F, W]:
        """Work out one batch. An approved row that has changed or gone is held as stale."""
        sheet = Sheet[F, W](approval)
        self.work_out(books, keys, sheet)
        if approval and (seen := approval.seen):
            told = {row.key for row in sheet.rows} | {held.contract_id for held in sheet.held}
            sheet.held += (seen[key].remark(STALE) for key in keys if key not in told)
        return sheet

    def single(self, books: Books, key: int) -> Sheet[F, W]:
        """The sheet of one key. Refuses if it has no row."""
        if not (sheet := self.sheet(books, [key], None)).rows:
            raise Refused(*[replace(held.problem, contract="") for held in sheet.held] or [STALE])
        return sheet

    @contextmanager
    def on_record(self, books: Books, outcome: Outcome[F]) -> Iterator[None]:
        """Enter the documents that are issued within into the list of finished runs."""
        first = books.next_id(Document)
        yield
        if ids := range(first, books.next_id(Document)):
            outcome.run = outcome.run or books.next_id(RunBatch)
            outcome.documents += ids
            books.add(
                RunBatch(
                    run=outcome.run,
                    first_document=first,
                    last_document=ids[-1],
                    kind=self.kind,
                    day=books.today,
                    author=books.author,
                )
            )
