"""A contract's Ratenpläne."""

from ewdesk.actions.dunning import ratenplan, sperrung
from ewdesk.actions.dunning.ratenplan import PlanProgress
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.ratenplan import FEE_WARNING, PlanState
from ewdesk.gui.base.fields import Day, Flag, Whole
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.dunning.steps import rate_text

_WAITING = "wartet, bis die Rechnung fällig ist"


def plans_table(empty: str, named: bool = True) -> Table[PlanProgress]:
    columns: list[Column[PlanProgress]] = [
        Column("Kunde", lambda row: row.customer, wide=True),
        Column("Vom", lambda row: row.plan.day),
        Column(
            "Art",
            lambda row: "Abwendungsvereinbarung" if row.plan.abwendung else "Ratenplan",
            wide=not named,
        ),
        Column("Raten", lambda row: len(row.plan.rates), str),
        money("Summe", lambda row: row.plan.amount),
        money("Noch offen", lambda row: row.left or None),
        money("Im Rückstand", lambda row: row.behind or None),
        Column("Stand", lambda row: _WAITING if row.waiting else row.plan.state.label),
    ]
    return Table(
        "Ratenpläne",
        columns if named else columns[1:],
        empty,
        lambda row: "bad" if row.behind else "muted" if row.plan.ended else "",
    )


def agree(shell: Shell, contract_id: int) -> None:
    case = sperrung.case_of(shell.office, contract_id)
    amount = total(part for _, part in ratenplan.deferrable(case))
    if not amount:
        raise Refused("Es ist nichts offen, was sich in Raten zahlen ließe.")
    first, fee = ratenplan.first_rate_day(case.rules, case.today), ratenplan.fee_for(case, amount)
    mandate = case.supply.usable_mandate(first)
    items: list[Item] = [
        Whole("months", "Monatsraten", 6, required=True),
        Day("first", "Erste Rate am", first, required=True),
        Flag(
            "collect", "Die Raten per Lastschrift einziehen", bool(mandate), when=lambda _: mandate
        ),
        Note(lambda v: rate_text(amount + fee, v["months"]), "months"),
        Note(f"Darin {german.euro(fee)} Gebühr. {FEE_WARNING}" if fee else "", role="banner"),
    ]
    shell.ask(
        "Ratenplan vereinbaren",
        items,
        lambda v: ratenplan.agree(
            shell.office, contract_id, v["months"], v["first"], bool(v["collect"])
        ),
        "Vereinbaren",
        about(case.supply),
    )


def plans_pane(shell: Shell, focus: Focus) -> Pane:
    def accept(row: PlanProgress) -> None:
        shell.confirm(
            "Angebot angenommen",
            (
                "Liegt die Annahme in Textform vor? Dann darf nicht gesperrt werden, solange der "
                "Kunde die Raten und die laufenden Abschläge zahlt. Dazu zählen auch Abschläge, "
                "die seit dem Angebot fällig wurden; bitte weisen Sie ihn darauf hin."
            ),
            "Annahme vermerken",
            lambda: ratenplan.accept(shell.office, row.plan.id),
        )

    def end(row: PlanProgress) -> None:
        text = (
            f"Es fehlen {german.euro(row.behind)}. Mit dem Ende wird alles Offene fällig; der "
            "Kunde erhält einen Brief."
            if row.behind
            else (
                "Der Kunde hält den Plan ein. Beenden Sie ihn nur im Einvernehmen, etwa für "
                "einen neuen."
            )
        )
        shell.confirm(
            "Ratenplan beenden", text, "Beenden", lambda: ratenplan.end(shell.office, row.plan.id)
        )

    pane = ListPane(
        shell,
        plans_table("Kein Ratenplan.", named=False),
        lambda: ratenplan.list_plans(shell.office, focus.view.supply.contract.id),
    )
    pane.add("Ratenplan vereinbaren …", lambda: agree(shell, focus.view.supply.contract.id))
    pane.add_for_row(
        "Brief öffnen", lambda row: shell.show_document(row.plan.document_id), default=True
    )
    pane.add_for_row("Angenommen …", accept, lambda row: row.plan.state is PlanState.OFFERED)
    pane.add_for_row("Beenden …", end, lambda row: row.plan.state is PlanState.RUNNING)
    return pane
