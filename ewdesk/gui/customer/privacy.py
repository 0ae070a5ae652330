"""A customer's consents, and their right of access."""

from ewdesk.gui.customer.focus import Focus
from ewdesk.gui.kit.pane import Pane
from ewdesk.gui.kit.shell import Shell


def privacy_pane(shell: Shell, focus: Focus) -> Pane:
    return Pane()
