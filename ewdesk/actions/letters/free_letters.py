"""Free letters and mail merges, and the preview of a text."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import Outcome, Remark
from ewdesk.actions.letters.bulk import LetterDraft, issue_letters
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.templates import original_of
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.customers.consents import Consent, Purpose, allows
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Highlight, Prose
from ewdesk.domain.letters.templates import BLANK, PART, Template, check_text, own_placeholders
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.store.base.books import Books
from ewdesk.store.customers import contracts
from ewdesk.store.customers.supplies import load_rules, load_supply, supplies_by_id

_OBJECTION = "Möchten Sie keine Werbung mehr von uns erhalten, genügt eine kurze Nachricht."


class Merge(Struct, frozen=True, kw_only=True):
    text: Template
    tariff_id: int | None = None
    advertising: bool = True


class Addressee(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    address: str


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
    """To an invented customer, with stand-ins for what the program would fill in."""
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


def preview_letter(
    office: Office, contract_id: int, text: Template, advertising: bool = False
) -> bytes:
    with office.reading() as books:
        desk = Desk(books)
        return desk.render(_draft(desk, load_supply(books, contract_id), text, advertising).letter)


def write_letter(office: Office, contract_id: int, text: Template) -> Document:
    with office.transaction("Brief geschrieben") as books:
        desk, supply = Desk(books), load_supply(books, contract_id)
        draft = _draft(desk, supply, text, False)
        return desk.issue(draft.kind, draft.letter, supply, title=draft.title)


def _draft(desk: Desk, supply: Supply, text: Template, advertising: bool) -> LetterDraft:
    refuse_any(check_text(text, BLANK))
    letter = desk.fill(text, supply)
    if advertising:
        letter = replace(letter, blocks=(*letter.blocks, Prose(_OBJECTION, small=True)))
    return LetterDraft(supply, "werbung" if advertising else "brief", letter.subject, letter)


def _addressees(
    books: Books, merge: Merge, ids: Sequence[int], outcome: Outcome[Addressee]
) -> Iterator[Supply]:
    rules, supplies = load_rules(books), supplies_by_id(books, ids, metering=False)
    partners = [supply.partner.id for supply in supplies]
    consents = books.grouped(Consent, "partner_id", partners)
    own = books.grouped(Contract, "partner_id", partners)
    for supply in supplies:
        key = supply.partner.id
        if merge.tariff_id not in (None, supply.tariff(rules, books.today).id):
            continue
        if merge.advertising and not allows(consents[key], Purpose.POST, own[key], books.today):
            outcome.notes.append(
                Remark.of(supply, Problem("Der Kunde will keine Werbung.", "privacy"))
            )
        else:
            yield supply


def _row(supply: Supply) -> Addressee:
    partner = supply.partner
    return Addressee(*supply.heading, str(partner.bill_address or partner.address))


def draft_merge(office: Office, merge: Merge, progress: Progress = silently) -> Outcome[Addressee]:
    """One letter for each customer who is supplied today or later."""
    outcome: Outcome[Addressee] = Outcome()
    rows: dict[int, Addressee] = {}
    with office.reading() as books:
        ids, outcome.stamp = contracts.running(books, books.today, merge.tariff_id), books.stamp()
        for part in in_batches(ids, 500, progress):
            for supply in _addressees(books, merge, part, outcome):
                rows.setdefault(supply.partner.id, _row(supply))
    outcome.rows = list(rows.values())
    return outcome


def issue_merge(
    office: Office, merge: Merge, ids: Sequence[int], progress: Progress = silently
) -> Outcome[Addressee]:
    outcome: Outcome[Addressee] = Outcome()

    def write(desk: Desk, part: Sequence[int]) -> Iterator[LetterDraft]:
        for supply in _addressees(desk.books, merge, part, outcome):
            outcome.rows.append(_row(supply))
            yield _draft(desk, supply, merge.text, merge.advertising)

    outcome.stopped = not issue_letters(office, "Serienbrief", ids, write, progress)
    return outcome
