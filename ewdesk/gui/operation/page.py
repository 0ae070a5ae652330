"""The Betrieb page and its tabs."""

from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.operation.backups import BackupsPane
from ewdesk.gui.operation.check import check_pane
from ewdesk.gui.operation.database import DatabasePane
from ewdesk.gui.operation.users import UsersPane


class OperationPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell, "Betrieb", "Damit nichts verloren geht oder unbemerkt geändert wird."
        )
        self.add_tab("backups", "Sicherungen", BackupsPane(shell))
        self.add_tab("check", "Prüfung", check_pane(shell))
        self.add_tab("users", "Benutzer", UsersPane(shell))
        self.add_tab("database", "Datenbank", DatabasePane(shell))
