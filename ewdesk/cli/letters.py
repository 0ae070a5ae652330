"""The command that sends the waiting e-mails."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.mail import mail_queue, sending
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, office_command
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.mail import MailState


def add_commands(commands: Commands) -> None:
    parser = office_command(commands, "send", "sendet die wartenden E-Mails", _send)
    parser.add_argument(
        "--eml", dest="folder", type=Path, metavar="ORDNER", help="speichert sie stattdessen dort"
    )


def _send(office: Office, arguments: Arguments) -> Answer:
    held = []
    if unknown := mail_queue.open_counts(office).get(MailState.UNKNOWN):
        mails = german.count(unknown, "früheren E-Mail", "früheren E-Mails")
        held.append(Problem(f"Bei {mails} ist der Ausgang unklar. Bitte im Postausgang prüfen."))
    if arguments.folder:
        result, done = sending.save_waiting(office, arguments.folder, show_progress), "gespeichert"
    else:
        result, done = sending.send_waiting(office, show_progress), "gesendet"
    line = f"{german.count(result.count, 'E-Mail', 'E-Mails')} {done}."
    return Answer([line], {"count": result.count}, [*held, *result.held])
