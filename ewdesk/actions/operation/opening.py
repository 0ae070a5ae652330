"""Opening a database as an office, with its safeguards."""

from datetime import date
from functools import partial

from ewdesk.actions.base.office import Office, Safeguards
from ewdesk.actions.dunning import watch
from ewdesk.actions.operation import backup_files
from ewdesk.actions.payments.cover_sheets import write_cover_sheets
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.operation.backups import Occasion
from ewdesk.store.base.database import Damaged


def open_office(address: str, day: date | None = None, *, create: bool = False) -> Office:
    """The one way to get an `Office`. Without `day`, the business date follows the clock."""
    safeguards = Safeguards(
        before_upgrade=partial(backup_files.back_up, occasion=Occasion.UPGRADE),
        before_commit=watch.review,
        before_run=_back_up_before_run,
        before_batch=write_cover_sheets,
    )
    return Office(address, safeguards, day, create=create)


def _back_up_before_run(office: Office, contracts: int) -> None:
    """Checks the right and backs up. One bill at the counter needs neither."""
    if contracts <= 1:
        return
    office.require(Right.BOOKKEEPING)
    try:
        if not office.rules().utility.sample:
            backup_files.back_up(office.database, Occasion.BILLING)
    except Damaged:
        raise
    except Refused as refusal:
        raise Refused(f"Ohne Sicherung beginnt der Lauf nicht. {refusal}") from refusal
