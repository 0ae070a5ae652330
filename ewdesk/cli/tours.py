"""The command that opens a tour on a field laptop."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
