"""A report on screen: its choices, key figures, chart and tables."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from PySide6.QtWidgets import QFrame, QLineEdit, QTabWidget, QWidget

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.bookkeeping import papers
from ewdesk.actions.bookkeeping.ledger import is_small
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Report
from ewdesk.gui.base import files
from ewdesk.gui.base.chart import Chart
from ewdesk.gui.base.fields import Field, Values
from ewdesk.gui.base.form import Form
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import FactList, button, column, label, row, say

Row = Sequence[Cell]


def _table(listing: Listing) -> Table[Row]:
    """A listing's table. Its texts take the spare room, or in a summary the first column."""
    texts = [i for i, c in enumerate(listing.columns) if c.title in ("Kunde", "Posten", "Grund")]
    wide = [i for i in texts if not listing.columns[i].is_figure] or [0]
    columns: list[Column[Row]] = [
        Column(c.title, itemgetter(i), c.text if c.is_figure else None, wide=i in wide)
        for i, c in enumerate(listing.columns)
    ]
    totals = listing.rows[-1] if listing.summed else None
    table = Table(
        listing.title, columns, "Dazu gibt es nichts.", lambda r: "accent" if r is totals else ""
    )
    table.setSortingEnabled(not listing.summed)
    return table


class ReportPane(Pane):
    """A small utility's report is worked out as it comes into view, a large one's on request."""

    def __init__(
        self, shell: Shell, fields: Sequence[Field], make: Callable[[Values, Progress], Report]
    ) -> None:
        super().__init__()
        self._shell, self._make, self._stamp = shell, make, -1
        self._report: Report | None = None
        self.form = Form(self, shell.office.today)
        self._facts = FactList()
        self._chart = Chart("Diagramm")
        self._title, self._caption = label(role="heading"), label(role="muted")
        self._notes, self._tabs = label(role="muted"), QTabWidget()
        self._hint = label("„Berechnen“ erstellt den Bericht.", "info")
        self._tabs.setTabBarAutoHide(True)
        self._chart.setFixedHeight(124)
        self._outputs = [
            button("PDF ansehen", self._preview),
            button("Als Excel speichern …", self._export),
            button("Ablegen", self._file),
        ]
        self._outputs[1].setToolTip("Die gezeigte Tabelle als Excel- oder CSV-Datei speichern")
        self._outputs[2].setToolTip("Den Bericht mit einer Nummer ins Archiv legen")
        choices = QWidget()
        row(*(self.form.panel([field]) for field in fields), on=choices)
        for editor in choices.findChildren(QLineEdit):
            editor.returnPressed.connect(self._compute)
        self._title.setFixedWidth(330)
        top = QFrame()
        top.setProperty("role", "card")
        left, right = column(self._title, self._facts, None), column(self._caption, self._chart)
        row(left, right, on=top, grow=1).setContentsMargins(14, 10, 14, 6)
        self._result = QWidget()
        column(top, self._tabs, self._notes, on=self._result, grow=1)
        go = column(button("Berechnen", self._compute, primary=True), None)
        bar = row(choices, go, None, column(row(*self._outputs), None))
        layout = column(bar, self._hint, self._result, None, on=self)
        layout.setStretch(2, 1000)
        layout.setContentsMargins(0, 8, 0, 0)
        self._result.hide()
        self._enable()

    def refresh(self) -> None:
        if (stamp := self._shell.office.stamp()) == self._stamp:
            return
        if is_small(self._shell.office):
            self._stamp = stamp
            self._compute()
        elif self._report:
            say(self._hint, "Seit diesem Bericht haben sich die Daten geändert.", "banner")

    def _compute(self) -> None:
        try:
            values = self.form.values()
        except Refused as refusal:
            self.form.show_problems(refusal.problems)
            return
        self._shell.work(
            "Der Bericht wird berechnet", lambda progress: self._make(values, progress), self._show
        )

    def _show(self, report: Report) -> None:
        self._report, self._stamp = report, self._shell.office.stamp()
        say(self._hint, "")
        say(self._notes, " ".join(report.notes))
        self._title.setText(report.title)
        self._facts.show_facts(report.facts)
        say(
            self._caption,
            f"{report.chart.title} in {report.chart.unit}" if report.chart.values else "",
        )
        self._chart.show_values(report.chart.values, None)
        place = self._tabs.currentIndex()
        while old := self._tabs.widget(0):
            self._tabs.removeTab(0)
            old.deleteLater()
        for listing in report.listings:
            self._tabs.addTab(table := _table(listing), listing.title)
            table.show_rows(listing.rows)
            table.clearSelection()
        self._tabs.setCurrentIndex(place)
        self._result.show()
        self._enable()

    def _enable(self) -> None:
        for widget in self._outputs:
            widget.setEnabled(self._report is not None)

    def _preview(self) -> None:
        if report := self._report:
            self._shell.work(
                "Das PDF wird erstellt",
                lambda _: papers.report_pdf(self._shell.office, report),
                lambda pdf: self._shell.preview(report.title, pdf),
            )

    def _file(self) -> None:
        if report := self._report:
            self._shell.work(
                "Der Bericht wird abgelegt",
                lambda _: papers.file_report(self._shell.office, report),
                lambda document: self._shell.show_document(document.id),
            )

    def _export(self) -> None:
        if not self._report:
            return
        listing = self._report.listings[self._tabs.currentIndex()]
        name = ", ".join([self._report.title, *[listing.title] * (len(self._report.listings) > 1)])
        if path := files.ask_save(self, "Bericht speichern", f"{name}.xlsx", files.EXCEL):
            self._shell.work(
                "Der Bericht wird gespeichert",
                lambda _: papers.save_listing(self._shell.office, listing, path),
                lambda _: self._shell.tell(f"Gespeichert: {path}"),
            )
