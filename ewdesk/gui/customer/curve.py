"""A customer's load curve."""

from ewdesk.gui.customer.focus import Command, Focus
from ewdesk.gui.kit.pane import Pane
from ewdesk.gui.kit.shell import Shell


def curve_pane(shell: Shell, focus: Focus) -> Pane:
    return Pane()


COMMANDS: list[tuple[str, Command]] = []
