"""The `import` commands."""

from pathlib import Path

from ewdesk.actions import tariffs
from ewdesk.actions.contracts.changes import contract_id
from ewdesk.actions.office import Office
from ewdesk.actions.smart import messages, prices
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
    ):
        office_command(kinds, name, text, run).add_argument("file", type=Path, metavar="DATEI")
    for name, text, run in (
        ("readings", "Zählerstände aus einer Tabelle, oder MSCONS", _readings),
        ("prices", "Börsenpreise von SMARD, ENTSO-E, Energy-Charts oder aWATTar", _prices),
        ("curve", "Lastgänge aus einer Tabelle", _curve),
    ):
        parser = office_command(kinds, name, text, run)
        parser.add_argument("file", type=Path, metavar="DATEI")
        parser.add_argument(
            "--replace", action="store_true", help="berichtigt nicht abgerechnete Werte"
        )
    parser.add_argument("--contract", metavar="NR", help="wenn die Tabelle keine Lokation nennt")


def _answer(result: Imported, one: str = "Zeile", many: str = "Zeilen") -> Answer:
    line = f"{german.count(result.imported, one, many)} übernommen."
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
    if messages.is_mscons(arguments.file):
        return _messages(office, messages.open_mscons(arguments.file), arguments)
    table = open_table(arguments.file, readings.READINGS)
    return _answer(
        readings.import_readings(office, table, progress=show_progress, correct=arguments.replace)
    )


def _messages(office: Office, found: list[messages.Message], arguments: Arguments) -> Answer:
    result = messages.import_messages(office, found, False, show_progress, arguments.replace)
    return _answer(result, "Wert", "Werte")


def _curve(office: Office, arguments: Arguments) -> Answer:
    key = None if arguments.contract is None else contract_id(office, arguments.contract)
    return _messages(office, messages.open_curves(office, arguments.file, key), arguments)


def _prices(office: Office, arguments: Arguments) -> Answer:
    found = prices.open_prices(arguments.file)
    return _answer(
        prices.import_prices(office, found, correct=arguments.replace), "Preis", "Preise"
    )
