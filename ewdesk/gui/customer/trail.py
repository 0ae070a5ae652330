"""Who changed what of a customer's data."""

from ewdesk.gui.customer.focus import Focus
from ewdesk.gui.kit.pane import Pane
from ewdesk.gui.kit.shell import Shell


def trail_pane(shell: Shell, focus: Focus) -> Pane:
    return Pane()
