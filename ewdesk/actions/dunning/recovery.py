"""The last resorts: Vertragsstrafe, termination without notice, and collection."""

import io
import zipfile
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions import charges
from ewdesk.actions.account import current_account, items_table, require_reason
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.domain import german
from ewdesk.domain.account import Kind
from ewdesk.domain.contracts import EndReason
from ewdesk.domain.dates import DAY, add_months
from ewdesk.domain.documents import Document
from ewdesk.domain.dunning import Items, limitation_day, overdue, standing_mahnung
from ewdesk.domain.holds import Activity, Ground, Hold, stopping
from ewdesk.domain.letter import Facts, Transfer
from ewdesk.domain.money import total
from ewdesk.domain.penalty import Penalty
from ewdesk.domain.problems import Problem, Refused
from ewdesk.domain.sperrung import Case, Sperrung, Stage, Step
from ewdesk.domain.templates import Parts
from ewdesk.domain.users import Right
from ewdesk.formats.files import write_file
from ewdesk.formats.tables import write_table
from ewdesk.store import accounts, archive, dunning
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules

THREAT_DAYS = 14  # § 21 StromGVV
THREAT_LASTS_MONTHS = 3
COLLECTION_MONTHS = 36


def charge_penalty(office: Office, contract_id: int, penalty: Penalty) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Vertragsstrafe berechnet") as books:
        rules = load_rules(books)
        supply, account = current_account(books, rules, contract_id)
        document = charges.invoice(
            Desk(books, rules),
            supply,
            account,
            Kind.PENALTY,
            "vertragsstrafe",
            "Vertragsstrafe",
            [("Vertragsstrafe", penalty.amount)],
            False,
            {"rechenweg": [Facts(penalty.working)]},
            {"grund": penalty.reason},
        )
        accounts.post(books, [account])
        return document


def _ground_for_termination(books: Books, case: Case) -> str:
    """Theft, or arrears that would also allow a Sperrung."""
    if case.supply.contract.supplies_on(case.today) and any(
        theft.stage is not Stage.STOPPED
        for theft in books.find(Sperrung, contract_id=case.supply.contract.id, theft=True)
    ):
        return "Sie haben Strom unter Umgehung oder Beeinflussung der Messung entnommen."
    if obstacles := case.obstacles(Step.WARN):
        raise Refused(*obstacles)
    if len(case.mahnungen) < 2:
        raise Refused(
            "Fristlos kündigen lässt sich erst nach wiederholtem Verzug, also nach zwei Mahnungen."
        )
    return (
        f"Sie sind wiederholt und trotz Mahnung in Verzug, jetzt mit {german.euro(case.arrears)}."
    )


def _deadline(case: Case, letter: Document) -> date:
    received = letter.received or case.rules.calendar.received(letter.day)
    return case.rules.calendar.on_or_after(received + THREAT_DAYS * DAY)


def _require_notice(books: Books, case: Case, kind: str, name: str) -> None:
    letter = books.latest(Document, contract_id=case.supply.contract.id, kind=kind)
    if letter is None or add_months(letter.day, THREAT_LASTS_MONTHS) < case.today:
        raise Refused(f"Zuerst muss {name} angedroht werden.")
    if case.today <= _deadline(case, letter):
        raise Refused(
            f"Die Frist aus der Androhung läuft noch bis zum {german.day(_deadline(case, letter))}."
        )


def threaten_termination(office: Office, contract_id: int) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Fristlose Kündigung angedroht") as books:
        rules = load_rules(books)
        case, desk = dunning.load_case(books, rules, contract_id), Desk(books, rules)
        by = german.day(rules.calendar.due(books.today, THREAT_DAYS))
        letter = desk.compose(
            "kuendigung_androhung",
            case.supply,
            grund=_ground_for_termination(books, case),
            frist=by,
        )
        return desk.issue("kuendigung_androhung", letter, case.supply)


