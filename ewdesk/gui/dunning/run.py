"""The Mahnlauf, from draft to letters."""

from collections.abc import Sequence

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.dunning.mahnlauf import Row
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money


def _letters(count: int) -> str:
    return german.count(count, "Mahnung", "Mahnungen")


class DunningRun(RunPane[Row]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column("Stufe", lambda row: row.level, str),
            Column("Fällig seit", lambda row: row.oldest),
            money("Kosten", lambda row: row.fee),
            money("Zu zahlen", lambda row: row.total),
            Column("Hinweis", lambda row: row.note),
        ]
        note = Note(
            "Ein Mahnlauf schreibt nur Mahnungen. Gesperrt wird nie von selbst.", role="muted"
        )
        super().__init__(shell, "Mahnungen", columns, [[note]], "Mahnungen schreiben …")
        self.drafts.add_for_row(
            "PDF ansehen",
            lambda row: shell.preview("Entwurf", mahnlauf.preview(shell.office, row.contract_id)),
            default=True,
        )
        self.drafts.add_for_row(
            "Zum Kunden", lambda row: shell.open_contract(row.contract_id, "account")
        )

    def check(self) -> Sequence[str]:
        return mahnlauf.check_run(self.shell.office)

    def draft(self, values: Values, progress: Progress) -> Outcome[Row]:
        return mahnlauf.draft_run(self.shell.office, progress)

    def proposes(self, row: Row) -> bool:
        return not row.may_wait

    def describe(self, rows: Sequence[Row]) -> str:
        return (
            f"{_letters(len(rows))} über {german.euro(total(row.total for row in rows))}, darin "
            f"{german.euro(total(row.fee for row in rows))} neue Kosten."
        )

    def issue(self, rows: Sequence[Row]) -> None:
        office, approved = self.shell.office, {row.contract_id: row.total for row in rows}
        self.carry_out(
            "Mahnungen schreiben",
            "\n\n".join([self.describe(rows), *self.check()]),
            f"{_letters(len(rows))} schreiben",
            lambda progress: mahnlauf.issue_run(office, approved, progress),
            lambda count: f"{_letters(count)} im Postausgang.",
        )
