"""The run of Abrechnungsinformationen."""

from collections.abc import Sequence
from datetime import date

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.billing import information
from ewdesk.actions.billing.information import Row
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months, month_end
from ewdesk.gui.base.fields import Choice, Flag, Values
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money


def past_months(today: date, count: int) -> dict[date, str]:
    """By their last days, from last month backwards."""
    ends = (month_end(add_months(today, -back)) for back in range(1, count + 1))
    return {end: german.month(end) for end in ends}


def _letters(count: int) -> str:
    return german.count(count, "Abrechnungsinformation", "Abrechnungsinformationen")


def _basis(row: Row) -> str:
    figures = row.figures
    return "geschätzt" if figures.estimated else "Lastgang" if figures.by_curve else "Zählerstände"


class InformationRun(RunPane[Row]):
    def __init__(self, shell: Shell) -> None:
        self._months = Choice("end", "Bis Ende", past_months(shell.office.today, 6))
        columns: list[Column[Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column("Von", lambda row: row.figures.start),
            Column("Bis", lambda row: row.figures.end),
            Column("Grundlage", _basis),
            Column("kWh", lambda row: row.figures.kwh, lambda kwh: german.number(kwh, 0)),
            money("Kosten", lambda row: row.figures.gross),
        ]
        options: list[list[Item]] = [
            [self._months],
            [Flag("estimate", "Fehlende Stände schätzen", True)],
        ]
        super().__init__(shell, "Briefe", columns, options, "Briefe schreiben …")
        self.drafts.add_for_row("PDF ansehen", self._preview, default=True)
        self.drafts.add_for_row("Zum Kunden", lambda row: shell.open_contract(row.contract_id))

    def refresh(self) -> None:
        self._months.offer(past_months(self.shell.office.today, 6))
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[Row]:
        return information.draft_run(self.shell.office, values["end"], values["estimate"], progress)

    def describe(self, rows: Sequence[Row]) -> str:
        return f"{_letters(len(rows))}. Es wird nichts gefordert und nichts gebucht."

    def issue(self, rows: Sequence[Row]) -> None:
        office, estimate = self.shell.office, self.values["estimate"]
        self.carry_out(
            "Abrechnungsinformationen schreiben",
            f"{_letters(len(rows))} in den Postausgang legen?",
            "Schreiben",
            lambda progress: information.issue_run(office, rows, estimate, progress),
            lambda count: f"{_letters(count)} in den Postausgang gelegt.",
        )

    def _preview(self, row: Row) -> None:
        pdf = information.preview(
            self.shell.office, row.contract_id, row.figures.end, self.values["estimate"]
        )
        self.shell.preview(f"Entwurf für {row.customer}", pdf)
