"""Writing a letter from its template, and issuing it into the archive."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Self

from msgspec import Struct
from msgspec.structs import asdict, replace

from ewdesk.actions.letters.rendering import as_einvoice
from ewdesk.actions.letters.templates import texts_in_use
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.billing.einvoice import Content, EInvoice, Rendered, buyer_of
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document, document_number
from ewdesk.domain.letters.kinds import Channel, DocumentKind, Series
from ewdesk.domain.letters.letter import Block, Letter, NewPage, Recipient, Sender
from ewdesk.domain.letters.mail import Mail, gist_of, needs_paper
from ewdesk.domain.letters.templates import Parts, Template, compose, fill, house_values
from ewdesk.domain.utility.utility import Letterhead, Utility
from ewdesk.store.base.books import Books
from ewdesk.store.letters import archive


def letterhead_in(books: Books) -> Letterhead:
    return books.setting("letterhead", Letterhead) or Letterhead()


def sender_of(utility: Utility, letterhead: Letterhead) -> Sender:
    return Sender(utility, letterhead, *identifiers.bank_of(utility.iban))


class Filing(Struct, frozen=True):
    """What the archive notes of a new document. Without a title, it gets its text's."""

    kind: DocumentKind
    title: str = ""
    partner_id: int | None = None
    contract_id: int | None = None
    amount: Decimal | None = None
    until: date | None = None

    @classmethod
    def of(cls, kind: DocumentKind, supply: Supply, **more: Any) -> Self:
        contract_id = supply.contract.id or None  # an order's contract has none yet
        return cls(kind, partner_id=supply.partner.id, contract_id=contract_id, **more)


