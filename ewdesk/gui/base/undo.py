"""The one dialog for taking something back: a reason, the summary, and then the deed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.billing.storno import Cancellation
from ewdesk.actions.operation.summary import Summary, rehearse
from ewdesk.actions.operation.undo import taking_back
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.dialog import FormDialog
from ewdesk.gui.base.fields import Text, Values
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.summary import SummaryDialog

T = TypeVar("T")
TITLE, BUTTON = "Rückgängig machen", "Rückgängig …"
PREVIEWED = 20  # of a run's documents


def reason_field() -> Text:
    return Text(
        "reason", "Grund", required=True, hint="steht im Brief, falls der Kunde einen erhält"
    )


def ask_undo(shell: Shell, about: str, act: Callable[[str], object], *items: Item) -> FormDialog:
    """Ask for the reason. The action is summed up first, even if it writes no letter."""

    def submit(values: Values) -> object:
        result = act(values["reason"])
        return "Rückgängig gemacht.", *(result if isinstance(result, tuple) else [result])

    dialog = shell.ask(TITLE, [*items, reason_field()], submit, "Weiter", about)
    dialog.review = partial(shell.review, TITLE, TITLE, always=True)
    return dialog


def take_back(shell: Shell, target: Target, about: str) -> None:
    act = partial(taking_back.take_back, shell.office, target)
    with shell.office.rehearsing(always=True):  # an obstacle shows before a reason is typed
        act("Probe")
    ask_undo(shell, about, act)


def offer_undo(pane: ListPane[T], target: Callable[[T], Target], about: Callable[[T], str]) -> None:
    """Add the button to a list."""
    pane.add_for_row(
        BUTTON,
        lambda row: take_back(pane.shell, target(row), about(row)),
        lambda row: taking_back.can_take_back(pane.shell.office, target(row)),
    )


def take_back_run(shell: Shell, about: str, document_ids: Sequence[int]) -> None:
    office = shell.office

    def preview(values: Values) -> None:
        act = partial(taking_back.take_back_run, office, document_ids, values["reason"])
        trial = partial(rehearse, office, partial(act, most=PREVIEWED), always=True)
        shell.work("Die Folgen werden ermittelt", lambda _: trial(), partial(confirm, act))

    def confirm(act: Callable[[Progress], Cancellation], summary: Summary | Cancellation) -> None:
        if not isinstance(summary, Summary):
            raise Refused(*summary.held)
        if len(document_ids) > PREVIEWED:
            count = german.number(len(document_ids))
            whole = f"Er hat {count} Dokumente. Hier stehen die Folgen für die ersten {PREVIEWED}."
            summary = replace(
                summary, lines={"Der ganze Lauf wird zurückgenommen": [whole], **summary.lines}
            )
        dialog = SummaryDialog(shell.top, TITLE, summary, TITLE)
        dialog.accepted.connect(lambda: shell.work("Der Lauf wird zurückgenommen", act, done))
        dialog.open()

    def done(result: Cancellation) -> None:
        shell.finish(
            "Der Lauf ist zurückgenommen. Briefe, die das mitteilen müssen, liegen im Postausgang."
        )
        if result.held:
            shell.inform("Nicht zurückgenommen", "\n".join(map(str, result.held)))

    shell.ask(TITLE, [reason_field()], lambda values: values, "Weiter", about).succeeded.connect(
        preview
    )
