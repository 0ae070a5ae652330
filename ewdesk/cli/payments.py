"""The commands for debits, refunds and bank files."""

from functools import partial
from pathlib import Path

from msgspec.structs import asdict

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.curves import inspection
from ewdesk.actions.payments import sepa_export
from ewdesk.actions.payments.bank import statements
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, command, day, office_command
from ewdesk.cli.base.runs import carry_out, run_answer
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.payments.sepa import Direction


def add_commands(commands: Commands) -> None:
    for direction, text in (
        (Direction.DEBIT, "zieht fällige Beträge ein"),
        (Direction.REFUND, "zahlt Guthaben aus"),
    ):
        parser = office_command(commands, direction.value, text, partial(_export, direction))
        parser.add_argument(
            "--due", type=day, required=True, metavar="DATUM", help="Tag der Ausführung"
        )
        parser.add_argument(
            "--out", type=Path, required=True, metavar="DATEI", help="die Datei für die Bank"
        )
    command(
        commands, "inspect", "zeigt, was eine Bank-, MSCONS- oder Preisdatei enthält", _inspect
    ).add_argument("file", type=Path, metavar="DATEI")


def add_imports(kinds: Commands) -> None:
    parser = office_command(kinds, "bank", "einen Kontoauszug", _import)
    parser.add_argument("file", type=Path, metavar="DATEI")
    parser.add_argument(
        "--accept", action="store_true", help="bucht trotz Lücke, fremdem Konto oder falschem Saldo"
    )


def _export(direction: Direction, office: Office, arguments: Arguments) -> Answer:
    run = sepa_export.BankRun(direction, arguments.due, arguments.out)
    outcome = carry_out(run, office, arguments)
    count, amount = len(outcome.rows), total(row.figures.amount for row in outcome.rows)
    line = (
        f"{direction.label}: {count} über {german.euro(amount)} in {arguments.out}"
        if count
        else "Nichts zu tun; keine Datei geschrieben."
    )
    return run_answer(outcome, [line], {"count": count, "total": amount})


def _inspect(arguments: Arguments) -> Answer:
    if other := inspection.contents(arguments.file):
        name = "MSCONS" if other.kind == "mscons" else "Börsenpreise in €/MWh"
        values = german.count(other.values, "Wert", "Werte")
        return Answer([f"{name}: {values}, zusammen {german.number(other.sum)}."], asdict(other))
    found = statements.contents(statements.open_statements(arguments.file))
    balance = {True: "stimmt", False: "stimmt nicht", None: "ist nicht angegeben"}[found.balanced]
    line = (
        f"Kontoauszug mit {german.count(found.entries, 'Umsatz', 'Umsätzen')}: Eingänge "
        f"{german.euro(found.credits)}, "
        f"Ausgänge {german.euro(found.debits)}, Rücklastschriften: {found.returns}. Der Saldo "
        f"{balance}."
    )
    return Answer([line], {"kind": "bank", **asdict(found)})


def _import(office: Office, arguments: Arguments) -> Answer:
    try:
        booked = statements.import_statements(
            office, statements.open_statements(arguments.file), arguments.accept, show_progress
        )
    except statements.Doubtful as doubt:
        hint = "Nichts wurde gebucht. Mit --accept buchen Sie den Auszug trotzdem."
        return Answer(problems=doubt.problems, warnings=[hint])
    held = [
        Problem(
            f"{german.day(i.booked)}, {german.euro(i.amount)}, {i.detail.name or 'ohne Namen'}, "
            f"„{i.detail.text}“: {i.note}"
        )
        for i in booked.waiting
    ]
    return Answer(
        [str(booked)],
        {
            "entries": booked.contents.entries,
            "duplicates": booked.duplicates,
            "returns": booked.returns,
        },
        held,
    )
