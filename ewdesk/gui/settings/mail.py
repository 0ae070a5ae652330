"""The utility's e-mail account."""

from ewdesk.gui.kit.pane import Pane
from ewdesk.gui.kit.shell import Shell


def mail_pane(shell: Shell) -> Pane:
    return Pane()
