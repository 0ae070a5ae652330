"""The `import` commands."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.table_import import Imported, open_table
from ewdesk.actions.contracts.changes import contract_id
from ewdesk.actions.contracts.takeover import contract_import, item_import
from ewdesk.actions.metering import reading_import
from ewdesk.actions.metering.curves import messages, prices
from ewdesk.actions.payments import payment_import
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.utility import levy_import
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, group, office_command
from ewdesk.cli.payments import add_imports
from ewdesk.domain.base import german


def add_commands(commands: Commands) -> None:
    kinds = group(commands, "import", "liest Dateien ein")
    add_imports(kinds)
    parser = office_command(kinds, "tariff", "Tarife aus TOML-Dateien", _tariffs)
    parser.add_argument("files", nargs="+", type=Path, metavar="DATEI")
    parser = office_command(
        kinds, "contracts", "Verträge aus Tabellen, alle oder keinen", _contracts
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="DATEI")
    parser.add_argument(
        "--replace", action="store_true", help="ergänzt und berichtigt Übernommenes"
    )
    parser.add_argument("--draft", action="store_true", help="zeigt nur, was folgen würde")
    for name, text, run in (
        ("levies", "Umlagen aus einer Tabelle", _levies),
        ("items", "offene Posten aus einer Tabelle, alle oder keinen", _items),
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


def _answer(
    result: Imported, one: str = "Zeile", many: str = "Zeilen", done: str = "übernommen"
) -> Answer:
    line = f"{german.count(result.imported, one, many)} {done}."
    if result.duplicates:
        line += f" Schon bekannt: {result.duplicates}."
    return Answer(
        [line, *(f"{name}: {value}" for name, value in result.totals.items())],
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
    return _answer(
        levy_import.import_levies(office, open_table(arguments.file, levy_import.LEVIES))
    )


def _contracts(office: Office, arguments: Arguments) -> Answer:
    table = contract_import.open_contracts(*arguments.files)
    result = contract_import.import_contracts(
        office, table, arguments.draft, show_progress, correct=arguments.replace
    )
    return _answer(result, done="in Ordnung" if arguments.draft else "übernommen")


def _items(office: Office, arguments: Arguments) -> Answer:
    table = open_table(arguments.file, item_import.ITEMS)
    return _answer(item_import.import_items(office, table, progress=show_progress))


def _payments(office: Office, arguments: Arguments) -> Answer:
    table = open_table(arguments.file, payment_import.PAYMENTS)
    return _answer(payment_import.import_payments(office, table, progress=show_progress))


def _readings(office: Office, arguments: Arguments) -> Answer:
    if messages.is_mscons(arguments.file):
        return _messages(office, messages.open_mscons(arguments.file), arguments)
    table = open_table(arguments.file, reading_import.READINGS)
    return _answer(
        reading_import.import_readings(
            office, table, progress=show_progress, correct=arguments.replace
        )
    )


def _messages(office: Office, found: list[messages.Message], arguments: Arguments) -> Answer:
    result = messages.import_messages(
        office, found, trial=False, progress=show_progress, correct=arguments.replace
    )
    return _answer(result, "Wert", "Werte")


def _curve(office: Office, arguments: Arguments) -> Answer:
    key = None if arguments.contract is None else contract_id(office, arguments.contract)
    return _messages(office, messages.open_curves(office, arguments.file, key), arguments)


def _prices(office: Office, arguments: Arguments) -> Answer:
    found = prices.open_prices(arguments.file)
    return _answer(
        prices.import_prices(office, found, correct=arguments.replace), "Preis", "Preise"
    )
