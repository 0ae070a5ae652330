"""The fields for an address."""

from ewdesk.domain.base import identifiers
from ewdesk.domain.customers.partners import Address
from ewdesk.gui.base.fields import Condition, Flag, Text, Values
from ewdesk.gui.base.form import Item, Pair


def address_fields(
    address: Address, prefix: str = "", when: Condition | None = None, abroad: bool = True
) -> list[Item]:
    country = (
        [Text(f"{prefix}country", "Land", address.country, hint="Ausland", width=100)]
        if abroad
        else []
    )
    return [
        Pair(
            "Straße, Nr.",
            Text(f"{prefix}street", "Straße", address.street, required=True),
            Text(f"{prefix}house_number", "Hausnummer", address.house_number, width=70),
            when=when,
        ),
        Text(
            f"{prefix}addition", "Zusatz", address.addition, hint="etwa 2. Stock links", when=when
        ),
        Pair(
            "PLZ, Ort",
            Text(
                f"{prefix}postcode",
                "Postleitzahl",
                address.postcode,
                required=True,
                width=70,
                check=None if abroad else identifiers.postcode_fault,
            ),
            Text(f"{prefix}city", "Ort", address.city, required=True),
            *country,
            when=when,
        ),
    ]


def address_from(values: Values, prefix: str = "") -> Address:
    return Address(**{name: values.get(prefix + name) or "" for name in Address.__struct_fields__})


def site_fields(proposed: Address) -> list[Item]:
    """The fields for a Lieferstelle that is not where the customer lives."""
    return [
        Flag("elsewhere", "Die Lieferstelle hat eine andere Anschrift als der Kunde"),
        *address_fields(proposed, "site_", lambda values: values["elsewhere"], abroad=False),
    ]
