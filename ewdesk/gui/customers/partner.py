"""The fields for a customer, and the dialogs that change one."""

from datetime import date
from functools import partial

from msgspec.structs import replace

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import partners
from ewdesk.actions.operation import merging
from ewdesk.domain.base import identifiers
from ewdesk.domain.base.problems import refuse_any
from ewdesk.domain.customers.partners import (
    SALUTATIONS,
    Address,
    Partner,
    PartnerKind,
    check_partner,
)
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Choice, Code, Condition, Day, Flag, Memo, Text, Values
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.shell import Shell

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


def blank_partner(shell: Shell) -> Partner:
    utility = shell.office.rules().utility
    return Partner(name="", address=Address(postcode=utility.postcode, city=utility.city))


def twins_note(shell: Shell, partner: Partner, remedy: str = "") -> str:
    alike = partners.likely_duplicates(shell.office, partner)[:3]
    lines = [f"{other.full_name}, {other.address} (Kunde {other.number})" for other in alike]
    return "\n".join([f"Gibt es diesen Kunden schon? {remedy}".strip(), *lines]) if alike else ""


def partner_columns(shell: Shell, partner: Partner) -> tuple[list[Item], list[Item]]:
    def of_kind(*kinds: PartnerKind) -> Condition:
        return lambda values: values["kind"] in kinds

    def apart(values: Values) -> object:
        return values["bill_apart"]

    def unborn(day: date) -> str:
        return "Dieser Tag liegt in der Zukunft." if day > shell.office.today else ""

    def duplicates(values: Values) -> str:
        return twins_note(shell, partner_from(values, partner))

    people = of_kind(PartnerKind.PERSON, PartnerKind.COUPLE)
    left: list[Item] = [
        Choice("kind", "Kunde ist", PartnerKind.labels(), partner.kind),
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
        Flag("collective", "Sammelkunde: ein Deckblatt, eine Lastschrift", partner.collective),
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
        collective=bool(values["collective"]),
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


def edit_partner(shell: Shell, partner: Partner) -> None:
    shell.guide(
        "Kundendaten",
        [partner_step(shell, partner)],
        lambda values: partners.save_partner(shell.office, partner_from(values, partner), partner),
        about=f"Kunde {partner.number}",
    )


def change_address(shell: Shell, view: ContractView) -> None:
    partner, key = view.supply.partner, view.supply.contract.id
    items: list[Item] = [
        *address_fields(partner.bill_address or partner.address),
        Note(
            "Dorthin geht die Post. Die Lieferstelle bleibt; zieht der Kunde dort aus, wählen Sie "
            "„Umzug“.",
            role="muted",
        ),
    ]
    shell.ask(
        "Anschrift ändern",
        items,
        lambda v: changes.change_address(shell.office, key, partner, address_from(v)),
        "Ändern und bestätigen",
        partner.full_name,
    )


def change_name(shell: Shell, view: ContractView) -> None:
    partner = view.supply.partner
    person = partner.kind is not PartnerKind.FIRM
    items: list[Item] = [
        Text("first_name", "Vorname", partner.first_name, when=lambda _: person),
        Text("name", "Name", partner.name, required=True),
        Note(
            "Nur für dieselbe Person oder Firma. Übernimmt jemand anderes den Vertrag, "
            "wählen Sie „Inhaberwechsel“.",
            role="muted",
        ),
    ]
    shell.ask(
        "Name ändern",
        items,
        lambda v: changes.change_name(
            shell.office,
            view.supply.contract.id,
            partner,
            replace(partner, first_name=v["first_name"] or "", name=v["name"]),
        ),
        "Ändern und bestätigen",
        partner.full_name,
    )


def merge(shell: Shell, kept: Partner) -> None:
    office, alike = shell.office, partners.likely_duplicates(shell.office, kept)

    def twin(values: Values) -> Partner:
        return partners.partner_by_number(office, values["twin"])

    def compared(values: Values) -> str:
        other = twin(values)
        differs = (
            "" if partners.same_person(kept, other) else "\nAchtung: Die Namen sind verschieden."
        )
        return f"{other.full_name}, {other.address}{differs}"

    items: list[Item] = [
        Code(
            "twin",
            "Doppelter Kunde",
            alike[0].number if alike else None,
            required=True,
            hint="Kundennummer",
        ),
        Note(compared, "twin"),
        Note(
            f"Seine Verträge, Mandate und Unterlagen gehen auf {kept.number} über. Name und "
            "Anschrift dieses Kunden bleiben. Die andere Nummer führt künftig hierher.",
            role="muted",
        ),
    ]
    title, about = "Kunden zusammenführen", f"{kept.full_name}, Kunde {kept.number}"
    dialog = shell.ask(
        title, items, lambda v: merging.merge(office, kept, twin(v)), "Weiter", about
    )
    dialog.review = partial(shell.review, title, "Zusammenführen", always=True)
