"""The command that opens a tour on a field laptop."""

from pathlib import Path

from ewdesk.cli.base.answer import Answer
from ewdesk.cli.base.arguments import Arguments, Commands, command, has_display
from ewdesk.domain.base.problems import Refused


def add_commands(commands: Commands) -> None:
    parser = command(commands, "tour", "öffnet eine Tour zum Ablesen, ohne Datenbank", tour)
    parser.add_argument("file", type=Path, metavar="DATEI")


def tour(arguments: Arguments) -> Answer:
    from ewdesk.gui.app.libraries import missing_libraries

    if not arguments.file.is_file():
        raise Refused(f"Die Datei „{arguments.file}“ gibt es nicht. Bitte Namen und Ordner prüfen.")
    if not has_display():
        raise Refused("Ohne Bildschirm lässt sich eine Tour nicht öffnen.")
    if advice := missing_libraries():
        raise Refused(advice)
    from ewdesk.gui.app.laptop import run

    run(arguments.file, arguments.date)
    return Answer()
