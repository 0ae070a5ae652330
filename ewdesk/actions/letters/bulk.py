"""Issuing a letter to each of many contracts."""

from collections.abc import Callable, Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, Progress
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.rendering import Renderer
from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document, Series
from ewdesk.domain.letters.letter import Letter

BATCH = 200


class LetterDraft(Struct, frozen=True):
    """`record` stores what belongs to the letter, once it is a document."""

    supply: Supply
    kind: str
    title: str
    letter: Letter
    amount: Money | None = None
    record: Callable[[Document], object] | None = None


def _file_all(desk: Desk, drafts: Sequence[LetterDraft], renderer: Renderer[Letter, bytes]) -> None:
    letters = [
        replace(draft.letter, number=desk.next_number(Series.LETTER, ahead))
        for ahead, draft in enumerate(drafts)
    ]
    pdfs = renderer.start(letters, desk.sender)
    for draft, letter, pdf in zip(drafts, letters, pdfs, strict=True):
        owner = draft.supply.partner.id, draft.supply.contract.id
        document = desk.file(
            Series.LETTER, draft.kind, draft.title, letter, pdf, owner, draft.amount
        )
        if draft.record:
            draft.record(document)


def issue_letters(
    office: Office,
    action: str,
    ids: Sequence[int],
    write: Callable[[Desk, Sequence[int]], Iterable[LetterDraft]],
    progress: Progress,
) -> bool:
    """Each batch is one transaction. False if a clerk has stopped it between two."""
    from ewdesk.documents.letters.letter import render_letter

    parts = Batches(ids, BATCH, progress)
    with Renderer(render_letter, len(ids)) as renderer:
        for part in parts:
            with office.transaction(action) as books:
                desk = Desk(books)
                _file_all(desk, list(write(desk, part)), renderer)
    return not parts.stopped
