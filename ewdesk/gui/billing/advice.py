"""The contracts whose Abschlag is too low."""

from ewdesk.actions.app.overview import contract_view
from ewdesk.actions.billing import abschlag_advice
from ewdesk.actions.billing.abschlag_advice import AtRisk
from ewdesk.domain.base import german
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.customers.abschlag import change_abschlag


class AdvicePane(ListPane[AtRisk]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[AtRisk]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column(
                "Grundlage",
                lambda row: (
                    f"Stand vom {german.day(row.advice.read_on)}"
                    if row.advice.read_on
                    else "bisheriger Verbrauch"
                ),
            ),
            Column("Rechnung zum", lambda row: row.advice.end),
            money("Nachzahlung", lambda row: row.advice.balance),
            Column(
                "Abschlag",
                lambda row: row.advice.current,
                lambda amount: german.euro(amount) if amount else "kein Plan",
            ),
            money("Vorschlag", lambda row: row.advice.even),
        ]
        super().__init__(
            shell,
            Table(
                "Abschläge prüfen",
                columns,
                "„Verträge prüfen“ findet, wem eine hohe Nachzahlung droht und wer keinen "
                "Abschlagsplan hat.",
            ),
        )
        self.add(
            "Verträge prüfen",
            lambda: shell.work(
                "Die Verträge werden geprüft",
                lambda progress: abschlag_advice.contracts_at_risk(shell.office, progress),
                self._show,
            ),
        )
        self.add_for_row("Abschlag ändern …", self._change, default=True)
        self.link_contract(lambda row: row.contract_id, default=False)

    def _show(self, rows: list[AtRisk]) -> None:
        self.table.empty = (
            "Bei keinem Vertrag droht eine hohe Nachzahlung, und jeder hat einen Plan."
        )
        self.table.show_rows(rows)

    def _change(self, row: AtRisk) -> None:
        dialog = change_abschlag(
            self.shell, contract_view(self.shell.office, row.contract_id), row.advice.even
        )
        dialog.accepted.connect(
            lambda: self._show([other for other in self.table.rows if other is not row])
        )
