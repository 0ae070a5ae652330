"""Taking a take-over back. Its numbers must be free again, so the backup from before returns."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.takeover import contract_import, item_import
from ewdesk.actions.metering import reading_import
from ewdesk.actions.operation import backup_files
from ewdesk.actions.payments import payment_import
from ewdesk.domain.operation.backups import Occasion
from ewdesk.store.operation import history

_BEGUN = "Übernahme begonnen"
_PART_OF_IT = (
    contract_import.ACTION,
    item_import.ACTION,
    payment_import.ACTION,
    reading_import.ACTION,
)


def way_back(office: Office) -> Path | None:
    """The backup from before the take-over, unless other work has been done since."""
    with office.reading() as books:
        last = history.last_action_but(books, _PART_OF_IT)
    if not last or last.action != _BEGUN:
        return None
    path = backup_files.folder_of(office.database.address) / last.reason
    return path if path.is_file() else None


def begin(office: Office) -> None:
    if not way_back(office):
        saved = backup_files.back_up(office.database, Occasion.TAKEOVER)
        with office.transaction(_BEGUN, saved.path.name) as books:
            books.set_setting("takeover", books.stamp())
