"""The Mahnwesen page and its tabs."""

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.dunning import mahnlauf, ratenplan, sperrung
from ewdesk.actions.dunning.mahnlauf import Arrears
from ewdesk.domain.dunning.sperrung import CLOSED, Sperrung, Stage
from ewdesk.gui.base.pane import ListPane, Page, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.dunning.agreements import plans_table
from ewdesk.gui.dunning.run import MahnlaufPane


def _arrears(shell: Shell) -> Pane:
    columns: list[Column[Proposal[Arrears]]] = [
        Column("Vertrag", lambda row: row.contract),
        Column("Kunde", lambda row: row.customer, wide=True),
        Column("Fällig seit", lambda row: row.figures.oldest),
        Column("Mahnstufe", lambda row: row.figures.level or None, str),
        money("Überfällig", lambda row: row.figures.total),
        Column("Stand", lambda row: row.figures.note),
    ]
    pane = ListPane(
        shell, Table("Rückstände", columns, "„Rückstände ermitteln“ zeigt, wer überfällig ist.")
    )

    def show(rows: list[Proposal[Arrears]]) -> None:
        pane.table.empty = "Niemand ist im Rückstand."
        pane.table.show_rows(rows)

    pane.add(
        "Rückstände ermitteln",
        lambda: shell.work(
            "Die Konten werden geprüft",
            lambda progress: mahnlauf.list_arrears(shell.office, progress),
            show,
        ),
    )
    pane.link_contract(lambda row: row.key, "sperrung")
    return pane


def _cases(shell: Shell) -> Pane:
    columns: list[Column[tuple[Sperrung, str]]] = [
        Column("Kunde", lambda row: row[1], wide=True),
        Column("Stand", lambda row: row[0].stage.label),
        Column("Seit", lambda row: row[0].since),
        Column("Angekündigt ab", lambda row: row[0].named_day),
        Column("Hinweis", lambda row: row[0].remark, wide=True),
    ]
    tones = {Stage.RECALL: "bad", Stage.CUT: "bad", **dict.fromkeys(CLOSED, "muted")}
    table = Table(
        "Sperrungen",
        columns,
        "Keine Sperrung läuft. Eine neue beginnen Sie beim Kunden, unter Konto › Sperrung.",
        lambda row: tones.get(row[0].stage, ""),
        wrap=True,
    )
    pane = ListPane(shell, table, lambda: sperrung.list_cases(shell.office))
    pane.link_contract(lambda row: row[0].contract_id, "sperrung")
    return pane


def _plans(shell: Shell) -> Pane:
    table = plans_table(
        "Kein Ratenplan. Einen neuen vereinbaren Sie beim Kunden, unter Konto › Raten."
    )
    pane = ListPane(shell, table, lambda: ratenplan.list_plans(shell.office))
    pane.link_contract(lambda row: row.plan.contract_id, "agreements")
    return pane


class DunningPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Mahnwesen", "Mahnungen, Sperrungen und Ratenpläne.")
        self.add_tab("run", "Mahnlauf", MahnlaufPane(shell))
        self.add_tab("arrears", "Rückstände", _arrears(shell))
        self.add_tab("cases", "Sperrungen", _cases(shell))
        self.add_tab("plans", "Ratenpläne", _plans(shell))
