"""People and firms. Customer, payer, owner and installer are roles of a partner."""

from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.letter import Recipient


class PartnerKind(Labelled):
    PERSON = "person", "Person"
    COUPLE = "couple", "Paar"
    FIRM = "firm", "Firma oder Behörde"


SALUTATIONS = {"": "ohne", "Frau": "Frau", "Herr": "Herr"}
LONGEST_LINE = 140


class Address(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A postal address. `country` is empty for Germany."""

    street: str = ""
    house_number: str = ""
    postcode: str = ""
    city: str = ""
    addition: str = ""
    country: str = ""

    @property
    def street_line(self) -> str:
        return f"{self.street} {self.house_number}".strip()

    @property
    def lines(self) -> tuple[str, ...]:
        town = f"{self.postcode} {self.city}".strip()
        return tuple(filter(None, (self.addition, self.street_line, town, self.country.upper())))

    def __str__(self) -> str:
        return ", ".join(
            filter(None, (self.street_line, self.addition, f"{self.postcode} {self.city}"))
        )


class Partner(Struct, frozen=True, kw_only=True):
    """Letters go to `bill_address` if there is one, under `bill_name` if there is one."""

    id: int = 0
    number: str = ""
    kind: PartnerKind = PartnerKind.PERSON
    salutation: str = ""
    title: str = ""
    first_name: str = ""
    name: str
    second_first_name: str = ""
    second_name: str = ""
    address: Address
    bill_name: str = ""
    bill_address: Address | None = None
    phone: str = ""
    mobile: str = ""
    fax: str = ""
    email: str = ""
    born: date | None = None
    vat_id: str = ""
    register: str = ""  # a firm's court and number
    leitweg_id: str = ""  # a public body's address for e-invoices
    by_mail: bool = False
    erased: date | None = None
    notes: str = ""
    collective: bool = False  # one cover sheet and one debit for all contracts
    died: date | None = None
    heir_proof: str = ""
    merged_into_id: int | None = None  # the record that stands for this person now

    @property
    def full_name(self) -> str:
        if self.kind is PartnerKind.FIRM:
            return self.name
        first = [self.title, self.first_name, self.name]
        if self.kind is PartnerKind.COUPLE and (self.second_first_name or self.second_name):
            shared = self.second_name in ("", self.name)
            second = ["und", self.second_first_name, self.second_name or self.name]
            first = first[:2] + second if shared else first + second
        return " ".join(filter(None, first))

    @property
    def payout_obstacle(self) -> str:
        lacking = self.died and not self.heir_proof
        return "Nach dem Todesfall fehlt der Nachweis, wem ein Guthaben zusteht." if lacking else ""

    @property
    def greeting(self) -> str:
        if self.kind is PartnerKind.FIRM or self.died:
            return "Sehr geehrte Damen und Herren,"
        if self.kind is PartnerKind.PERSON and self.salutation:
            dear = "Sehr geehrter" if self.salutation == "Herr" else "Sehr geehrte"
            return " ".join(filter(None, (dear, self.salutation, self.title, self.name))) + ","
        return f"Guten Tag {self.full_name},"

    @property
    def recipient(self) -> Recipient:
        address = self.bill_address or self.address
        if self.died:
            heirs = (self.bill_name, "Nachlass") if self.bill_name else ("An die Erben von",)
            lines = (*heirs[:-1], f"{heirs[-1]} {self.full_name}", *address.lines)
            return Recipient(lines, self.greeting)
        if self.bill_address and self.bill_name:
            lines = (self.bill_name, f"für {self.full_name}", *address.lines)
            return Recipient(lines, "Sehr geehrte Damen und Herren,")
        to = {"Herr": "Herrn", "Frau": "Frau"}.get(self.salutation, "")
        head = (to,) if to and self.kind is PartnerKind.PERSON else ()
        return Recipient((*head, self.full_name, *address.lines), self.greeting)


def check_address(address: Address, prefix: str = "") -> Iterator[Problem]:
    required = {"street": "Die Straße", "postcode": "Die Postleitzahl", "city": "Der Ort"}
    for field, label in required.items():
        if not getattr(address, field).strip():
            yield Problem(f"{label} fehlt.", prefix + field)
    domestic = address.postcode and not address.country
    if domestic and (fault := identifiers.postcode_fault(address.postcode)):
        yield Problem(fault, prefix + "postcode")
    if any(len(line) > LONGEST_LINE for line in address.lines):
        yield Problem("Die Anschrift ist zu lang für das Brieffenster.", prefix + "street")


def check_partner(partner: Partner) -> Iterator[Problem]:
    if not partner.name.strip():
        yield Problem("Der Name fehlt.", "name")
    if max(len(partner.full_name), len(partner.bill_name)) > LONGEST_LINE:
        yield Problem("Der Name ist zu lang für das Brieffenster. Bitte kürzen.", "name")
    yield from check_address(partner.address)
    if partner.bill_address:
        yield from check_address(partner.bill_address, "bill_")
    yield from identifiers.faults(
        email=(identifiers.email_fault, partner.email),
        vat_id=(identifiers.vat_id_fault, partner.vat_id),
        leitweg_id=(identifiers.leitweg_fault, partner.leitweg_id),
    )
    if partner.by_mail and not partner.email:
        yield Problem("Für Post per E-Mail fehlt die Adresse.", "email")
