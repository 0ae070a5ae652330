"""Free letters and mail merges, and the preview of a text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.runs import Sheet
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.letters.templates import original_of
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.consents import Consent, Purpose, allows
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice, choice_on
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Highlight, Letter, Prose
from ewdesk.domain.letters.templates import BLANK, PART, Template, check_text, own_placeholders
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.store.base.books import Books
from ewdesk.store.customers import contracts
from ewdesk.store.customers.supplies import load_supply, supplies_by_id

_OBJECTION = "Möchten Sie keine Werbung mehr von uns erhalten, genügt eine kurze Nachricht."


def _specimen(today: date) -> Supply:
    home = Address(street="Musterweg", house_number="1", postcode="12345", city="Musterstadt")
    return Supply(
        contract=Contract(
            number="V100001",
            concluded=today,
            start=today,
            billed_until=today,
            annual_kwh=Decimal(0),
        ),
        partner=Partner(
            number="K100001", salutation="Frau", first_name="Erika", name="Mustermann", address=home
        ),
        location=Location(malo="50000000013", address=home),
        choices=[TariffChoice(start=today, tariff_id=0)],
    )


def preview_text(office: Office, kind: str, text: Template) -> bytes:
    """Render a text to an invented customer, with stand-ins for the program's parts."""
    original = original_of(kind)
    refuse_any(check_text(text, original))
    names = PART.findall(" ".join((text.body, *original.notices.values())))
    parts = {
        name: [Highlight("", f"Hier setzt ewdesk ein: {name}")]
        for name in names
        if name not in original.notices
    }
    values = {name: f"{{{name}}}" for name in own_placeholders(original)}
    with office.reading() as books:
        desk = Desk(books)
    desk.rules = replace(desk.rules, tariffs={0: Tariff(code="", name="Musterstrom")})
    return desk.render(
        desk.fill(replace(text, notices=original.notices), _specimen(office.today), parts, **values)
    )


def preview_letter(office: Office, contract_id: int, text: Template) -> bytes:
    with office.reading() as books:
        desk = Desk(books)
        return desk.render(_filled(desk, load_supply(books, contract_id), text))


def write_letter(office: Office, contract_id: int, text: Template) -> Document:
    with office.transaction("Brief geschrieben") as books:
        desk, supply = Desk(books), load_supply(books, contract_id)
        letter = _filled(desk, supply, text)
        return desk.issue(DocumentKind.BRIEF, letter, supply, title=letter.subject)


def _filled(desk: Desk, supply: Supply, text: Template) -> Letter:
    refuse_any(check_text(text, BLANK))
    return desk.fill(text, supply)


@dataclass(kw_only=True)
class MailMerge(LetterRun[str, Supply]):
    """Writes once to each customer who is supplied today or later. A row shows the address."""

    kind = RunKind.MAIL_MERGE
    text: Template
    tariff_id: int | None = None
    advertising: bool = True

    def candidates(self, books: Books) -> list[int]:
        ids, first = contracts.running(books, books.today, self.tariff_id), dict[int, int]()
        own, choices = books.by_id(Contract, ids), books.grouped(TariffChoice, "contract_id", ids)
        for key in ids:
            if self.tariff_id in (None, choice_on(choices[key], books.today).tariff_id):
                first.setdefault(own[key].partner_id, key)
        return list(first.values())

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[str, Supply]) -> None:
        supplies = supplies_by_id(books, keys, metering=False)
        partners = [supply.partner.id for supply in supplies]
        consents = books.grouped(Consent, "partner_id", partners)
        own = books.grouped(Contract, "partner_id", partners)
        for supply in supplies:
            partner = supply.partner
            welcome = allows(consents[partner.id], Purpose.POST, own[partner.id], books.today)
            if welcome or not self.advertising:
                sheet.propose(supply.heading, str(partner.bill_address or partner.address), supply)
            else:
                sheet.note(supply.heading, Problem("Der Kunde will keine Werbung.", "privacy"))

    def write(self, desk: Desk, work: Supply) -> tuple[Filing, Letter]:
        letter, kind = _filled(desk, work, self.text), DocumentKind.BRIEF
        if self.advertising:
            letter = replace(letter, blocks=(*letter.blocks, Prose(_OBJECTION, small=True)))
            kind = DocumentKind.WERBUNG
        return Filing.of(kind, work, title=letter.subject), letter
