"""Carrying out a run from the command line."""

from collections.abc import Sequence
from typing import Any

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.runs import Approval, F, Outcome, Run
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments


def carry_out(run: Run[F, Any], office: Office, arguments: Arguments) -> Outcome[F]:
    if getattr(arguments, "draft", False):
        return run.draft(office, show_progress, Approval(strict=arguments.strict))
    return run.issue(office, None, show_progress, strict=arguments.strict)


def run_answer(outcome: Outcome[Any], lines: Sequence[str], data: dict[str, object]) -> Answer:
    warnings = [*outcome.warnings, *(str(note.problem) for note in outcome.notes)]
    return Answer(lines, data, [held.problem for held in outcome.held], warnings)
