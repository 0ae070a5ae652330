"""The commands that export the books."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
