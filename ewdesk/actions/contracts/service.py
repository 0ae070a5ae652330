"""Complaints, the consumption history, and notes of a customer's installations."""

from datetime import date

from ewdesk.actions.contracts.enclosures import schlichtung
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.actions.tasks import customer_names
from ewdesk.domain import german
from ewdesk.domain.complaints import Complaint
from ewdesk.domain.dates import add_months
from ewdesk.domain.documents import Document
from ewdesk.domain.installations import Installation
from ewdesk.domain.letter import Bars, Block, Grid
from ewdesk.domain.money import rounded
from ewdesk.domain.problems import Problem, Refused, require_past
from ewdesk.domain.templates import paragraphs
from ewdesk.store.supplies import load_rules, load_supply

HISTORY_MONTHS = 36  # § 40b (5) EnWG
CHART_BILLS = 12


def record_complaint(office: Office, complaint: Complaint, acknowledge: bool) -> Document | None:
    require_past(complaint.received, office.today, "received")
    with office.transaction("Beschwerde aufgenommen", complaint.subject) as books:
        books.add(complaint)
        if not acknowledge:
            return None
        desk, supply = Desk(books, load_rules(books)), load_supply(books, complaint.contract_id)
        letter = desk.compose(
            "beschwerde_eingang",
            supply,
            eingang=german.day(complaint.received),
            anliegen=complaint.subject,
            frist=german.day(complaint.answer_by),
        )
        return desk.issue("beschwerde_eingang", letter, supply)


def answer_complaint(office: Office, complaint: Complaint, upheld: bool, text: str) -> Document:
    """A refusal names the Schlichtungsstelle, § 111a EnWG."""
    with office.transaction("Beschwerde beantwortet", complaint.subject) as books:
        desk, supply = Desk(books, load_rules(books)), load_supply(books, complaint.contract_id)
        parts = {
            "antwort": paragraphs(text),
            "schlichtung": () if upheld else schlichtung(desk, supply),
        }
        result = (
            "Sie haben recht, und wir helfen Ihrer Beschwerde ab."
            if upheld
            else "wir haben Ihre Beschwerde geprüft und können ihr nicht oder nicht ganz abhelfen."
        )
        letter = desk.compose(
            "beschwerde_antwort",
            supply,
            parts,
            eingang=german.day(complaint.received),
            anliegen=complaint.subject,
            ergebnis=result,
        )
        document = desk.issue("beschwerde_antwort", letter, supply)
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


def print_history(office: Office, contract_id: int, address: str = "") -> Document:
    """With an `address`, to a third party whom the customer has named."""
    with office.transaction(
        "Verbrauchshistorie mitgeteilt", " ".join(address.splitlines()[:1])
    ) as books:
        desk, supply = Desk(books, load_rules(books)), load_supply(books, contract_id)
        bills = [
            bill for bill in supply.bills if bill.end >= add_months(books.today, -HISTORY_MONTHS)
        ]
        if not bills:
            raise Refused("Für diesen Vertrag ist noch kein Verbrauch abgerechnet.")
        rows = tuple(
            (
                german.period(b.start, b.end),
                "geschätzt" if b.estimated else "abgelesen",
                "" if b.kwh_nt is None else german.kwh(b.kwh_nt),
                german.kwh(b.kwh),
            )
            for b in bills
        )
        blocks: list[Block] = [
            Grid(
                (
                    "Zeitraum",
                    "Ermittlung",
                    "davon NT" if any(row[2] for row in rows) else "",
                    "Verbrauch",
                ),
                rows,
                "llrr",
            ),
            Bars(
                "Verbrauch je Rechnung",
                "kWh",
                tuple((f"bis {b.end:%m/%y}", rounded(b.kwh, 0)) for b in bills[-CHART_BILLS:]),
            ),
        ]
        letter = desk.compose("verbrauchshistorie", supply, {"verbrauch": blocks})
        return desk.issue(
            "verbrauchshistorie",
            desk.to_other(letter, address, False) if address else letter,
            supply,
        )


def list_installations(office: Office, location_id: int) -> list[Installation]:
    with office.reading() as books:
        return books.find(Installation, location_id=location_id)


def save_installation(
    office: Office, installation: Installation, before: Installation | None
) -> None:
    if installation.until and installation.until < installation.since:
        raise Refused(Problem("Das Ende liegt vor der Inbetriebnahme.", "until"))
    with office.transaction("Anlage vermerkt") as books:
        if before:
            books.save(before, installation)
        else:
            books.add(installation)
