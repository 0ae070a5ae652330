"""Sending the waiting e-mails, or saving them as files. None goes out twice unasked."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail.mail_account import mail_account, password_for
from ewdesk.actions.letters.mail.mail_queue import MailRow, back_to_paper
from ewdesk.actions.letters.templates import texts_in_use
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.letters.mail import Mail, MailState
from ewdesk.domain.letters.templates import PART, fill, house_values
from ewdesk.formats.base.files import write_file
from ewdesk.store.letters import mail

if TYPE_CHECKING:
    from ewdesk.formats.letters.smtp import Server

# When so many in a row do not go out, the fault is hardly the addresses'.
MOST_IN_A_ROW = 5
# The seconds to wait, one after the other, while a server says "not now".
PAUSES = (60, 300, 900, 1800)
_STOPPED = "Der Versand wurde vorsorglich angehalten. Die übrigen E-Mails warten."
_CUT_SHORT = "Der Versand wurde unterbrochen, oder er läuft gerade."


class Sent(Struct):
    """The result of sending. `held` names each mail that stayed, and any early end."""

    count: int = 0
    held: list[Problem] = []


class _Dispatch:
    def __init__(self, office: Office, draft: bool) -> None:
        self.office, self.account, self.result = office, mail_account(office), Sent()
        self._draft = draft
        with office.reading() as books:
            self._utility, self._text = books.rules.utility, texts_in_use(books)["email"]
            self.ids = mail.waiting_ids(books)

    def messages(self, progress: Progress) -> Iterator[tuple[MailRow, bytes]]:
        """Each mail, read just before its turn. One that cannot be written goes to paper."""
        for index, key in enumerate(self.ids):
            if not progress(index, len(self.ids)):
                return
            with self.office.reading() as books:
                [row] = mail.with_documents(books, [books.get(Mail, key)])
            if row.mail.state is not MailState.WAITING:
                continue
            if not row.partner.email or not (row.partner.by_mail or row.mail.by_hand):
                self.take(row, MailState.CLOSED, "Der Kunde erhält keine E-Mails mehr.")
                continue
            try:
                message = self._write(row)
            except Refused as refusal:
                if self.take(row, MailState.FAILED, str(refusal)):
                    self.note(row, MailState.FAILED, str(refusal))
            else:
                yield row, message

    def take(self, row: MailRow, state: MailState, result: str) -> bool:
        """False if someone else has dealt with the mail since it was read."""
        return self.record(row, state, result, expected=row.mail)

    def record(
        self, row: MailRow, state: MailState, result: str, expected: Mail | None = None
    ) -> bool:
        with self.office.transaction("E-Mail-Versand") as books:
            stored = books.get(Mail, row.mail.id)
            if expected and stored != expected:
                return False
            address = row.partner.email
            books.change(stored, state=state, result=result, day=books.today, address=address)
            if state in (MailState.FAILED, MailState.CLOSED):
                back_to_paper(books, [stored])
        return True

    def note(self, row: MailRow, state: MailState, result: str) -> None:
        self.result.held.append(_finding(row, state, result))

    def _write(self, row: MailRow) -> bytes:
        from ewdesk.formats.letters.mail import write_mail

        utility, document = self._utility, row.document
        values = {
            **house_values(utility),
            "kunde": row.partner.full_name,
            "kundennummer": row.partner.number,
            "dokument": document.title,
            "nummer": document.number,
            "datum": german.day(document.day),
        }
        imprint = values["werk_anschrift"], utility.register, utility.management
        paragraphs = (
            row.partner.greeting,
            *_with_gist(fill(PART.sub("", self._text.body), values).strip(), row.mail.gist),
            "" if row.mail.replaces_paper else "Sie erhalten das Schreiben außerdem auf Papier.",
            "\n".join(filter(None, ("Mit freundlichen Grüßen", utility.name, *imprint))),
        )
        return write_mail(
            utility.name,
            self.account.sender,
            row.partner.email,
            subject=fill(self._text.subject, values),
            body="\n\n".join(filter(None, paragraphs)),
            files=outbox.to_attach(self.office, document.id),
            draft=self._draft,
        )


def _with_gist(body: str, gist: str) -> tuple[str, str, str]:
    first, _, rest = body.partition("\n\n")
    return first, gist, rest


def _finding(row: MailRow, state: MailState, result: str) -> Problem:
    return Problem(f"{row.document.number} an {row.partner.full_name}, {state.label}: {result}")


def _pause(seconds: float, go_on: Callable[[], bool]) -> bool:
    """Wait, unless a clerk stops it."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        if not go_on():
            return False
        time.sleep(min(left, 0.2))
    return True


def send_waiting(office: Office, progress: Progress = silently) -> Sent:
    """Send the queue at the server's rate. Refuses, and changes nothing, if it is out of reach.

    Where the server puts several mails off, the run pauses and then goes on by itself.
    """
    from ewdesk.formats.letters.smtp import Server

    run, pauses = _Dispatch(office, draft=False), iter(PAUSES)
    if not (total := len(run.ids)):
        return run.result

    def go_on(*_: int) -> bool:
        return progress(run.result.count, total)

    with Server(run.account, password_for(run.account)) as server:
        server.connect()
        while True:
            before = run.result.count
            if not (put_off := _send_round(run, server, go_on)):
                return run.result
            pauses = iter(PAUSES) if run.result.count > before else pauses
            seconds = next(pauses, None)
            server.hang_up()
            if seconds is None or not _pause(seconds, go_on):
                run.result.held += (*put_off, Problem(_STOPPED))
                return run.result
            with office.reading() as books:
                run.ids = mail.waiting_ids(books)


def _send_round(run: _Dispatch, server: "Server", go_on: Callable[..., bool]) -> list[Problem]:
    """Send until the queue ends or the server stalls. Returns the mails that stalled it."""
    in_a_row: list[Problem] = []
    failed, held = False, run.result.held
    for row, message in run.messages(go_on):
        if not _pause(server.rest(), go_on):
            break
        try:
            server.connect()
        except Refused as refusal:
            if in_a_row and not failed:
                return [*in_a_row, *refusal.problems]
            held += refusal.problems
            break
        # Stored first, so that a run that is killed leaves the mail unknown and not waiting.
        if not run.take(row, MailState.UNKNOWN, _CUT_SHORT):
            continue
        state, result = server.deliver(row.partner.email, message)
        run.record(row, state, result)
        if state is MailState.SENT:
            held += in_a_row
            run.result.count, in_a_row, failed = run.result.count + 1, [], False
            continue
        in_a_row.append(_finding(row, state, result))
        failed = failed or state is not MailState.WAITING
        if len(in_a_row) == MOST_IN_A_ROW and not failed:
            return in_a_row
        if state is MailState.UNKNOWN or len(in_a_row) == MOST_IN_A_ROW:
            in_a_row += [Problem(_STOPPED)] if row.mail.id != run.ids[-1] else []
            break
    held += in_a_row
    return []


def save_waiting(office: Office, folder: Path, progress: Progress = silently) -> Sent:
    """Save the queue as .eml files, which the clerk sends with a mail program."""
    run = _Dispatch(office, draft=True)
    for row, message in run.messages(progress):
        path, taken = folder / f"{row.document.number}.eml", False
        write_file(path, message)
        try:
            taken = run.take(row, MailState.SAVED, f"Gespeichert als {path.name}")
        finally:
            if not taken:
                path.unlink()
        run.result.count += taken
    return run.result
