"""The Datenschutz page and its tabs."""

from ewdesk.gui.kit.pane import Page
from ewdesk.gui.kit.shell import Shell


class PrivacyPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Datenschutz")
