"""Recording and answering complaints."""

from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.contracts.enclosures import schlichtung
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import require_past
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.templates import paragraphs
from ewdesk.store.customers.supplies import load_supply


def record_complaint(office: Office, complaint: Complaint, acknowledge: bool) -> Document | None:
    require_past(complaint.received, office.today, "received")
    with office.transaction("Beschwerde aufgenommen", complaint.subject) as books:
        books.add(complaint)
        if not acknowledge:
            return None
        desk, supply = Desk(books), load_supply(books, complaint.contract_id)
        return desk.write(
            DocumentKind.BESCHWERDE_EINGANG,
            supply,
            eingang=german.day(complaint.received),
            anliegen=complaint.subject,
            frist=german.day(complaint.answer_by),
        )


def answer_complaint(office: Office, complaint: Complaint, upheld: bool, text: str) -> Document:
    """A refusal names the Schlichtungsstelle, § 111a EnWG."""
    with office.transaction("Beschwerde beantwortet", complaint.subject) as books:
        desk, supply = Desk(books), load_supply(books, complaint.contract_id)
        parts = {
            "antwort": paragraphs(text),
            "schlichtung": () if upheld else schlichtung(desk, supply),
        }
        result = (
            "Sie haben recht, und wir helfen Ihrer Beschwerde ab."
            if upheld
            else "wir haben Ihre Beschwerde geprüft und können ihr nicht oder nicht ganz abhelfen."
        )
        document = desk.write(
            DocumentKind.BESCHWERDE_ANTWORT,
            supply,
            parts,
            eingang=german.day(complaint.received),
            anliegen=complaint.subject,
            ergebnis=result,
        )
        books.change(complaint, answered=books.today, upheld=upheld, document_id=document.id)
        return document


def list_complaints(office: Office, contract_id: int | None = None) -> list[tuple[Complaint, str]]:
    """The open ones first."""
    with office.reading() as books:
        found = (
            books.find(Complaint, contract_id=contract_id) if contract_id else books.find(Complaint)
        )
        names = customer_names(books, (complaint.contract_id for complaint in found))
    found.sort(key=lambda c: (c.answered or date.max, -c.id), reverse=True)
    return [(complaint, names[complaint.contract_id]) for complaint in found]
