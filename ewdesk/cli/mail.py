"""The command that sends the waiting e-mails."""

from ewdesk.cli.arguments import Commands


def add_commands(commands: Commands) -> None:
    pass
