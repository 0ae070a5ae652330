"""The last resorts: Vertragsstrafe, termination without notice, and collection."""

import io
import zipfile
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.customers import charges
from ewdesk.actions.customers.account import current_account, items_table
from ewdesk.actions.customers.charges import Charge
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused, require_reason
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.customers.entries import Items, Kind
from ewdesk.domain.customers.holds import Activity, Ground, Hold, stopping
from ewdesk.domain.dunning.mahnungen import limitation_day, standing_mahnung
from ewdesk.domain.dunning.penalty import Penalty
from ewdesk.domain.dunning.sperrung import Case, Sperrung, SperrungStep, Stage, not_sent
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Facts, Transfer
from ewdesk.domain.letters.templates import Parts
from ewdesk.formats.base.files import write_file
from ewdesk.formats.base.tables import write_table
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.letters import archive, outbox

THREAT_DAYS = 14  # § 21 StromGVV
THREAT_LASTS_MONTHS = 3
COLLECTION_MONTHS = 36
_HEADERS = (
    *("Kunde", "Name", "Anschrift", "Vertrag", "Lieferstelle"),
    *("Forderung", "Fällig", "Betrag", "Offen", "Verjährt nach"),
)


def charge_penalty(office: Office, contract_id: int, penalty: Penalty) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Vertragsstrafe berechnet") as books:
        supply, account = current_account(books, contract_id)
        text, parts = "Vertragsstrafe", {"rechenweg": [Facts(penalty.working)]}
        charge = Charge(kind=Kind.PENALTY, text=text, lines=[(text, penalty.amount)], taxed=False)
        kind = DocumentKind.VERTRAGSSTRAFE
        document = charges.invoice(
            Desk(books), supply, account, charge, letter=kind, parts=parts, grund=penalty.reason
        )
        accounts.post(books, [account])
        return document


def _ground_for_termination(books: Books, case: Case) -> str:
    """Theft, or arrears that would also allow a Sperrung."""
    if case.supply.contract.supplies_on(case.today) and any(
        theft.stage is not Stage.STOPPED
        for theft in books.find(Sperrung, contract_id=case.key, theft=True)
    ):
        return "Sie haben Strom unter Umgehung oder Beeinflussung der Messung entnommen."
    if obstacles := case.obstacles(SperrungStep.WARN):
        raise Refused(*obstacles)
    if len(case.mahnungen) < 2:
        raise Refused(
            "Fristlos kündigen lässt sich erst nach wiederholtem Verzug, also nach zwei Mahnungen."
        )
    return (
        f"Sie sind wiederholt und trotz Mahnung in Verzug, jetzt mit {german.euro(case.arrears)}."
    )


def _require_notice(books: Books, case: Case, kind: DocumentKind, name: str) -> None:
    letter = books.latest(Document, contract_id=case.key, kind=kind)
    if letter is None or add_months(letter.day, THREAT_LASTS_MONTHS) < case.today:
        raise Refused(f"Zuerst muss {name} angedroht werden.")
    if outbox.unsent(books, [letter.id]):
        raise Refused(not_sent(letter))
    calendar = case.rules.calendar
    if case.today <= (last := calendar.on_or_after(letter.arrival(calendar) + THREAT_DAYS * DAY)):
        raise Refused(f"Die Frist aus der Androhung läuft noch bis zum {german.day(last)}.")


def threaten_termination(office: Office, contract_id: int) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Fristlose Kündigung angedroht") as books:
        case, desk = dunning.load_case(books, contract_id), Desk(books)
        by = german.day(books.rules.calendar.due(books.today, THREAT_DAYS))
        return desk.write(
            DocumentKind.KUENDIGUNG_ANDROHUNG,
            case.supply,
            grund=_ground_for_termination(books, case),
            frist=by,
        )


