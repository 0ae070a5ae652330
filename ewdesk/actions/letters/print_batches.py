"""Making the customers' post into a batch, printing it, and recording that it has gone."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, report, silently
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.outbox import archived
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused, require_since
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.follow_ups import FollowUp
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.batches import Finish, Piece, Pile, PrintBatch, pile_up
from ewdesk.domain.letters.documents import Document, Tray
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Heading, Letter, Recipient
from ewdesk.formats.base.files import write_file
from ewdesk.store.base.books import Books
from ewdesk.store.contracts import last_made
from ewdesk.store.letters import archive, outbox

PART = 100


class _Addressed(Struct):
    recipient: Recipient | None = None


class PrintFile(Struct, frozen=True):
    name: str
    letters: int
    pdf: bytes


def _addresses(books: Books, ids: Sequence[int]) -> dict[int, tuple[str, ...]]:
    found = archive.figures(books, ids, _Addressed)
    return {key: each.recipient.lines if each.recipient else () for key, each in found.items()}


def _pieces(office: Office, ids: Sequence[int], progress: Progress) -> Iterator[Piece]:
    from ewdesk.documents.letters.batches import page_count

    for part in in_batches(ids, PART, progress):
        with office.reading() as books:
            addresses = _addresses(books, part)
        for document, pdf in archived(office, part):
            yield Piece(document.id, document.partner_id, addresses[document.id], page_count(pdf))


def usual_finish(office: Office) -> Finish:
    """That of the last batch."""
    with office.reading() as books:
        return last.finish if (last := books.latest(PrintBatch)) else Finish()


def warnings(office: Office) -> list[str]:
    """What a clerk should know before the waiting letters go out."""
    with office.reading() as books:
        count, since = outbox.tally(books, Tray.POST)
        found = [
            f"Stapel {batch.id} vom {german.day(batch.day)} ist noch nicht zur Post gegeben."
            for batch in books.find(PrintBatch, posted=None)
            if outbox.unsent(books, batch.documents)
        ]
        if count and since and since < books.today:
            found.append(
                f"Der älteste Brief ist vom {german.day(since)}. Die Termine in späten Briefen "
                "bleiben gedruckt; ewdesk rechnet ihre Fristen aber erst ab dem Zugang."
            )
        if moved := _outdated_addresses(books):
            found.append(
                f"Seit dem Schreiben hat sich die Anschrift geändert: {german.listing(moved)}. "
                "Bitte von Hand umadressieren."
            )
        return found


def _outdated_addresses(books: Books) -> list[str]:
    """The numbers of waiting letters to a partner who has been changed, and is elsewhere now."""
    letters = outbox.waiting_for_changed_partners(books)
    partners = books.by_id(Partner, (letter.partner_id for letter in letters))
    printed = _addresses(books, [letter.id for letter in letters])
    return [
        letter.number
        for letter in letters
        if printed[letter.id][-2:] != partners[letter.partner_id or 0].recipient.lines[-2:]
    ]


def make_batch(
    office: Office, finish: Finish, ids: Sequence[int] | None = None, progress: Progress = silently
) -> PrintBatch | None:
    """Sort the customers' waiting letters, or these among them, into a new batch."""
    office.require(Right.SEE_ACCOUNTS)
    with office.transaction("Sammelübersichten geschrieben") as books:
        waiting = set(outbox.listed_ids(books, Tray.POST))
        chosen = sorted(waiting.intersection(ids or waiting))
        covers = office.safeguards.before_batch(books, chosen)
    pieces = list(_pieces(office, [*covers, *chosen], progress))
    with office.transaction("Druckstapel gebildet") as books:
        waiting = set(outbox.listed_ids(books, Tray.POST))  # another clerk may have been quicker
        if not (piles := tuple(pile_up((p for p in pieces if p.document_id in waiting), finish))):
            return None
        batch = books.add(
            PrintBatch(day=books.today, author=books.author, finish=finish, piles=piles)
        )
        documents = books.by_id(Document, batch.documents).values()
        books.save_all((d, replace(d, print_batch_id=batch.id)) for d in documents)
        return batch


def list_batches(office: Office) -> list[tuple[PrintBatch, int]]:
    """The batches, the newest first, each with the number of its letters that still wait."""
    with office.reading() as books:
        found = {
            b.id: b
            for b in (*last_made(books, PrintBatch, 100), *books.find(PrintBatch, posted=None))
        }
        newest_first = (found[key] for key in sorted(found, reverse=True))
        return [(_as_it_is(books, batch), len(_waiting(books, batch))) for batch in newest_first]


def _as_it_is(books: Books, batch: PrintBatch) -> PrintBatch:
    held = tuple(pile for pile, _ in _holding(books, batch)) if not batch.posted else batch.piles
    return replace(batch, piles=held)


def _waiting(books: Books, batch: PrintBatch) -> list[Document]:
    own = [] if batch.posted else books.find(Document, print_batch_id=batch.id)
    return [document for document in own if document.in_the_house]


def _holding(books: Books, batch: PrintBatch) -> Iterator[tuple[Pile, dict[int, Document]]]:
    """The piles without what has been withdrawn, taken out or erased since."""
    for pile in batch.piles:
        documents = {
            key: d
            for key, d in books.by_id(Document, pile.documents).items()
            if d.print_batch_id == batch.id
            and not d.withdrawn
            and d.kind is not DocumentKind.ERASED
        }
        envelopes = (tuple(key for key in each if key in documents) for each in pile.envelopes)
        yield replace(pile, envelopes=tuple(filter(None, envelopes))), documents


