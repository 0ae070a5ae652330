"""The fields for a customer, an address and a location."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions import contracts, customers, wallbox, welcome
from ewdesk.actions.overview import ContractView
from ewdesk.domain import identifiers
from ewdesk.domain.contracts import Location
from ewdesk.domain.partners import (
    PARTNER_KINDS,
    SALUTATIONS,
    Address,
    Partner,
    PartnerKind,
    check_partner,
)
from ewdesk.domain.problems import refuse_any
from ewdesk.domain.utility import Operator
from ewdesk.gui.kit.dialog import Step
from ewdesk.gui.kit.fields import Choice, Code, Condition, Day, Flag, Memo, Text, Values
from ewdesk.gui.kit.form import Item, Note, Pair
from ewdesk.gui.kit.shell import Shell

_TEXTS = (
    "salutation",
    "title",
    "first_name",
    "name",
    "second_first_name",
    "second_name",
    "bill_name",
    "phone",
    "mobile",
    "fax",
    "email",
    "register",
    "leitweg_id",
    "vat_id",
    "notes",
)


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


def blank_partner(shell: Shell) -> Partner:
    utility = shell.office.rules().utility
    return Partner(name="", address=Address(postcode=utility.postcode, city=utility.city))


def partner_columns(shell: Shell, partner: Partner) -> tuple[list[Item], list[Item]]:
    def of_kind(*kinds: PartnerKind) -> Condition:
        return lambda values: values["kind"] in kinds

    def apart(values: Values) -> object:
        return values["bill_apart"]

    def unborn(day: date) -> str:
        return "Dieser Tag liegt in der Zukunft." if day > shell.office.today else ""

    def duplicates(values: Values) -> str:
        alike = customers.likely_duplicates(shell.office, partner_from(values, partner))[:3]
        lines = [f"{other.full_name}, {other.address} (Kunde {other.number})" for other in alike]
        return "\n".join(["Gibt es diesen Kunden schon?", *lines]) if alike else ""

    people = of_kind(PartnerKind.PERSON, PartnerKind.COUPLE)
    left: list[Item] = [
        Choice("kind", "Kunde ist", PARTNER_KINDS, partner.kind),
        Pair(
            "Anrede, Titel",
            Choice("salutation", "Anrede", SALUTATIONS, partner.salutation),
            Text("title", "Titel", partner.title),
            when=of_kind(PartnerKind.PERSON),
        ),
        Text("first_name", "Vorname", partner.first_name, when=people),
        Text("name", "Name", partner.name, required=True),
        Pair(
            "Zweite Person",
            Text("second_first_name", "Vorname", partner.second_first_name, hint="Vorname"),
            Text("second_name", "Name", partner.second_name, hint="Name, falls anders"),
            when=of_kind(PartnerKind.COUPLE),
        ),
        *address_fields(partner.address),
        Note(duplicates, "name", role="banner"),
        Flag("bill_apart", "Post geht an eine andere Anschrift", partner.bill_address is not None),
        Text(
            "bill_name",
            "Empfänger",
            partner.bill_name,
            hint="falls nicht der Kunde selbst",
            when=apart,
        ),
        *address_fields(partner.bill_address or Address(), "bill_", apart),
    ]
    right: list[Item] = [
        Text("phone", "Telefon", partner.phone),
        Pair(
            "Mobil, Fax", Text("mobile", "Mobil", partner.mobile), Text("fax", "Fax", partner.fax)
        ),
        Text("email", "E-Mail", partner.email, check=identifiers.email_fault),
        Flag("by_mail", "Rechnungen und Briefe per E-Mail senden", partner.by_mail),
        Day("born", "Geburtsdatum", partner.born, when=people, check=unborn),
        Code(
            "vat_id",
            "USt-IdNr.",
            partner.vat_id,
            check=identifiers.vat_id_fault,
            when=of_kind(PartnerKind.FIRM),
        ),
        Text(
            "register",
            "Register",
            partner.register,
            hint="Gericht und Nummer",
            when=of_kind(PartnerKind.FIRM),
        ),
        Code(
            "leitweg_id",
            "Leitweg-ID",
            partner.leitweg_id,
            hint="nur bei Behörden, für die XRechnung",
            check=identifiers.leitweg_fault,
            when=of_kind(PartnerKind.FIRM),
        ),
        Memo("notes", "Notizen", partner.notes),
    ]
    return left, right


def partner_from(values: Values, partner: Partner) -> Partner:
    return replace(
        partner,
        kind=values["kind"],
        born=values["born"],
        by_mail=bool(values["by_mail"]),
        address=address_from(values),
        bill_address=address_from(values, "bill_") if values["bill_apart"] else None,
        **{name: values[name] or "" for name in _TEXTS},
    )


def partner_step(shell: Shell, partner: Partner) -> Step:
    return Step(
        "Kunde",
        *partner_columns(shell, partner),
        check=lambda values: refuse_any(check_partner(partner_from(values, partner))),
    )


def edit_partner(shell: Shell, partner: Partner | None) -> None:
    shown = partner or blank_partner(shell)
    dialog = shell.guide(
        "Kundendaten" if partner else "Neuer Kunde",
        [partner_step(shell, shown)],
        lambda values: customers.save_partner(shell.office, partner_from(values, shown), partner),
        about=f"Kunde {partner.number}" if partner else "",
    )
    if partner is None:
        dialog.succeeded.connect(lambda saved: shell.open_customer(saved.id))


def other_fields(
    shell: Shell, prefix: str, when: Condition, known: Partner | None = None
) -> list[Item]:
    """A further partner, such as an owner: a known one by number, or a new one."""

    def new(values: Values) -> object:
        return when(values) and not values[f"{prefix}number"]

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
    ]


def other_from(
    shell: Shell, values: Values, prefix: str, address: Address | None = None
) -> Partner:
    if number := values.get(f"{prefix}number"):
        return customers.partner_by_number(shell.office, number)
    salutation = values.get(f"{prefix}salutation", "Firma")
    partner = Partner(
        name=values[f"{prefix}name"] or "", address=address or address_from(values, prefix)
    )
    if salutation == "Firma":
        return replace(partner, kind=PartnerKind.FIRM)
    return replace(
        partner, salutation=salutation or "", first_name=values[f"{prefix}first_name"] or ""
    )


def installer_fields(shell: Shell, chosen: int | None, when: Condition) -> list[Item]:
    def new(values: Values) -> bool:
        return bool(when(values)) and values["installer"] == 0

    known = {
        firm.id: f"{firm.full_name}, {firm.address.city}"
        for firm in wallbox.installers(shell.office)
    }
    return [
        Choice(
            "installer",
            "Elektriker",
            {None: "noch offen", **known, 0: "ein neuer Betrieb"},
            chosen,
            when=when,
        ),
        Text("installer_name", "Betrieb", required=True, when=new),
        *address_fields(Address(), "installer_", new, abroad=False),
    ]


def installer_from(shell: Shell, values: Values) -> Partner | None:
    if values["installer"] == 0:
        return other_from(shell, values, "installer_")
    return customers.partner_by_id(shell.office, values["installer"])


def change_name(shell: Shell, view: ContractView) -> None:
    partner = view.supply.partner
    person = partner.kind is not PartnerKind.FIRM
    items: list[Item] = [
        Text("first_name", "Vorname", partner.first_name, when=lambda _: person),
        Text("name", "Name", partner.name, required=True),
        Note(
            (
                "Nur für dieselbe Person oder Firma. Übernimmt jemand anderes den Vertrag, "
                "wählen Sie „Inhaberwechsel“."
            ),
            role="muted",
        ),
    ]
    shell.ask(
        "Name ändern",
        items,
        lambda v: welcome.change_name(
            shell.office,
            view.supply.contract.id,
            partner,
            replace(partner, first_name=v["first_name"] or "", name=v["name"]),
        ),
        "Ändern und bestätigen",
        partner.full_name,
    )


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
    owner = customers.partner_by_id(shell.office, location.owner_id)

    def owner_of(values: Values) -> Partner | None:
        return (
            customers.partner_by_number(shell.office, values["owner"]) if values["owner"] else None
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
        contracts.change_location(shell.office, location, changed)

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
    shell.ask("Lieferstelle", items, save)
