"""The fields for an owner, a successor and an installer."""

from msgspec.structs import replace

from ewdesk.actions.customers import partners
from ewdesk.actions.wallbox import sales
from ewdesk.domain.customers.partners import SALUTATIONS, Address, Partner, PartnerKind
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.fields import Choice, Code, Condition, Text, Values
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.customers.partner import twins_note


def other_fields(
    shell: Shell, prefix: str, when: Condition, known: Partner | None = None
) -> list[Item]:
    """A further partner, such as an owner: a known one by number, or a new one."""

    def new(values: Values) -> object:
        return when(values) and not values[f"{prefix}number"]

    def twins(values: Values) -> str:
        typed = other_from(shell, values, prefix, Address())
        return twins_note(shell, typed, "Dann tragen Sie oben seine Nummer ein.")

    return [
        Code(
            f"{prefix}number",
            "Kundennummer",
            known and known.number,
            hint="falls schon bekannt",
            when=when,
        ),
        Note(lambda values: other_from(shell, values, prefix).full_name, f"{prefix}number"),
        Pair(
            "Anrede, Vorname",
            Choice(f"{prefix}salutation", "Anrede", SALUTATIONS | {"Firma": "Firma"}, width=90),
            Text(f"{prefix}first_name", "Vorname"),
            when=new,
        ),
        Text(f"{prefix}name", "Name", required=True, when=new),
        Note(twins, f"{prefix}name", role="banner"),
    ]


def other_from(
    shell: Shell, values: Values, prefix: str, address: Address | None = None
) -> Partner:
    if number := values.get(f"{prefix}number"):
        return partners.partner_by_number(shell.office, number)
    salutation = values.get(f"{prefix}salutation", "Firma")
    partner = Partner(
        name=values[f"{prefix}name"] or "", address=address or address_from(values, prefix)
    )
    if salutation == "Firma":
        return replace(partner, kind=PartnerKind.FIRM)
    return replace(
        partner, salutation=salutation or "", first_name=values[f"{prefix}first_name"] or ""
    )


def installer_fields(
    shell: Shell, chosen: int | None, when: Condition, required: bool = False
) -> list[Item]:
    def new(values: Values) -> bool:
        return bool(when(values)) and values["installer"] == 0

    known = {
        firm.id: f"{firm.full_name}, {firm.address.city}" for firm in sales.installers(shell.office)
    }
    return [
        Choice(
            "installer",
            "Elektriker",
            {None: "noch offen", **known, 0: "ein neuer Betrieb"},
            chosen,
            required=required,
            when=when,
        ),
        Text("installer_name", "Betrieb", required=True, when=new),
        *address_fields(Address(), "installer_", new, abroad=False),
    ]


def installer_from(shell: Shell, values: Values) -> Partner | None:
    if values["installer"] == 0:
        return other_from(shell, values, "installer_")
    return partners.partner_by_id(shell.office, values["installer"])
