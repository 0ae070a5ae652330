"""Backups, and restoring one."""

from ewdesk.actions.office import Office


def before_billing(office: Office, contracts: int) -> None:
    pass
