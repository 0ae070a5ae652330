"""Going on with a contract at the customer's new home, § 41b (5) EnWG."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import welcome
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import EndReason, TariffChoice
from ewdesk.domain.customers.holds import WHOLE_CONTRACT
from ewdesk.domain.customers.mandates import MandateUse
from ewdesk.domain.customers.notice import OFFER_DAYS, Termination
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.customers.supplies import load_supply


def check_offer(received: date, today: date, address: Address | None) -> None:
    if today > received + OFFER_DAYS * DAY:
        raise Refused(
            "Die Fortsetzung lässt sich nur binnen zwei Wochen nach der Kündigung anbieten.",
            field="offer",
        )
    if address is None:
        raise Refused("Für das Angebot fehlt die neue Anschrift.", field="offer")


def offer_to_continue(office: Office, contract_id: int) -> Document:
    """Offer a mover to go on at the new home. The last day at the old one stays."""
    with office.transaction("Fortsetzung angeboten") as books:
        supply = load_supply(books, contract_id)
        termination = books.latest(
            Termination, contract_id=contract_id, revoked=False, reason=EndReason.MOVE
        )
        if termination is None:
            raise Refused("Dieser Vertrag ist nicht wegen eines Umzugs gekündigt.")
        home = supply.partner.address
        check_offer(
            termination.received, books.today, None if home == supply.location.address else home
        )
        books.change(termination, reason=EndReason.CONTINUED, offer_by=None)
        books.change(supply.contract, end_reason=EndReason.CONTINUED)
        desk = Desk(books)
        if box := einmalzahlung.sold(books, supply.contract)[0]:
            einmalzahlung.retract(desk, box, "Der Vertrag wird fortgesetzt.")
        return desk.write(
            DocumentKind.FORTSETZUNG,
            supply,
            eingang=german.day(termination.received),
            ende=german.day(termination.last_day),
            anschrift=str(home),
        )


def let_go(office: Office, contract_id: int) -> None:
    with office.transaction("Keine Fortsetzung angeboten") as books:
        for termination in books.find(Termination, contract_id=contract_id, revoked=False):
            books.change(termination, offer_by=None)


def continue_contract(
    office: Office, contract_id: int, application: Application, amount: Money | None
) -> welcome.Opened:
    """Open a contract at the new home, with the old date, term, mandate, holds and Wallbox."""
    with office.transaction("Vertrag am neuen Ort fortgesetzt") as books:
        old = load_supply(books, contract_id)
        termination = books.latest(
            Termination,
            contract_id=contract_id,
            revoked=False,
            reason=EndReason.CONTINUED,
            successor_id=None,
        )
        if termination is None:
            raise Refused("Bitte bieten Sie die Fortsetzung zuerst an.")
        held = old.choice(termination.last_day)
        if application.tariff.id != held.tariff_id:
            raise Refused("Fortgesetzt wird im bisherigen Tarif.", field="tariff")
        contract = welcome.enrol(
            books,
            replace(
                application,
                contract=replace(application.contract, concluded=old.contract.concluded),
            ),
        )
        for choice in books.find(TariffChoice, contract_id=contract.id):
            books.change(choice, first_term_end=held.first_term_end)
        if mandate := old.usable_mandate(books.today):
            books.add(
                MandateUse(contract_id=contract.id, mandate_id=mandate.id, start=contract.start)
            )
        if box := einmalzahlung.sold(books, old.contract)[0]:
            books.change(box, contract_id=contract.id)
        for hold in old.holds:
            if hold.ground in WHOLE_CONTRACT and hold.holds_on(books.today):
                books.add(replace(hold, id=0, contract_id=contract.id))
        books.change(termination, successor_id=contract.id)
        return welcome.welcome(books, contract, amount)
