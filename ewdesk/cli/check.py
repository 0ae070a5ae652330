"""The command that verifies the database."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
