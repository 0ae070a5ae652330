"""The Zahlungen page."""

from ewdesk.actions.payments.bank.statements import last_statement_day
from ewdesk.domain.base import german
from ewdesk.domain.payments.sepa import Direction
from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import say
from ewdesk.gui.payments.clearing import AllItems, Clearing, read_statement
from ewdesk.gui.payments.sepa import BankPane, Runs
from ewdesk.gui.payments.till import TillPane


class PaymentsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Zahlungen")
        self.add_button(
            "Kontoauszug einlesen …", lambda: read_statement(shell), primary=True, key="Ctrl+O"
        )
        self.add_tab("clearing", "Zu klären", Clearing(shell), "Kontoauszug")
        self.add_tab("items", "Alle Umsätze", AllItems(shell), "Kontoauszug")
        self.add_tab("debit", "Lastschrift", BankPane(shell, Direction.DEBIT))
        self.add_tab("refund", "Erstattung", BankPane(shell, Direction.REFUND))
        self.add_tab("runs", "Läufe", Runs(shell))
        self.add_tab("till", "Kasse", TillPane(shell))

    def refresh(self) -> None:
        day = last_statement_day(self.shell.office)
        say(
            self.subtitle,
            f"Kontoauszüge sind bis zum {german.day(day)} eingelesen."
            if day
            else "Noch ist kein Kontoauszug eingelesen.",
        )
        super().refresh()
