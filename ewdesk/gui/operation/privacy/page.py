"""The Datenschutz page and its tabs."""

from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.operation.privacy.erasure import ErasurePane, erased_pane
from ewdesk.gui.operation.privacy.trail import TrailPane


class PrivacyPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell, "Datenschutz", "Auskunft und Einwilligungen finden Sie beim einzelnen Kunden."
        )
        self.add_tab("erasure", "Löschlauf", ErasurePane(shell))
        self.add_tab("erased", "Gelöscht", erased_pane(shell))
        self.add_tab("trail", "Protokoll", TrailPane(shell))
