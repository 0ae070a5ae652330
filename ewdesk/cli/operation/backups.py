"""The commands for backups and for moving the database."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.operation import backups, restoring
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import (
    Arguments,
    Commands,
    command,
    logged_in,
    office_command,
    secret,
)
from ewdesk.domain.base.problems import Problem


def add_commands(commands: Commands) -> None:
    office_command(commands, "backup", "sichert die Datenbank", _backup).add_argument(
        "file", type=Path, nargs="?", metavar="DATEI", help="sonst in die Sicherungsordner"
    )
    command(commands, "restore", "stellt eine Sicherung wieder her", _restore).add_argument(
        "file", type=Path, metavar="DATEI"
    )
    office_command(commands, "move", "zieht in eine andere Datenbank um", _move).add_argument(
        "target", metavar="ZIEL", help="postgresql://… oder eine Datei"
    )


def _backup(office: Office, arguments: Arguments) -> Answer:
    if arguments.file:
        saved = backups.back_up_to(office, arguments.file, show_progress)
    else:
        saved = backups.back_up(office, show_progress)
    held = [Problem(saved.warning)] if saved.warning else []
    return Answer([f"Gesichert und geprüft: {saved.path}"], {"file": saved.path}, held)


def _restore(arguments: Arguments) -> Answer:
    path, sealed = arguments.file, restoring.is_sealed(arguments.file)
    passphrase = secret("EWDESK_PASSPHRASE", "Kennwort der Sicherung") if sealed else ""
    try:
        with logged_in(arguments) as office:
            kept = restoring.restore(office, path, passphrase, show_progress)
    except restoring.Unusable:
        kept = restoring.rescue(arguments.db, path, passphrase, show_progress)
    return Answer([restoring.outcome(kept)], {"kept": kept}, warnings=[restoring.AFTERMATH])


def _move(office: Office, arguments: Arguments) -> Answer:
    name = restoring.move(office, arguments.target, show_progress)
    line = f"Das Werk liegt jetzt in {name}. Die alte Datenbank lässt sich nur noch lesen."
    return Answer([line], {"database": name})
