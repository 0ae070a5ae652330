"""The fields for a location and its operators."""

from msgspec.structs import replace

from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import partners
from ewdesk.domain.base import identifiers
from ewdesk.domain.customers.contracts import Location
from ewdesk.domain.customers.partners import Partner
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.fields import Code, Flag, Memo, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.utility.operators import operator_fields, operators_from


def edit_location(shell: Shell, location: Location) -> None:
    owner = partners.partner_by_id(shell.office, location.owner_id)

    def owner_of(values: Values) -> Partner | None:
        return (
            partners.partner_by_number(shell.office, values["owner"]) if values["owner"] else None
        )

    def save(values: Values) -> None:
        found = owner_of(values)
        changed = replace(
            location,
            malo=values["malo"],
            address=address_from(values, "site_"),
            melo=values["melo"],
            notes=values["notes"],
            metering_billed_apart=values["apart"],
            owner_id=found.id if found else None,
            **operators_from(values),
        )
        changes.change_location(shell.office, location, changed)

    items: list[Item] = [
        Code("malo", "MaLo-ID", location.malo, required=True, check=identifiers.malo_fault),
        Code("melo", "Messlokation", location.melo, hint="33 Zeichen, für MSCONS"),
        *address_fields(location.address, "site_", abroad=False),
        *operator_fields(location.grid_operator, location.metering_operator),
        Flag(
            "apart",
            "Der Messstellenbetreiber rechnet selbst mit dem Kunden ab",
            location.metering_billed_apart,
        ),
        Code("owner", "Eigentümer", owner and owner.number, hint="Kundennummer"),
        Note(lambda values: found.full_name if (found := owner_of(values)) else "", "owner"),
        Memo("notes", "Notizen", location.notes, hint="etwa Zugang zum Zähler"),
    ]
    shell.ask("Lieferstelle", items, save, about=str(location.address))