def _piles_now(office: Office, batch: PrintBatch) -> list[Pile]:
    """An envelope that has lost a letter is thinner, so such a batch is piled up anew."""
    with office.reading() as books:
        batch = books.get(PrintBatch, batch.id)
        piles = [pile for pile, _ in _holding(books, batch)]
    if piles == list(batch.piles):
        return piles
    ids = [key for pile in piles for key in pile.documents]
    return list(pile_up(_pieces(office, ids, silently), batch.finish))


def print_files(
    office: Office, batch: PrintBatch, progress: Progress = silently
) -> Iterator[PrintFile]:
    """One PDF for each pile."""
    from ewdesk.documents.letters.finishing import finished

    with office.reading() as books:
        sender = Desk(books).sender
    piles = _piles_now(office, batch)
    if not piles:
        raise Refused(f"Stapel {batch.id} enthält keinen gültigen Brief mehr.")
    for place, pile in enumerate(piles, 1):
        report(progress, place - 1, len(piles))
        pdfs = {document.id: pdf for document, pdf in archived(office, pile.documents)}
        envelopes = [[pdfs[key] for key in envelope] for envelope in pile.envelopes]
        name = f"Stapel {batch.id} Teil {place} ({pile}).pdf"
        yield PrintFile(name, len(pdfs), finished(envelopes, batch.finish, sender))


def manifest(office: Office, batch: PrintBatch) -> bytes:
    """The list of a batch's piles and envelopes, for checking and franking."""
    piles, blocks = _piles_now(office, batch), list[Block]()
    rows: list[tuple[str, ...]] = [
        (
            f"Teil {n}",
            str(pile),
            german.number(len(pile.envelopes)),
            german.number(len(pile.documents)),
        )
        for n, pile in enumerate(piles, 1)
    ]
    sums = (sum(len(p.envelopes) for p in piles), sum(len(p.documents) for p in piles))
    rows.append(("Zusammen", "", *(german.number(each) for each in sums)))
    blocks.append(
        Grid(("Teil", "Je Umschlag", "Umschläge", "Briefe"), tuple(rows), "llrr", totals=1)
    )
    with office.reading() as books:
        for place, pile in enumerate(piles, 1):
            documents = books.by_id(Document, pile.documents)
            addresses = _addresses(books, [envelope[0] for envelope in pile.envelopes])
            listed = (
                (str(n), ", ".join(addresses[own[0]]), ", ".join(documents[k].number for k in own))
                for n, own in enumerate(pile.envelopes, 1)
            )
            blocks += (
                Heading(f"Teil {place}: {pile}"),
                Grid(("Nr.", "An", "Inhalt"), tuple(listed), "rll"),
            )
        title = f"Verzeichnis zu Stapel {batch.id}"
        letter = Letter(
            subject=title, day=batch.day, blocks=tuple(blocks), number="nicht versenden"
        )
        return Desk(books).render(letter)


def save_batch(
    office: Office, batch: PrintBatch, folder: Path, progress: Progress = silently
) -> tuple[dict[Path, int], Path]:
    """Write the print files and the manifest. Returns each file's letters, and the manifest."""
    saved = {}
    for file in print_files(office, batch, progress):
        write_file(folder / file.name, file.pdf)
        saved[folder / file.name] = file.letters
    write_file(listed := folder / f"Stapel {batch.id} Verzeichnis.pdf", manifest(office, batch))
    return saved, listed


def post_batch(office: Office, batch: PrintBatch, day: date | None = None) -> int:
    """Record that a batch was handed to the post or a letter shop. Returns how many letters."""
    with office.transaction("Stapel zur Post gegeben", f"Stapel {batch.id}") as books:
        batch, day = books.get(PrintBatch, batch.id), day or books.today
        if batch.posted:
            raise Refused(f"Stapel {batch.id} ging schon am {german.day(batch.posted)} zur Post.")
        require_since(batch.day, day, books.today)
        dispatch.post(books, waiting := _waiting(books, batch), day)
        books.change(batch, posted=day)
        for void in books.find(Document, print_batch_id=batch.id, printed=None):
            if void.withdrawn and void.withdrawn > day:
                books.change(void, printed=day)
                note = (
                    f"{void.number} ({void.title}) war schon zur Post, als es zurückgenommen "
                    "wurde. Bitte den Kunden verständigen"
                )
                books.add(
                    FollowUp(
                        partner_id=void.partner_id, due=books.today, note=note, author=books.author
                    )
                )
        return len(waiting)


def dissolve(office: Office, batch: PrintBatch) -> None:
    """Put a batch's letters back among the waiting post, since it did not really go out."""
    with office.transaction("Stapel aufgelöst", f"Stapel {batch.id}") as books:
        batch = books.get(PrintBatch, batch.id)
        books.save_all(
            (
                d,
                replace(
                    d, print_batch_id=None, printed=None if d.printed == batch.posted else d.printed
                ),
            )
            for d in books.find(Document, print_batch_id=batch.id)
        )
        books.change(batch, posted=None)
