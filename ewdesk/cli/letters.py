"""The commands that send the waiting letters and e-mails."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters import outbox, print_batches
from ewdesk.actions.letters.mail import mail_queue, sending
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, office_command
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.letters.batches import Finish
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.letters.mail import MailState


def add_commands(commands: Commands) -> None:
    text = "schreibt die wartende Kundenpost als Druckdateien und vermerkt sie als versandt"
    parser = office_command(commands, "post", text, _post)
    parser.add_argument("--out", dest="folder", type=Path, required=True, metavar="ORDNER")
    for option, text in (
        ("--simplex", "für einseitigen Druck"),
        ("--marks", "mit Steuerzeichen für die Kuvertiermaschine"),
        ("--letterhead", "für vorgedrucktes Briefpapier"),
    ):
        parser.add_argument(option, action="store_true", help=text)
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


def _post(office: Office, arguments: Arguments) -> Answer:
    warnings = print_batches.warnings(office)
    if orders := outbox.count_in(office, Tray.ORDERS):
        waiting = german.count(orders, "Schreiben an Dritte wartet", "Schreiben an Dritte warten")
        warnings.append(f"{waiting} im Fenster unter Postausgang › An Dritte.")
    finish = Finish(
        duplex=not arguments.simplex, marks=arguments.marks, letterhead=arguments.letterhead
    )
    if not (batch := print_batches.make_batch(office, finish, None, show_progress)):
        return Answer(["Es wartet kein Brief."], {"letters": 0, "files": []}, warnings=warnings)
    try:
        saved, manifest = print_batches.save_batch(office, batch, arguments.folder, show_progress)
    except Refused:
        print_batches.dissolve(office, batch)
        raise
    count = print_batches.post_batch(office, batch)
    files = [{"pdf": path, "letters": letters} for path, letters in saved.items()]
    line = (
        f"Stapel {batch.id}: {german.count(count, 'Brief', 'Briefe')} als heute versandt vermerkt."
    )
    data = {"letters": count, "files": files, "batch": batch.id, "manifest": manifest}
    return Answer([line, *map(str, (*saved, manifest))], data, warnings=warnings)
