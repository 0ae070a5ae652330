"""The parser, in German, and the kinds of argument."""

import argparse
import getpass
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from msgspec.structs import replace

from ewdesk.cli.base.answer import Answer
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused

if TYPE_CHECKING:
    from ewdesk.actions.base.office import Office

Arguments = argparse.Namespace
Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

_TRANSLATIONS = {
    r"the following arguments are required": "Es fehlt",
    r"unrecognized arguments": "Unbekannte Angabe",
    r"invalid choice: (.*) \(choose from (.*)\)": r"\1 gibt es nicht. Möglich: \2",
    r"invalid int value: (.*)": r"\1 ist keine ganze Zahl",
    r"expected (one|at least one) argument": "Der Wert fehlt",
    r"one of the arguments (.*) is required": r"Eine dieser Angaben fehlt: \1",
    r"not allowed with argument": "Geht nicht zusammen mit",
    r"^argument ": "",
    r"^usage:": "Aufruf:",
    r"^positional arguments:": "Angaben:",
    r"^options:": "Optionen:",
    r"show this help message and exit": "zeigt diese Hilfe",
}


class WrongCall(Exception):
    pass


def _translated(text: str) -> str:
    for english, translation in _TRANSLATIONS.items():
        text = re.sub(english, translation, text, flags=re.MULTILINE)
    return text


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break once another option is added.
        super().__init__(allow_abbrev=False, **settings)

    def format_help(self) -> str:
        return _translated(super().format_help())

    def error(self, message: str) -> NoReturn:
        raise WrongCall(f"{_translated(message)}. Hilfe: {self.prog} --help")


def command(commands: Commands, name: str, text: str, run: Callable[[Arguments], Answer]) -> Parser:
    parser = commands.add_parser(name, help=text, description=text)
    parser.set_defaults(run=run)
    return parser


def office_command(
    commands: Commands, name: str, text: str, run: Callable[["Office", Arguments], Answer]
) -> Parser:
    """Add a command that works on the open database."""

    def opened(arguments: Arguments) -> Answer:
        from ewdesk.actions.letters.outbox import prepare_folder
        from ewdesk.actions.operation.tasks import NETWORK_DRIVE

        with logged_in(arguments) as office:
            if folder := getattr(arguments, "folder", None):
                prepare_folder(folder)
            answer = run(office, arguments)
            if office.database.address.on_network_drive:
                return replace(answer, warnings=[*answer.warnings, NETWORK_DRIVE])
            return answer

    return command(commands, name, text, opened)


@contextmanager
def logged_in(arguments: Arguments) -> Iterator["Office"]:
    """Open the office, with its user logged in if it has users."""
    from ewdesk.actions.operation import users
    from ewdesk.actions.operation.opening import open_office

    with open_office(arguments.db, arguments.date) as office:
        office.lenient = not arguments.strict
        if office.has_users:
            if not (name := arguments.user or os.environ.get("EWDESK_USER")):
                raise Refused("Bitte mit --user NAME oder EWDESK_USER angeben, wer Sie sind.")
            users.log_in(office, name, secret("EWDESK_PASSWORD", f"Passwort von {name}"))
        yield office


def secret(variable: str, what: str) -> str:
    """Get a secret from the environment or terminal. An option would show to everyone."""
    if value := os.environ.get(variable):
        return value
    with suppress(EOFError):
        if sys.stdin and sys.stdin.isatty():
            return getpass.getpass(f"{what}: ")
    raise Refused(f"Das {what} fehlt. Bitte im Terminal eingeben oder {variable} setzen.")


def group(commands: Commands, name: str, text: str) -> Commands:
    return commands.add_parser(name, help=text, description=text).add_subparsers(
        required=True, metavar="WAS"
    )


def add_folder(parser: Parser) -> None:
    parser.add_argument(
        "--out", dest="folder", type=Path, metavar="ORDNER", help="schreibt die PDFs auch dorthin"
    )


def add_contract(parser: Parser) -> None:
    parser.add_argument("contract", metavar="NR", help="Vertragsnummer")


def day(text: str) -> date:
    try:
        if not re.search(r"\d{4}", text):
            raise ValueError(text)
        return german.parse_day(text, date.today())
    except ValueError:
        raise argparse.ArgumentTypeError(f"„{text}“ ist kein Datum. Beispiel: 2025-12-31") from None


def amount(text: str) -> Decimal:
    try:
        # On the command line a dot is a decimal point, unless a comma follows it.
        return (
            Decimal(text)
            if re.fullmatch(r"-?[0-9]{1,12}\.[0-9]{1,9}", text)
            else german.parse_number(text)
        )
    except ValueError:
        raise argparse.ArgumentTypeError(f"„{text}“ ist kein Betrag. Beispiel: 80.50") from None


def has_display() -> bool:
    names = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    return not sys.platform.startswith("linux") or any(map(os.environ.get, names))
