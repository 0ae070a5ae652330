"""The mail merge, and the correction of Netzentgelte."""

from collections.abc import Sequence

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing.grid_fees import GridFeeRun
from ewdesk.actions.letters import templates
from ewdesk.actions.letters.free_letters import MailMerge
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.gui.base.choices import ALL, tariff_names
from ewdesk.gui.base.fields import Choice, Flag, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.run import LETTERS, RunPane, RunWords
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money
from ewdesk.gui.letters.templates import edit_text


class MergePane(RunPane[str]):
    def __init__(self, shell: Shell) -> None:
        self._text, self._tariff = Choice("text", "Brief", {}), Choice("tariff", "Tarif", {})
        columns: list[Column[Proposal[str]]] = [
            Column("Anschrift", lambda row: row.figures, wide=True)
        ]
        advertising = Flag("advertising", "Es ist Werbung", value=True)
        options: list[list[Item]] = [[self._text], [self._tariff], [advertising]]
        super().__init__(shell, LETTERS, columns, options, RunKind.MAIL_MERGE)
        self.add_option("Neuer Brieftext …", lambda: edit_text(shell))

    def refresh(self) -> None:
        self._own = templates.own_texts(self.shell.office)
        self._text.offer(
            {kind: text.title for kind, text in self._own.items()}
            or {None: "noch kein eigener Text"}
        )
        self._tariff.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def make_run(self, values: Values) -> MailMerge:
        if values["text"] is None:
            raise Refused("Bitte schreiben Sie zuerst mit „Neuer Brieftext“ einen Text.")
        text = self._own[values["text"]]
        return MailMerge(text=text, tariff_id=values["tariff"], advertising=values["advertising"])

    def sums(self, figures: Sequence[str]) -> str:
        return ", einer je Kunde"


class GridFeePane(RunPane[Money]):
    def __init__(self, shell: Shell) -> None:
        self._tariff = Choice("tariff", "Tarif", {})
        columns: list[Column[Proposal[Money]]] = [
            money("Unterschied, brutto", lambda row: row.figures)
        ]
        how = Note(
            "Tragen Sie das rückwirkende Netzentgelt zuerst im Tarif ein. Der Lauf "
            "vergleicht es mit den Rechnungen aus drei Jahren.",
            role="muted",
        )
        words = RunWords("Korrektur", "Korrekturen", "Korrekturen stellen")
        super().__init__(shell, words, columns, [[self._tariff], [how]], RunKind.GRID_FEES)

    def refresh(self) -> None:
        self._tariff.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def make_run(self, values: Values) -> GridFeeRun:
        return GridFeeRun(values["tariff"])

    def sums(self, figures: Sequence[Money]) -> str:
        return f" über {german.euro(total(figures))}"
