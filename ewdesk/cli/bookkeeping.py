"""The commands that export the books."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, day, group, office_command
from ewdesk.domain.base import german


def add_commands(commands: Commands) -> None:
    kinds = group(commands, "export", "gibt die Buchhaltung aus")
    datev = office_command(kinds, "datev", "einen Buchungsstapel für die Kanzlei", _datev)
    audit = office_command(kinds, "audit", "Tabellen und Belege für die Betriebsprüfung", _audit)
    for parser, target in ((datev, "DATEI"), (audit, "ORDNER")):
        parser.add_argument("--from", dest="start", type=day, required=True, metavar="DATUM")
        parser.add_argument("--until", type=day, required=True, metavar="DATUM")
        parser.add_argument("--out", type=Path, required=True, metavar=target)
    datev.add_argument(
        "--debtors", type=Path, metavar="DATEI", help="schreibt die Debitoren dorthin"
    )
    datev.add_argument("--close", action="store_true", help="schließt den Zeitraum ab")


def _datev(office: Office, arguments: Arguments) -> Answer:
    from ewdesk.actions.bookkeeping.datev import DatevRequest, export_datev

    order = DatevRequest(start=arguments.start, end=arguments.until, close=arguments.close)
    done = export_datev(office, order, arguments.out, arguments.debtors, show_progress)
    size = german.count(done.bookings, "Buchung", "Buchungen")
    return Answer(
        [f"{size}. Gespeichert: {', '.join(map(str, done.files))}"],
        {"bookings": done.bookings, "files": done.files},
        warnings=done.warnings,
    )


def _audit(office: Office, arguments: Arguments) -> Answer:
    from ewdesk.actions.bookkeeping.audit import export_audit

    done = export_audit(office, arguments.start, arguments.until, arguments.out, show_progress)
    return Answer(
        [f"{done} Gespeichert in {arguments.out}"],
        {"bookings": done.postings, "documents": done.documents},
        warnings=done.warnings,
    )
