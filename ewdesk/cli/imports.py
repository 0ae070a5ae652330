"""The `import` commands."""

from pathlib import Path

from ewdesk.actions import tariffs
from ewdesk.actions.office import Office
from ewdesk.actions.takeover import contracts, levies, payments, readings
from ewdesk.actions.takeover.tables import Imported, open_table
from ewdesk.cli.answer import Answer, show_progress
from ewdesk.cli.arguments import Arguments, Commands, group, office_command
from ewdesk.cli.payments import add_imports
from ewdesk.domain import german


def add_commands(commands: Commands) -> None:
    kinds = group(commands, "import", "liest Dateien ein")
    add_imports(kinds)
    parser = office_command(kinds, "tariff", "Tarife aus TOML-Dateien", _tariffs)
    parser.add_argument("files", nargs="+", type=Path, metavar="DATEI")
    for name, text, run in (
        ("levies", "Umlagen aus einer Tabelle", _levies),
        ("contracts", "Verträge aus einer Tabelle, alle oder keinen", _contracts),
        ("payments", "Zahlungen aus einer Tabelle, alle oder keine", _payments),
        ("readings", "Zählerstände aus einer Tabelle", _readings),
    ):
        parser = office_command(kinds, name, text, run)
        parser.add_argument("file", type=Path, metavar="DATEI")
    parser.add_argument(
        "--replace",
        action="store_true",
        help="berichtigt nicht abgerechnete Stände desselben Tages",
    )


def _answer(result: Imported) -> Answer:
    line = f"{german.count(result.imported, 'Zeile', 'Zeilen')} übernommen."
    if result.duplicates:
        line += f" Schon bekannt: {result.duplicates}."
    return Answer(
        [line],
        {"imported": result.imported, "duplicates": result.duplicates},
        result.held,
        result.warnings,
    )


def _tariffs(office: Office, arguments: Arguments) -> Answer:
    warnings, count = tariffs.import_tariffs(office, arguments.files), len(arguments.files)
    return Answer(
        [f"{german.count(count, 'Tarif', 'Tarife')} übernommen."],
        {"imported": count},
        warnings=warnings,
    )


def _levies(office: Office, arguments: Arguments) -> Answer:
    return _answer(levies.import_levies(office, open_table(arguments.file, levies.LEVIES)))


def _contracts(office: Office, arguments: Arguments) -> Answer:
    table = open_table(arguments.file, contracts.CONTRACTS)
    return _answer(contracts.import_contracts(office, table, progress=show_progress))


def _payments(office: Office, arguments: Arguments) -> Answer:
    table = open_table(arguments.file, payments.PAYMENTS)
    return _answer(payments.import_payments(office, table, progress=show_progress))


def _readings(office: Office, arguments: Arguments) -> Answer:
    table = open_table(arguments.file, readings.READINGS)
    return _answer(
        readings.import_readings(office, table, progress=show_progress, correct=arguments.replace)
    )
