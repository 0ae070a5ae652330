"""Notes of a customer's installations."""

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.installations import Installation


def list_installations(office: Office, location_id: int) -> list[Installation]:
    with office.reading() as books:
        return books.find(Installation, location_id=location_id)


def save_installation(
    office: Office, installation: Installation, before: Installation | None
) -> None:
    if installation.until and installation.until < installation.since:
        raise Refused("Das Ende liegt vor der Inbetriebnahme.", field="until")
    with office.transaction("Anlage vermerkt") as books:
        if before:
            books.save(before, installation)
        else:
            books.add(installation)
