"""The commands for the Wallbox and the end of a contract."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
