"""The commands for backups and for moving the database."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
