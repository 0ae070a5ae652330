"""The letterhead: logo, colour and slogan."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import letterhead_in, sender_of
from ewdesk.domain.base.problems import refuse_any
from ewdesk.domain.letters.letter import Closing, Letter, Prose, Recipient
from ewdesk.domain.utility.utility import Letterhead, check_letterhead
from ewdesk.formats.base.files import read_bytes


def read_logo(path: Path) -> bytes:
    from ewdesk.documents.base.logo import prepare_logo

    return prepare_logo(read_bytes(path))


def letterhead(office: Office) -> Letterhead:
    with office.reading() as books:
        return letterhead_in(books)


def preview_letterhead(office: Office, changed: Letterhead) -> bytes:
    from ewdesk.documents.letters.letter import render_letter

    refuse_any(check_letterhead(changed))
    utility = office.rules().utility
    lines = "Frau", "Erika Mustermann", "Seeweg 4", f"{utility.postcode} {utility.city}"
    letter = Letter(
        subject="So sehen Ihre Briefe aus",
        day=office.today,
        blocks=(Prose("alle Rechnungen und Briefe tragen diesen Kopf."), Closing()),
        recipient=Recipient(lines, "Sehr geehrte Frau Mustermann,"),
    )
    return render_letter(letter, sender_of(utility, changed))


def save_letterhead(office: Office, changed: Letterhead) -> None:
    refuse_any(check_letterhead(changed))
    with office.transaction("Briefkopf geändert") as books:
        books.set_setting("letterhead", changed)
