"""The `ewdesk` command. Only a command that opens the window loads Qt."""

import gc
import io
import multiprocessing
import os
import sys
from collections.abc import Sequence

from ewdesk import paths
from ewdesk.cli import (
    billing,
    bookkeeping,
    contracts,
    customers,
    dunning,
    letters,
    metering,
    payments,
)
from ewdesk.cli.app import imports, start
from ewdesk.cli.base.answer import WRONG_CALL, Answer, show
from ewdesk.cli.base.arguments import Parser, WrongCall, day
from ewdesk.cli.operation import backups, check
from ewdesk.domain.base.problems import Problem, Refused

gc.freeze()  # what was imported stays, so no collection need look at it, not even at exit


def build_parser() -> Parser:
    parser = Parser(prog="ewdesk", description="Ohne Befehl öffnet sich das Fenster.")
    parser.add_argument(
        "--db",
        dest="chosen_db",
        metavar="DATEI",
        help="die Datenbank, auch als postgresql://…; sonst EWDESK_DB oder der Datenordner",
    )
    parser.add_argument("--date", type=day, metavar="DATUM", help="der Geschäftstag; sonst heute")
    parser.add_argument("--user", metavar="NAME", help="wer sich anmeldet; sonst EWDESK_USER")
    parser.add_argument(
        "--strict", action="store_true", help="hält an, was das Fenster abwählen würde"
    )
    parser.add_argument("--json", action="store_true", help="antwortet mit einem JSON-Objekt")
    parser.set_defaults(run=start.window)
    commands = parser.add_subparsers(metavar="BEFEHL")
    for subject in (
        start,
        imports,
        billing,
        customers,
        payments,
        dunning,
        contracts,
        metering,
        bookkeeping,
        letters,
        check,
        backups,
    ):
        subject.add_commands(commands)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    os.umask(0o077)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console lacks many letters
    words = sys.argv[1:] if words is None else words
    try:
        arguments = build_parser().parse_args(words)
    except WrongCall as error:
        show(Answer(problems=[Problem(str(error))]), "--json" in words)
        return WRONG_CALL
    try:
        arguments.db = arguments.chosen_db or paths.default_database()
        answer: Answer = arguments.run(arguments)
    except Refused as refusal:
        answer = Answer(problems=refusal.problems)
    except KeyboardInterrupt:
        answer = Answer(problems=[Problem("Abgebrochen. Was fertig war, ist gespeichert.")])
    except Exception as error:
        from ewdesk.actions.base.faults import record_fault

        answer = Answer(problems=[Problem(record_fault(error))])
    show(answer, arguments.json)
    return answer.status
