"""The fields for a location and its operators."""

from msgspec.structs import replace

from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import partners
from ewdesk.domain.base import identifiers
from ewdesk.domain.customers.contracts import Location
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.utility.utility import Operator
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.fields import Code, Condition, Flag, Memo, Text, Values
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.shell import Shell


def operator_fields(
    grid: Operator, metering: Operator, when: Condition | None = None
) -> list[Item]:
    check = identifiers.market_code_fault
    return [
        Pair(
            label,
            Text(f"{key}_name", label, operator.name),
            Code(
                f"{key}_code",
                "Codenummer",
                operator.code,
                hint="Codenummer",
                check=check,
                width=130,
            ),
            when=when,
        )
        for key, label, operator in (
            ("grid", "Netzbetreiber", grid),
            ("metering", "Messstellenbetreiber", metering),
        )
    ]


def operators_from(values: Values) -> Values:
    return {
        f"{key}_operator": Operator(values[f"{key}_name"] or "", values[f"{key}_code"] or "")
        for key in ("grid", "metering")
    }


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
