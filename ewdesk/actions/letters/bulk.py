"""The runs that write a letter to each of many contracts, and the list of finished runs."""

from abc import abstractmethod
from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches
from ewdesk.actions.base.runs import Approval, F, Outcome, Run, Sheet, W
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.letters.rendering import Renderer
from ewdesk.domain.base.runs import RunBatch, RunKind
from ewdesk.domain.billing.einvoice import Rendered
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Series
from ewdesk.domain.letters.letter import Letter
from ewdesk.store.base.books import Books
from ewdesk.store.letters import outbox


class LetterRun(Run[F, W]):
    """A run that issues one letter for each row."""

    _renderer: Renderer[Letter, bytes]

    @abstractmethod
    def write(self, desk: Desk, work: W) -> tuple[Filing, Letter]:
        """One row's letter."""

    def store(self, books: Books, issued: Sequence[tuple[W, Document]]) -> None:
        """Store what belongs to the letters, once they are documents."""

    def render(self, office: Office, key: int) -> bytes:
        with office.reading() as books:
            desk = Desk(books)
            return desk.render(self.write(desk, self.single(books, key).work[0])[1])

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[F]
    ) -> None:
        from ewdesk.documents.letters.letter import render_letter

        with Renderer(render_letter, len(parts.items)) as self._renderer:
            super().carry_out(office, parts, approval, outcome)

    def record(self, books: Books, sheet: Sheet[F, W]) -> None:
        desk = Desk(books)
        filings, drafts = zip(*(self.write(desk, work) for work in sheet.work), strict=True)
        numbers = (desk.next_number(Series.LETTER, ahead) for ahead in range(len(drafts)))
        letters = [replace(draft, number=next(numbers)) for draft in drafts]
        made = map(Rendered, self._renderer.start(letters, desk.sender))
        documents = [desk.file(*each) for each in zip(filings, letters, made, strict=True)]
        self.store(books, list(zip(sheet.work, documents, strict=True)))
        sheet.rows = [
            replace(row, document_id=d.id) for row, d in zip(sheet.rows, documents, strict=True)
        ]


class FinishedRun(Struct):
    day: date
    author: str
    documents: list[int]
    withdrawn: int = 0


def finished_runs(office: Office, kind: RunKind) -> list[FinishedRun]:
    """The runs of this kind, the newest first."""
    runs: dict[int, FinishedRun] = {}
    with office.reading() as books:
        for batch in books.find(RunBatch, kind=kind):
            run = runs.setdefault(batch.run, FinishedRun(batch.day, batch.author, []))
            run.documents.extend(range(batch.first_document, batch.last_document + 1))
            run.withdrawn += outbox.count_withdrawn(
                books, batch.first_document, batch.last_document
            )
    return list(reversed(runs.values()))


def documents_of(office: Office, ids: Sequence[int]) -> list[tuple[Document, str]]:
    """These documents, each with its customer's name."""
    with office.reading() as books:
        documents = books.by_id(Document, ids).values()
        names = {
            k: p.full_name
            for k, p in books.by_id(Partner, (d.partner_id for d in documents)).items()
        }
    return [(document, names.get(document.partner_id or 0, "")) for document in documents]
