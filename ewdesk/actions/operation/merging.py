"""Merging two records of one person."""

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.operation import merging

_FILLED_IN = ("phone", "mobile", "fax", "email", "born", "vat_id", "register", "leitweg_id")


def merge(office: Office, kept: Partner, twin: Partner) -> Partner:
    """Give all that the twin has to the record that is kept. Its number still finds that one.

    Issued documents never change, so they stay filed under the twin, and are shown with both.
    """
    with office.transaction("Kunden zusammengeführt", f"{twin.number} mit {kept.number}") as books:
        kept, twin = books.get(Partner, kept.id), books.get(Partner, twin.id)
        if kept.id == twin.id or any(p.merged_into_id or p.erased for p in (kept, twin)):
            raise Refused("Bitte einen anderen, noch geführten Kunden angeben.", field="twin")
        merging.hand_over(books, twin.id, kept.id)
        books.change(twin, merged_into_id=kept.id)
        lacking = {name: getattr(twin, name) for name in _FILLED_IN if not getattr(kept, name)}
        notes = "\n".join(dict.fromkeys(filter(None, (kept.notes, twin.notes))))
        return books.change(kept, **lacking, notes=notes)