def terminate_without_notice(office: Office, contract_id: int, last_day: date) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Fristlos gekündigt") as books:
        rules = load_rules(books)
        case, desk = dunning.load_case(books, rules, contract_id), Desk(books, rules)
        ground, contract = _ground_for_termination(books, case), case.supply.contract
        _require_notice(books, case, "kuendigung_androhung", "die Kündigung")
        if (
            not (earliest := rules.calendar.received(books.today))
            <= last_day
            < (contract.last_day or date.max)
        ):
            raise Refused(
                Problem(
                    f"Die Lieferung kann frühestens am {german.day(earliest)} enden, wenn der "
                    "Brief zugeht.",
                    "last_day",
                )
            )
        revise(
            books,
            contract,
            replace(contract, last_day=last_day, end_reason=EndReason.WITHOUT_NOTICE),
        )
        letter = desk.compose(
            "fristlose_kuendigung", case.supply, grund=ground, ende=german.day(last_day)
        )
        return desk.issue("fristlose_kuendigung", letter, case.supply)


def _collectable(case: Case) -> Items:
    if hold := stopping(case.supply.holds, Activity.DUNNING, case.today):
        raise Refused(f"Das Mahnwesen ist angehalten: {hold}.")
    items = overdue(case.account, case.supply.holds)
    if not standing_mahnung(items, case.mahnungen):
        raise Refused("Zum Inkasso geht nur ein Rückstand, der gemahnt wurde.")
    return items


def threaten_collection(office: Office, contract_id: int) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Inkasso angedroht") as books:
        rules = load_rules(books)
        case, desk = dunning.load_case(books, rules, contract_id), Desk(books, rules)
        items = _collectable(case)
        amount = total(part for _, part in items)
        parts: Parts = {
            "posten": [items_table(items)],
            "zahlung": [Transfer(amount, f"Mahnung {case.supply.contract.number}")],
        }
        letter = desk.compose(
            "inkasso_androhung",
            case.supply,
            parts,
            frist=german.day(rules.calendar.due(books.today, THREAT_DAYS)),
        )
        return desk.issue("inkasso_androhung", letter, case.supply, amount=amount)


def hand_over(office: Office, contract_id: int, collector: str, path: Path) -> None:
    """A ZIP with the claims and their papers. They are no longer dunned or debited here."""
    office.require(Right.BOOKKEEPING)
    require_reason(collector)
    with office.transaction("An das Inkasso übergeben", collector) as books:
        case = dunning.load_case(books, load_rules(books), contract_id)
        items, partner = _collectable(case), case.supply.partner
        _require_notice(books, case, "inkasso_androhung", "das Inkasso")
        headers = (
            "Kunde",
            "Name",
            "Anschrift",
            "Vertrag",
            "Lieferstelle",
            "Forderung",
            "Fällig",
            "Betrag",
            "Offen",
            "Verjährt nach",
        )
        rows = [
            (
                partner.number,
                partner.full_name,
                ", ".join(partner.recipient.lines),
                case.supply.contract.number,
                str(case.supply.location.address),
                claim.text,
                claim.due,
                claim.amount,
                part,
                limitation_day(claim.due),
            )
            for claim, part in items
        ]
        ids = {claim.id for claim, _ in items}
        wanted = [
            *(claim.document_id for claim, _ in items),
            *(m.document_id for m in case.mahnungen if ids & set(m.claims)),
        ]
        papers = [
            *books.by_id(Document, wanted).values(),
            *books.find(Document, contract_id=contract_id, kind="inkasso_androhung"),
        ]
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("Forderungen.csv", write_table("Forderungen", headers, rows, ".csv"))
            for paper, pdf in zip(
                papers, archive.pdfs(books, [paper.id for paper in papers]), strict=True
            ):
                file.writestr(f"{paper.number}.pdf", pdf)
        stored, end = (
            accounts.post(books, [case.account]),
            add_months(books.today, COLLECTION_MONTHS),
        )
        for claim, _ in items:
            books.add(
                Hold(
                    contract_id=contract_id,
                    ground=Ground.COLLECTION,
                    stops=(Activity.DUNNING, Activity.DEBIT),
                    note=collector,
                    entry_id=stored.get((contract_id, claim.id), claim.id),
                    author=books.author,
                    start=books.today,
                    end=end,
                )
            )
        write_file(path, content.getvalue())
