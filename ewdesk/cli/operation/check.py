"""The command that verifies the database."""

from ewdesk.actions.base.office import Office
from ewdesk.actions.operation.check import REMEDY, check
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, office_command


def add_commands(commands: Commands) -> None:
    office_command(commands, "check", "prüft Datei, Konten, Nummern, Archiv und Protokoll", _check)


def _check(office: Office, arguments: Arguments) -> Answer:
    verdict = check(office, show_progress)
    lines = [f"{part.title}: {part.summary}" for part in verdict.parts]
    lines.append(REMEDY if verdict.problems else f"Prüfsumme: {verdict.fingerprint}")
    return Answer(lines, problems=verdict.problems)
