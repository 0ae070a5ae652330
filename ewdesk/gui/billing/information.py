"""The run of Abrechnungsinformationen."""

from collections.abc import Sequence
from datetime import date

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing.information import InformationRun
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months, month_end
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.billing.information import Information
from ewdesk.gui.base.fields import Choice, Flag, Values
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.run import LETTERS, RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money


def past_months(today: date, count: int) -> dict[date, str]:
    """The months by their last days, from last month backwards."""
    ends = (month_end(add_months(today, -back)) for back in range(1, count + 1))
    return {end: german.month(end) for end in ends}


def _basis(row: Proposal[Information]) -> str:
    figures = row.figures
    return "geschätzt" if figures.estimated else "Lastgang" if figures.by_curve else "Zählerstände"


class InformationPane(RunPane[Information]):
    def __init__(self, shell: Shell) -> None:
        self._months = Choice("end", "Bis Ende", past_months(shell.office.today, 6))
        columns: list[Column[Proposal[Information]]] = [
            Column("Von", lambda row: row.figures.start),
            Column("Bis", lambda row: row.figures.end),
            Column("Grundlage", _basis),
            Column("kWh", lambda row: row.figures.kwh, lambda kwh: german.number(kwh, 0)),
            money("Kosten", lambda row: row.figures.gross),
        ]
        options: list[list[Item]] = [
            [self._months],
            [Flag("estimate", "Fehlende Stände schätzen", value=True)],
        ]
        super().__init__(shell, LETTERS, columns, options, RunKind.INFORMATION)

    def refresh(self) -> None:
        self._months.offer(past_months(self.shell.office.today, 6))
        super().refresh()

    def make_run(self, values: Values) -> InformationRun:
        return InformationRun(end=values["end"], estimate=values["estimate"])

    def sums(self, figures: Sequence[Information]) -> str:
        return ". Es wird nichts gefordert und nichts gebucht"
