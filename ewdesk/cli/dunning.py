"""The commands for Mahnungen and Sperrungen. Ordering a cut takes a person, in the window."""

from collections.abc import Callable
from functools import partial

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import contract_id
from ewdesk.actions.dunning import mahnlauf, sperrung
from ewdesk.cli.base.answer import Answer, pdf_paths
from ewdesk.cli.base.arguments import (
    Arguments,
    Commands,
    add_contract,
    add_folder,
    group,
    office_command,
)
from ewdesk.cli.base.runs import carry_out, run_answer
from ewdesk.domain.base import german


def add_commands(commands: Commands) -> None:
    parser = office_command(commands, "dun", "schreibt die fälligen Mahnungen", _dun)
    parser.add_argument("--draft", action="store_true", help="nur ein Entwurf, der nichts ändert")
    add_folder(parser)
    steps = group(commands, "sperrung", "prüft eine Sperrung, droht sie an oder kündigt sie an")
    add_contract(office_command(steps, "check", "vergleicht Rückstand und Schwelle", _check))
    for name, text, step in (
        ("warn", "schreibt die Androhung", sperrung.warn),
        ("announce", "schreibt die Ankündigung", sperrung.announce),
    ):
        parser = office_command(steps, name, text, partial(_step, step))
        add_contract(parser)
        add_folder(parser)


def _dun(office: Office, arguments: Arguments) -> Answer:
    outcome = carry_out(mahnlauf.Mahnlauf(), office, arguments)
    pdfs, letters, lines = pdf_paths(office, outcome.documents, arguments.folder), [], []
    for row in outcome.rows:
        figures = {key: getattr(row.figures, key) for key in ("level", "fee", "total")}
        letters.append({"contract": row.contract, **figures, "pdf": pdfs.get(row.document_id)})
        lines.append(f"{row.contract}  Stufe {row.figures.level}  {german.euro(row.figures.total)}")
    lines.append(german.count(len(letters), "Mahnung", "Mahnungen"))
    return run_answer(outcome, lines, {"letters": letters})


def _check(office: Office, arguments: Arguments) -> Answer:
    case = sperrung.case_of(office, contract_id(office, arguments.contract))
    lines = [
        f"{'ja  ' if condition.met else 'nein'}  {condition.text}"
        for condition in case.conditions()
    ]
    return Answer(
        lines, {"arrears": case.arrears, "threshold": case.threshold, "reached": case.reached}
    )


def _step(
    step: Callable[[Office, int], sperrung.Letters], office: Office, arguments: Arguments
) -> Answer:
    letters = step(office, contract_id(office, arguments.contract))
    pdfs = pdf_paths(office, [document.id for document in letters.documents], arguments.folder)
    lines = [
        *(f"{d.number}  {d.title}" for d in letters.documents),
        f"Frühester Tag der Sperrung: {german.day(letters.earliest)}",
    ]
    return Answer(lines, {"earliest": letters.earliest, "pdf": pdfs.get(letters.documents[0].id)})
