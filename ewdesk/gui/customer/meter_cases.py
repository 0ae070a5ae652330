"""Befundprüfung, correction, and trouble with reading a meter."""

from ewdesk.gui.customer.focus import Command

COMMANDS: list[tuple[str, Command]] = []
