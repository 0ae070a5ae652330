"""A customer's death: the hold, who gets the post, what becomes of the contract, and the refund."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import moves
from ewdesk.actions.contracts.moves import Move, Moved
from ewdesk.actions.customers.account import contracts_beside, current_accounts
from ewdesk.actions.customers.partners import enter_partner
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments import mandates
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused, require_past
from ewdesk.domain.customers.holds import STOPS, Ground, Hold
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Bullets, Prose
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply, supplies_by_id
from ewdesk.store.letters import outbox

HOLD_MONTHS = 3
# A dead customer's heirs should not open these first.
_PRESSING = (DocumentKind.ERINNERUNG, DocumentKind.MAHNUNG, DocumentKind.LETZTE_MAHNUNG)


class Death(Struct, frozen=True, kw_only=True):
    """The post goes to the `heir`, or to whoever inherits. A `move` ends the contract."""

    day: date
    heir: str = ""
    address: Address | None = None
    move: Move | None = None


def record_death(office: Office, contract_id: int, death: Death) -> Moved | Document:
    require_past(death.day, office.today, "died")
    with office.transaction("Todesfall") as books:
        supply = load_supply(books, contract_id)
        first = not supply.partner.died
        partner = replace(
            supply.partner,
            died=death.day,
            bill_name=death.heir,
            bill_address=death.address,
            by_mail=False,
        )
        enter_partner(books, partner, supply.partner)
        ids, until = contracts_beside(books, contract_id), add_months(books.today, HOLD_MONTHS)
        if first:
            _stop_collecting(books, partner, ids, until)
        last_day, letters = (
            moves.carry_out(books, contract_id, death.move) if death.move else (None, [])
        )
        letter = _write(books, contract_id, ids, until) if first or not letters else letters.pop(0)
    return (
        moves.with_final_bill(office, contract_id, last_day, [letter, *letters])
        if last_day
        else letter
    )


def _stop_collecting(books: Books, partner: Partner, ids: Sequence[int], until: date) -> None:
    ground = Ground.DEATH
    hold = Hold(contract_id=0, ground=ground, stops=STOPS[ground], start=books.today, end=until)
    ended = {
        m.id: replace(m, state=MandateState.REVOKED, ended=books.today, note=ground.label)
        for m in books.find(Mandate, partner_id=partner.id)
        if m.state is not MandateState.REVOKED
    }
    loaded = current_accounts(books, ids)
    for supply, account in loaded.values():
        books.add(replace(hold, contract_id=supply.contract.id, author=books.author))
        if supply.mandate and supply.mandate.id in ended:
            account.end_debits(ended[supply.mandate.id], until)
    accounts.post(books, (account for _, account in loaded.values()))
    books.save_all((old, ended[key]) for key, old in books.by_id(Mandate, ended).items())
    waiting = books.find_in(Document, "kind", _PRESSING, partner_id=partner.id)
    dispatch.withdraw(books, outbox.unsent(books, [letter.id for letter in waiting]).values())


def _write(books: Books, contract_id: int, ids: Sequence[int], until: date) -> Document:
    supplies = [
        s for s in supplies_by_id(books, ids, metering=False) if not s.contract.fully_billed
    ]
    supply = load_supply(books, contract_id)
    lines = tuple(
        f"Vertrag {s.contract.number}, {s.location.address}: "
        + (
            f"endet am {german.day(s.contract.last_day)}."
            if s.contract.last_day
            else "läuft weiter."
        )
        for s in supplies
    )
    parts: dict[str, Sequence[Block]] = {"vertraege": [Bullets(lines)] if lines else []}
    flying = total(
        a for own in accounts.accrued(books, ids).values() for a in own.under_way.values()
    )
    text = (
        f"Eine Lastschrift über {german.euro(flying)} ist schon bei der Bank und wird noch "
        "ausgeführt."
    )
    parts["unterwegs"] = [Prose(text)] if flying else []
    if all(each.contract.last_day for each in supplies):
        parts["offen"] = ()
    if supply.partner.heir_proof:
        parts["nachweis"] = ()
    day = german.day(supply.partner.died or books.today)
    return Desk(books).write(
        DocumentKind.TODESFALL, supply, parts, sterbetag=day, frist=german.day(until)
    )


def record_proof(office: Office, contract_id: int, proof: str, account: Mandate | None) -> None:
    """Record who inherits, and their account. Credit can then be paid out."""
    if not proof.strip():
        raise Refused("Bitte angeben, welcher Nachweis vorlag.", field="proof")
    with office.transaction("Nachweis der Erben vermerkt") as books:
        partner = load_supply(books, contract_id).partner
        if not partner.died:
            raise Refused("Zu diesem Kunden ist kein Todesfall vermerkt.")
        books.change(partner, heir_proof=proof.strip())
        if account:
            mandates.enter_mandate(
                books, account, contracts_beside(books, contract_id), refunds_only=True
            )