def terminate_without_notice(office: Office, contract_id: int, last_day: date) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Fristlos gekündigt") as books:
        case, desk = dunning.load_case(books, contract_id), Desk(books)
        ground, contract = _ground_for_termination(books, case), case.supply.contract
        _require_notice(books, case, DocumentKind.KUENDIGUNG_ANDROHUNG, "die Kündigung")
        earliest = books.rules.calendar.received(books.today)
        if not earliest <= last_day < (contract.last_day or date.max):
            raise Refused(
                f"Die Lieferung kann frühestens am {german.day(earliest)} enden, wenn der "
                "Brief zugeht.",
                field="last_day",
            )
        revise(
            books,
            contract,
            replace(contract, last_day=last_day, end_reason=EndReason.WITHOUT_NOTICE),
        )
        return desk.write(
            DocumentKind.FRISTLOSE_KUENDIGUNG, case.supply, grund=ground, ende=german.day(last_day)
        )


def _collectable(case: Case) -> Items:
    if hold := stopping(case.supply.holds, Activity.DUNNING, case.today):
        raise Refused(f"Das Mahnwesen ist angehalten: {hold}.")
    items = case.account.overdue(Activity.DUNNING)
    if not standing_mahnung(items, case.mahnungen):
        raise Refused("Zum Inkasso geht nur ein Rückstand, der gemahnt wurde.")
    return items


def threaten_collection(office: Office, contract_id: int) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Inkasso angedroht") as books:
        case, desk = dunning.load_case(books, contract_id), Desk(books)
        items = _collectable(case)
        amount = total(part for _, part in items)
        parts: Parts = {
            "posten": [items_table(items)],
            "zahlung": [Transfer(amount, f"Mahnung {case.supply.contract.number}")],
        }
        return desk.write(
            DocumentKind.INKASSO_ANDROHUNG,
            case.supply,
            parts,
            amount=amount,
            frist=german.day(books.rules.calendar.due(books.today, THREAT_DAYS)),
        )


def _dossier(books: Books, case: Case, items: Items) -> bytes:
    """A ZIP with a table of the claims, and their bills, Mahnungen and the Androhung."""
    partner, contract = case.supply.partner, case.supply.contract
    debtor = (
        partner.number,
        partner.full_name,
        ", ".join(partner.recipient.lines),
        contract.number,
        str(case.supply.location.address),
    )
    rows = [(*debtor, c.text, c.due, c.amount, part, limitation_day(c.due)) for c, part in items]
    ids = {claim.id for claim, _ in items}
    wanted = [claim.document_id for claim, _ in items]
    wanted += (mahnung.document_id for mahnung in case.mahnungen if ids & set(mahnung.claims))
    papers = [
        *books.by_id(Document, wanted).values(),
        *books.find(Document, contract_id=contract.id, kind=DocumentKind.INKASSO_ANDROHUNG),
    ]
    pdfs = archive.pdfs(books, [paper.id for paper in papers])
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("Forderungen.csv", write_table("Forderungen", _HEADERS, rows, ".csv"))
        for paper, pdf in zip(papers, pdfs, strict=True):
            file.writestr(f"{paper.number}.pdf", pdf)
    return content.getvalue()


def hand_over(office: Office, contract_id: int, collector: str, path: Path) -> None:
    """Hand the claims to a collector. They are no longer dunned or debited here."""
    office.require(Right.BOOKKEEPING)
    require_reason(collector)
    with office.transaction("An das Inkasso übergeben", collector) as books:
        case = dunning.load_case(books, contract_id)
        items = _collectable(case)
        _require_notice(books, case, DocumentKind.INKASSO_ANDROHUNG, "das Inkasso")
        stored = accounts.post(books, [case.account])
        for claim, _ in items:
            books.add(
                Hold(
                    contract_id=contract_id,
                    ground=Ground.COLLECTION,
                    stops=(Activity.DUNNING, Activity.DEBIT),
                    note=collector,
                    entry_id=stored[contract_id, claim.id],
                    author=books.author,
                    start=books.today,
                    end=add_months(books.today, COLLECTION_MONTHS),
                )
            )
        write_file(path, _dossier(books, case, items))
