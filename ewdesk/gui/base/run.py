"""The course of every run: check, draft with exceptions, look at any PDF, confirm."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Generic

from msgspec import Struct
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QTabWidget

from ewdesk.actions.base.runs import STALE, F, Outcome, Proposal, Remark, Run, Ticks
from ewdesk.actions.letters import bulk
from ewdesk.actions.letters.bulk import FinishedRun
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.letters.documents import Document
from ewdesk.gui.base.dialog import Dialog
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Form, Item
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.remedies import go_to_remedy
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.undo import take_back_run
from ewdesk.gui.base.widgets import Action, Designed, button, column, filter_box, row, say


class RunWords(Struct, frozen=True):
    """What a run issues, and its button's text. `then` tells what follows from it."""

    one: str
    many: str
    button: str
    then: str = ""

    def count(self, number: int) -> str:
        return german.count(number, self.one, self.many)


LETTERS = RunWords("Brief", "Briefe", "Briefe schreiben")


class RunPane(Pane, Generic[F]):
    """Shows a run's proposals and decides nothing. A subclass makes the run from the form.

    With a `history`, a third tab lists the finished runs of that kind.
    """

    previews, numbers = True, "Vertrag"

    def __init__(
        self,
        shell: Shell,
        words: RunWords,
        columns: Sequence[Column[Proposal[F]]],
        options: Sequence[Sequence[Item]],
        history: RunKind | None,
    ) -> None:
        super().__init__()
        self.shell, self.words = shell, words
        self.outcome: Outcome[F] | None = None
        self._ticks, self._day = Ticks(), shell.office.today
        frame = Designed("run")
        column(frame, on=self)
        self.form = Form(self, shell.office.today)
        frame.part(QHBoxLayout, "options").addWidget(self.form.panel(*options))
        self.form.update()
        self.form.edited.connect(lambda _: self.show_outcome(None))
        self.drafts = self._drafts(columns)
        self.exceptions = ListPane(shell, _exceptions())
        self.exceptions.add_for_row("Beheben", self._remedy, default=True)
        self._tabs = frame.part(QTabWidget, "tabs")
        self._tabs.addTab(self.drafts, "")
        self._tabs.addTab(self.exceptions, "")
        if history:
            self._tabs.addTab(finished := _finished(shell, history), "Bisherige Läufe")
            self._tabs.currentChanged.connect(lambda tab: finished.refresh() if tab > 1 else None)
            shell.changed.connect(lambda: finished.refresh() if finished.isVisible() else None)
        self.notice, self.summary = frame.part(QLabel, "notice"), frame.part(QLabel, "summary")
        self.start_at, self.confirm = (frame.part(QPushButton, n) for n in ("draft", "confirm"))
        for widget, action in ((self.start_at, self.start), (self.confirm, self._confirm)):
            widget.setAutoDefault(True)  # so that Enter presses it
            widget.clicked.connect(shell.guarded(action))
        self.confirm.setText(f"{words.button} …")
        self._options = frame.part(QHBoxLayout, "start")

    @abstractmethod
    def make_run(self, values: Values) -> Run[F, Any]:
        """The run with the form's options."""

    def sums(self, figures: Sequence[F]) -> str:
        """What follows the number of the ticked rows."""
        return ""

    def describe(self, rows: Sequence[Proposal[F]]) -> str:
        return f"{self.words.count(len(rows))}{self.sums([row.figures for row in rows])}."

    def ask(self, rows: Sequence[Proposal[F]]) -> None:
        """Have the run confirmed, and `issue` it."""
        parts = self.describe(rows), self.words.then, *self.run.warnings(self.shell.office)[:3]
        title, confirm = (
            self.words.button,
            self.words.button.replace(self.words.many, self.words.count(len(rows))),
        )
        self.shell.confirm(
            title, "\n\n".join(filter(None, parts)), confirm, lambda: self.issue(rows)
        )

    def report(self, outcome: Outcome[F]) -> None:
        """Tell what the run has done."""
        self.shell.finish(f"{self.words.count(len(outcome.documents))} in den Postausgang gelegt.")

    def issue(self, rows: Sequence[Proposal[F]]) -> None:
        def done(outcome: Outcome[F]) -> None:
            left = Outcome[F]()
            left.held = list(dict.fromkeys([*(self.outcome or left).held, *outcome.held]))
            self.show_outcome(left if left.held else None)
            self.report(outcome)
            if outcome.stopped or len(outcome.rows) < len(rows):
                why = (
                    "Der Lauf wurde angehalten"
                    if outcome.stopped
                    else "Seit dem Entwurf hat sich etwas geändert"
                )
                rest = f"Nicht erledigt: {self.words.count(len(rows) - len(outcome.rows))}"
                self.shell.inform(rest, f"{why}. Ein neuer Entwurf zeigt, was noch zu tun ist.")

        self.shell.work(self.run.kind.label, partial(self.run.issue, self.shell.office, rows), done)

    def add_option(self, text: str, action: Action) -> None:
        """Add a button for what comes before a draft."""
        widget = button(text, self.shell.guarded(action))
        self._options.insertWidget(self._options.count() - 1, widget)

    def start(self) -> None:
        try:
            values = self.form.values()
        except Refused as refusal:
            self.form.show_problems(refusal.problems)
            return
        if self._day != self.shell.office.today:  # yesterday's choice was about another run
            self._ticks, self._day = Ticks(), self.shell.office.today
        self.run = self.make_run(values)
        draft = partial(self.run.draft, self.shell.office)
        self.shell.work("Der Entwurf wird gerechnet", draft, self.show_outcome)

    def show_outcome(self, outcome: Outcome[F] | None) -> None:
        self.outcome, shown = outcome, outcome or Outcome()
        waiting = (row.remark(row.wait) for row in shown.rows if row.wait)
        self._remarks = [*shown.held, *waiting, *shown.notes]
        self._tabs.setTabText(0, f"{self.words.many} ({len(shown.rows)})")
        self._tabs.setTabText(1, f"Ausnahmen ({len(self._remarks)})")
        self._tabs.setCurrentIndex(1 if shown.held and not shown.rows else 0)
        self._search()
        self.refresh()

    def refresh(self) -> None:
        if not self._tabs.tabText(0):
            self.show_outcome(None)
            return
        warnings = self.outcome.warnings if self.outcome else []
        with suppress(Refused):  # "Entwurf rechnen" says what the form lacks
            warnings = warnings or self.make_run(self.form.values()).warnings(self.shell.office)
        say(self.notice, "\n".join(warnings[:4]))
        self._tick()

    @property
    def ticked(self) -> list[Proposal[F]]:
        return [row for row in (self.outcome.rows if self.outcome else ()) if row in self._ticks]

    def open_customer(self, row: Proposal[F]) -> None:
        self.shell.open_contract(row.key)

    def _drafts(self, figures: Sequence[Column[Proposal[F]]]) -> ListPane[Proposal[F]]:
        columns: list[Column[Proposal[F]]] = [
            Column(self.numbers, lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            *figures,
            Column("Hinweis", lambda row: "siehe Ausnahmen" if row.wait else ""),
        ]
        table = Table(self.words.many, columns, is_ticked=lambda row: row in self._ticks)
        table.toggled.connect(lambda row: self._tick([row], ticked=row not in self._ticks))
        pane, self._filter = (
            ListPane(self.shell, table),
            filter_box("Name oder Nummer", self._search),
        )
        pane.buttons.addWidget(self._filter)
        pane.add_for_row("Alle wählen", lambda _: self._tick(table.rows, ticked=True))
        pane.add_for_row("Keine wählen", lambda _: self._tick(table.rows, ticked=False))
        if self.previews:
            pane.add_for_row("PDF ansehen", self._preview, default=True)
        pane.add_for_row("Zum Kunden", self.open_customer, default=not self.previews)
        return pane

    def _search(self) -> None:
        text, table = self._filter.text(), self.drafts.table
        first = "Rechnen Sie zuerst den Entwurf. Dabei wird noch nichts gebucht oder versandt."
        table.empty = "Nichts gefunden." if text else "Für diese Auswahl ist nichts zu tun."
        table.empty = table.empty if self.outcome else first
        rows = self.outcome.rows if self.outcome else ()
        table.show_rows([row for row in rows if has_words(text, row.contract, row.customer)])
        self.exceptions.table.show_rows(
            [one for each in self._remarks for one in each.one_by_one()]
        )

    def _tick(self, rows: Sequence[Proposal[F]] = (), *, ticked: bool = True) -> None:
        for each in rows:
            self._ticks.set(each, ticked=ticked)
        self.drafts.table.viewport().update()
        chosen = self.ticked
        left = len(self.outcome.rows) - len(chosen) if self.outcome else 0
        parts = self.describe(chosen) if chosen else "", f"Abgewählt: {left}." if left else ""
        self.summary.setText(" ".join(parts).strip())
        self.confirm.setEnabled(bool(chosen))

    def _confirm(self) -> None:
        self.ask(self.ticked)

    def _preview(self, row: Proposal[F]) -> None:
        self.shell.preview(
            f"Entwurf für {row.customer}", self.run.render(self.shell.office, row.key)
        )

    def _remedy(self, held: Remark) -> None:
        if held.problem.field == STALE.field:
            self.start()
        else:
            go_to_remedy(self.shell, held)


def has_words(wanted: str, *texts: str) -> bool:
    return not wanted or all(
        w in german.folded(" ".join(texts)) for w in german.folded(wanted).split()
    )


def open_run(shell: Shell, title: str, document_ids: Sequence[int]) -> None:
    """Show the documents of a finished run in a list that can be searched."""
    rows = bulk.documents_of(shell.office, document_ids)
    columns: list[Column[tuple[Document, str]]] = [
        Column("Nummer", lambda row: row[0].number),
        Column("Kunde", lambda row: row[1], wide=True),
        Column("Dokument", lambda row: row[0].title, wide=True),
        money("Betrag", lambda row: row[0].amount),
    ]

    def found() -> list[tuple[Document, str]]:
        return [row for row in rows if has_words(box.text(), row[0].number, row[1])]

    pane = ListPane(shell, Table("Dokumente des Laufs", columns, "Nichts gefunden."), found)
    pane.buttons.addWidget(box := filter_box("Name oder Nummer", pane.refresh))
    pane.add_for_row("PDF ansehen", lambda row: shell.show_document(row[0].id), default=True)
    dialog = Dialog(shell.top, title)
    close = row(None, button("Schließen", dialog.reject))
    column(pane, close, on=dialog, grow=0).setContentsMargins(16, 8, 16, 16)
    dialog.resize(900, 520)
    pane.refresh()
    dialog.open()


def _finished(shell: Shell, kind: RunKind) -> ListPane[FinishedRun]:
    columns: list[Column[FinishedRun]] = [
        Column("Am", lambda run: run.day),
        Column("Von", lambda run: run.author, wide=True),
        Column("Dokumente", lambda run: len(run.documents), german.number),
        Column("Zurückgenommen", lambda run: run.withdrawn or None, german.number),
    ]
    table = Table("Bisherige Läufe", columns, "Noch kein Lauf.")
    pane = ListPane(shell, table, lambda: bulk.finished_runs(shell.office, kind))
    pane.add_for_row(
        "Öffnen",
        lambda run: open_run(shell, f"Lauf vom {german.day(run.day)}", run.documents),
        default=True,
    )
    if kind is not RunKind.ERASURE:
        pane.add_for_row(
            "Rückgängig …",
            lambda run: take_back_run(
                shell, f"{kind.label} vom {german.day(run.day)}", run.documents
            ),
            lambda run: run.withdrawn < len(run.documents),
        )
    return pane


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
