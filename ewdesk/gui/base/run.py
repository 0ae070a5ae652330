"""The course of every run: check, draft with exceptions, look at any PDF, confirm."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QTabWidget

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome, Remark
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Form, Item
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import Action, Designed, button, column, say

T = TypeVar("T")
STALE = "Seit diesem Entwurf wurden Daten geändert. Bitte rechnen Sie ihn neu."
_PAGES = {"levies": "settings/levies", "tariff": "tariffs", "prices": "smart/prices"}
_TABS = {
    "reading": "meters",
    "doubt": "meters",
    "hold": "holds",
    "mandate": "mandates",
    "account": "account",
    "sperrung": "sperrung",
    "curve": "curve",
    "documents": "documents",
    "wallbox": "wallbox",
    "privacy": "privacy",
}


class RunPane(Pane, Generic[T]):
    """A subclass says how to draft, sum up and issue."""

    def __init__(
        self,
        shell: Shell,
        title: str,
        columns: Sequence[Column[T]],
        options: Sequence[Sequence[Item]],
        confirm: str,
    ) -> None:
        super().__init__()
        self.shell, self.title = shell, title
        self.outcome: Outcome[T] | None = None
        self.values: Values = {}
        frame = Designed("run")
        column(frame, on=self)
        self.form = Form(self, shell.office.today)
        frame.part(QHBoxLayout, "options").addWidget(self.form.panel(*options))
        self.form.update()
        self.form.edited.connect(lambda _: self.show_outcome(None))
        self.drafts = ListPane(shell, Table(title, columns, tickable=True))
        self.exceptions = ListPane(shell, _exceptions())
        self.exceptions.add_for_row("Beheben", self._remedy, default=True)
        self._tabs = frame.part(QTabWidget, "tabs")
        self._tabs.addTab(self.drafts, "")
        self._tabs.addTab(self.exceptions, "")
        self.notice, self.summary = frame.part(QLabel, "notice"), frame.part(QLabel, "summary")
        for name in ("draft", "confirm"):
            frame.part(QPushButton, name).setAutoDefault(True)  # so that Enter presses it
        self.start_at = draft = frame.part(QPushButton, "draft")
        draft.clicked.connect(self.start)
        self._options = frame.part(QHBoxLayout, "start")
        self.confirm = frame.part(QPushButton, "confirm")
        self.confirm.setText(confirm)
        self.confirm.clicked.connect(
            lambda: shell.guarded(lambda: self.issue(self.drafts.table.ticked))()
        )
        self.drafts.table.ticks_changed.connect(self._sum_up)
        self.drafts.add_for_row("Alle wählen", lambda _: self.drafts.table.tick(lambda _: True))
        self.drafts.add_for_row("Keine wählen", lambda _: self.drafts.table.tick(lambda _: False))

    def add_option(self, text: str, action: Action) -> None:
        """A button for what comes before a draft."""
        self._options.insertWidget(
            self._options.count() - 1, button(text, self.shell.guarded(action))
        )

    def check(self) -> Sequence[str]:
        """What to know before a draft."""
        return ()

    def draft(self, values: Values, progress: Progress) -> Outcome[T]:
        """Runs off the window's thread."""
        return Outcome()

    def proposes(self, row: T) -> bool:
        """Whether a new draft has it ticked."""
        return True

    def describe(self, rows: Sequence[T]) -> str:
        return ""

    def issue(self, rows: Sequence[T]) -> None:
        """Ask for confirmation, and carry the run out."""

    def carry_out(
        self,
        title: str,
        question: str,
        confirm: str,
        work: Callable[[Progress], Outcome[T]],
        told: Callable[[int], str],
    ) -> None:
        """For `issue`. Afterwards only the exceptions stay on view."""

        def done(outcome: Outcome[T]) -> None:
            self.show_held(outcome.held)
            self.shell.finish(("Angehalten. " if outcome.stopped else "") + told(len(outcome.rows)))

        self.shell.confirm(title, question, confirm, lambda: self.shell.work(title, work, done))

    def show_held(self, held: list[Remark]) -> None:
        """After a run: its exceptions, without a draft."""
        self.show_outcome(Outcome(held=held) if held else None)

    def start(self) -> None:
        try:
            values = self.values = self.form.values()
        except Refused as refusal:
            self.form.show_problems(refusal.problems)
            return
        self.shell.work(
            "Der Entwurf wird gerechnet",
            lambda progress: self.draft(values, progress),
            self.show_outcome,
        )

    def show_outcome(self, outcome: Outcome[T] | None) -> None:
        self.outcome = outcome
        shown = outcome or Outcome()
        self.drafts.table.empty = (
            "Für diese Auswahl ist nichts zu tun."
            if outcome
            else "Rechnen Sie zuerst den Entwurf. Dabei wird noch nichts gebucht oder versandt."
        )
        self.drafts.table.show_rows(shown.rows)
        self.drafts.table.tick(self.proposes)
        self.exceptions.table.show_rows([*shown.held, *shown.notes])
        self._tabs.setTabText(0, f"{self.title} ({len(shown.rows)})")
        self._tabs.setTabText(1, f"Ausnahmen ({len(shown.held) + len(shown.notes)})")
        self._tabs.setCurrentIndex(1 if shown.held and not shown.rows else 0)
        self.refresh()

    def refresh(self) -> None:
        if not self._tabs.tabText(0):
            self.show_outcome(None)
            return
        warnings = self.outcome.warnings if self.outcome else self.check()
        stale = self._is_stale() and self.outcome is not None and bool(self.outcome.rows)
        say(
            self.notice, STALE if stale else "\n".join(warnings[:4]), "alarm" if stale else "banner"
        )
        self._sum_up()

    def _is_stale(self) -> bool:
        return self.outcome is not None and self.outcome.stamp != self.shell.office.stamp()

    def _sum_up(self) -> None:
        rows = self.drafts.table.ticked
        self.summary.setText(self.describe(rows) if rows else "")
        self.confirm.setEnabled(bool(rows) and not self._is_stale())

    def _remedy(self, held: Remark) -> None:
        if page := _PAGES.get(held.problem.field):
            self.shell.go(page)
        else:
            self.shell.open_contract(held.contract_id, _TABS.get(held.problem.field, ""))


def _exceptions() -> Table[Remark]:
    return Table[Remark](
        "Ausnahmen",
        [
            Column("Vertrag", lambda held: held.problem.contract),
            Column("Kunde", lambda held: held.customer),
            Column("Grund und Abhilfe", lambda held: held.problem.reason, wide=True),
        ],
        "Keine Ausnahmen.",
        wrap=True,
    )