class Desk:
    """Writes the letters of one transaction, and numbers them without gaps."""

    def __init__(self, books: Books) -> None:
        self.books, self.rules = books, books.rules
        self.sender = sender_of(self.rules.utility, letterhead_in(books))
        self.texts = texts_in_use(books)
        self._serials: dict[Series, int] = {}
        self._partners: dict[int, Partner] = {}

    def remember(self, partners: Iterable[Partner]) -> None:
        """Keep partners at hand, which saves `file` a query for each document."""
        self._partners.update((partner.id, partner) for partner in partners)

    def write(
        self,
        kind: DocumentKind,
        supply: Supply,
        parts: Parts | None = None,
        *,
        amount: Decimal | None = None,
        **values: str,
    ) -> Document:
        """Compose a letter to the customer, and issue it as it is."""
        return self.issue(kind, self.compose(kind, supply, parts, **values), supply, amount=amount)

    def compose(
        self, kind: str, supply: Supply, parts: Parts | None = None, **values: str
    ) -> Letter:
        return self.fill(self.texts[kind], supply, parts, **values)

    def fill(
        self, template: Template, supply: Supply, parts: Parts | None = None, **values: str
    ) -> Letter:
        """Fill a text in: `parts` go in place of its [[names]], and `values` of its {names}."""
        self.remember([supply.partner])
        utility = self.rules.utility
        values = {
            **house_values(utility),
            "glaeubiger_id": utility.creditor_id,
            "kunde": supply.partner.full_name,
            "kundennummer": supply.partner.number,
            "vertrag": supply.contract.number,
            "lieferstelle": str(supply.location.address),
            "malo": supply.location.malo,
            "tarif": supply.tariff(self.rules, self.books.today).name,
            "datum": german.day(self.books.today),
            **values,
        }
        return Letter(
            subject=fill(template.subject, values),
            day=self.books.today,
            blocks=compose(template, values, parts or {}),
            recipient=supply.partner.recipient,
            references=(
                ("Kundennummer", supply.partner.number),
                ("Vertragsnummer", supply.contract.number),
            ),
        )

    @staticmethod
    def to_other(letter: Letter, address: str, *, references: bool = True) -> Letter:
        """The same letter about a customer, for an office or a firm. `address` has a line each."""
        lines = tuple(filter(None, map(str.strip, address.splitlines())))
        recipient = Recipient(lines, "Sehr geehrte Damen und Herren,")
        return replace(
            letter, recipient=recipient, references=letter.references if references else ()
        )

    def render(self, letter: Letter, enclosed: Sequence[bytes] = ()) -> bytes:
        from ewdesk.documents.letters.batches import merge
        from ewdesk.documents.letters.letter import render_letter

        pdf = render_letter(letter, self.sender)
        return merge([pdf, *enclosed]) if enclosed else pdf

    def next_number(self, series: Series, ahead: int = 0) -> str:
        return document_number(series, self.books.today.year, self._serial(series) + ahead)

    def issue(
        self,
        kind: DocumentKind,
        letter: Letter,
        supply: Supply,
        *,
        amount: Decimal | None = None,
        title: str = "",
        content: Content | None = None,
        enclosed: Sequence[bytes] = (),
    ) -> Document:
        """Number, render and archive a letter. The `enclosed` PDFs follow its pages.

        An invoice brings its `content`, so that a business gets it as an e-invoice.
        """
        letter = replace(letter, number=self.next_number(kind.series))
        made = Rendered(self.render(letter, enclosed))
        if content and (buyer := buyer_of(supply)):
            made = as_einvoice(made.pdf, letter, content, buyer, self.sender)
        return self.file(Filing.of(kind, supply, title=title, amount=amount), letter, made)

    def issue_list(
        self, kind: DocumentKind, title: str, blocks: Sequence[Block], amount: Decimal | None = None
    ) -> Document:
        """Issue a paper for the house's own files."""
        number = self.next_number(kind.series)
        letter = Letter(subject=title, day=self.books.today, blocks=tuple(blocks), number=number)
        return self.file(Filing(kind, title, amount=amount), letter, Rendered(self.render(letter)))

    def file(self, filing: Filing, figures: object, made: Rendered, gist: str = "") -> Document:
        """Archive a PDF that bears its series' next number, and queue it for print or e-mail.

        An e-mail names the `gist`, by default that of a letter's boxes.
        """
        kind, blocks = filing.kind, figures.blocks if isinstance(figures, Letter) else ()
        mailable = kind.channel in (Channel.ANY, Channel.PAPER_TOO)
        by_mail = mailable and self._goes_by_mail(filing.partner_id, figures)
        document = Document(
            **asdict(replace(filing, title=filing.title or self.texts[kind].title)),
            series=kind.series,
            serial=self._serial(kind.series),
            number=self.next_number(kind.series),
            day=self.books.today,
            sha256=hashlib.sha256(made.pdf).hexdigest(),
            paper=not by_mail or needs_paper(kind, blocks),
        )
        self._serials[kind.series] += 1
        document = archive.file_document(self.books, document, figures, made.pdf)
        if made.xrechnung:
            self.books.add(EInvoice(id=document.id, xml=made.xrechnung))
        if by_mail:
            gist = gist or gist_of(blocks)
            self.books.add(
                Mail(document_id=document.id, replaces_paper=not document.paper, gist=gist)
            )
        return document

    def _goes_by_mail(self, partner_id: int | None, figures: object) -> bool:
        """Whether the partner has chosen e-mail, and the document is addressed to them."""
        if not partner_id:
            return False
        if partner_id not in self._partners:
            self.remember([self.books.get(Partner, partner_id)])
        partner = self._partners[partner_id]
        chosen = partner.by_mail and bool(partner.email)
        return chosen and getattr(figures, "recipient", None) == partner.recipient

    def _serial(self, series: Series) -> int:
        if series not in self._serials:
            self._serials[series] = archive.next_serial(self.books, series)
        return self._serials[series]


def enclosure(
    desk: Desk, kind: str, supply: Supply, parts: Parts | None = None, **values: str
) -> list[Block]:
    page = desk.compose(kind, supply, parts, **values)
    return [NewPage(page.subject), *page.blocks]
