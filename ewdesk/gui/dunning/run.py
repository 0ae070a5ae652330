"""The Mahnlauf, from draft to letters."""

from collections.abc import Sequence

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.dunning.mahnlauf import Arrears, Mahnlauf
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.runs import RunKind
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.run import RunPane, RunWords
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money


class MahnlaufPane(RunPane[Arrears]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Proposal[Arrears]]] = [
            Column("Stufe", lambda row: row.figures.level, str),
            Column("Fällig seit", lambda row: row.figures.oldest),
            money("Kosten", lambda row: row.figures.fee),
            money("Zu zahlen", lambda row: row.figures.total),
            Column("Zahlweise", lambda row: row.figures.note),
        ]
        note = Note(
            "Ein Mahnlauf schreibt nur Mahnungen. Gesperrt wird nie von selbst.", role="muted"
        )
        words = RunWords("Mahnung", "Mahnungen", "Mahnungen schreiben")
        super().__init__(shell, words, columns, [[note]], RunKind.MAHNUNGEN)

    def make_run(self, values: Values) -> Mahnlauf:
        return Mahnlauf()

    def sums(self, figures: Sequence[Arrears]) -> str:
        owed, fees = total(each.total for each in figures), total(each.fee for each in figures)
        return f" über {german.euro(owed)}, darin {german.euro(fees)} neue Kosten"

    def open_customer(self, row: Proposal[Arrears]) -> None:
        self.shell.open_contract(row.key, "account")
