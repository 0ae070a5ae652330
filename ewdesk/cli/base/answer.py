"""A command's result, as German lines or as one JSON object."""

import json
import sys
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters import outbox
from ewdesk.domain.base.problems import Problem

DONE, REFUSED, WRONG_CALL, HELD = 0, 1, 2, 3


class Answer(Struct, frozen=True):
    """A command's result. `held` is none for a command that never holds anything."""

    lines: Sequence[str] = ()
    data: dict[str, object] = {}
    held: Sequence[Problem] | None = None
    warnings: Sequence[str] = ()
    problems: Sequence[Problem] = ()

    @property
    def status(self) -> int:
        if self.problems:
            return REFUSED
        return HELD if self.held else DONE


def show(answer: Answer, as_json: bool) -> None:
    if as_json and sys.stdout:
        body = dict(answer.data)
        if answer.held is not None:
            body["held"] = [_finding(problem) for problem in answer.held]
        if answer.problems:
            body["problems"] = [_finding(problem) for problem in answer.problems]
        if answer.warnings:
            body["warnings"] = list(answer.warnings)
        json.dump(body, sys.stdout, default=_plain)  # piece by piece, since a run's answer is large
        print()
        return
    for line in (*answer.lines, *(f"Wartet: {problem}" for problem in answer.held or ())):
        print(line)
    for line in (*(f"Hinweis: {text}" for text in answer.warnings), *map(str, answer.problems)):
        print(line, file=sys.stderr)


def show_progress(done: int, total: int) -> bool:
    if sys.stderr and sys.stderr.isatty() and total > 200 and done % 100 == 0:
        print(f"{done} von {total}", end="\r", file=sys.stderr, flush=True)
    return True


def _finding(problem: Problem) -> dict[str, object]:
    places = {"row": problem.row, "contract": problem.contract}
    return {"reason": problem.reason} | {key: value for key, value in places.items() if value}


def _plain(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date | Path):
        return str(value)
    raise TypeError(type(value))


def pdf_paths(office: Office, ids: Sequence[int], folder: Path | None) -> dict[int, Path]:
    return outbox.save_documents(office, [key for key in ids if key], folder) if folder else {}
