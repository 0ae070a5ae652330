"""A customer's Kündigung or Widerruf, with its confirmation."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.customers.account import current_account
from ewdesk.actions.customers.charges import PAYOUT_DAYS, set_aside_all
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, earliest_in_market
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Refused, require_past
from ewdesk.domain.contracts.orders import Order, latest_widerruf, widerruf_period_end
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import EndReason, latest_end
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.meters import Reason, Status
from ewdesk.domain.customers.notice import Termination
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Highlight
from ewdesk.domain.letters.templates import paragraphs
from ewdesk.domain.wallbox import Payoff, Wallbox, payoff, working
from ewdesk.store import contracts
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply


class Request(Struct, frozen=True, kw_only=True):
    """A `lenient` Widerruf is taken though it is late; with `free_power`, nothing is billed."""

    reason: EndReason
    received: date
    wished: date | None = None
    outside_grid: bool = False
    waiver: str = ""
    lenient: bool = False
    free_power: bool = False


class Ending(Struct, frozen=True):
    """The confirmation is the first of the documents."""

    last_day: date
    payoff: Payoff
    warnings: tuple[str, ...]
    documents: tuple[Document, ...] = ()


def _widerruf_fault(books: Books, supply: Supply, received: date) -> str:
    """Why a Widerruf is too late. It is in time if it can have been sent by the last day."""
    contract, calendar = supply.contract, books.rules.calendar
    if contract.business:
        return "Gewerbekunden haben kein Widerrufsrecht."
    box = einmalzahlung.sold(books, contract)[0]
    ordered = books.count(Order, contract_id=contract.id)
    made = calendar.received(contract.concluded) if ordered else contract.concluded
    if supply.tariff(books.rules, contract.start).wallbox and not books.count(
        Wallbox, contract_id=contract.id
    ):
        end = latest_widerruf(calendar, made)  # the goods that our letter names were never sent
    else:
        own = box and box.tariff_choice_id == supply.choice(contract.start).id
        end = widerruf_period_end(calendar, made, box if own else None)
    return (
        f"Die Widerrufsfrist ist am {german.day(end)} abgelaufen."
        if received > calendar.received(end)
        else ""
    )


def _wished_end(books: Books, supply: Supply, request: Request) -> tuple[date | None, list[str]]:
    """The wished last day. Over a change of prices or terms it defaults to the day before."""
    if request.reason is not EndReason.PRICE_CHANGE:
        return request.wished, []
    prices = supply.tariff(books.rules, request.received).prices
    entered = min((price.start for price in prices if price.start > request.received), default=None)
    if change := contracts.next_change(books, supply.contract.id, request.received) or entered:
        return request.wished or change - DAY, []
    return request.wished, ["Für diesen Vertrag ist keine Änderung angekündigt."]


def _debited_beyond(account: Account, last_day: date) -> Money:
    later = (entry for entry in account.in_force(Kind.ABSCHLAG) if entry.day > last_day)
    return total(account.under_way.get(entry.id, ZERO) for entry in later)


def earliest_end(books: Books, supply: Supply) -> date:
    """The first last day that the grid operator still accepts."""
    basic = supply.tariff(books.rules, books.today).grundversorgung
    return books.today if basic else earliest_in_market(books.today)


def work_out(books: Books, supply: Supply, request: Request) -> Ending:
    contract, reason, received = supply.contract, request.reason, request.received
    require_past(received, books.today, "received")
    withdraws = reason is EndReason.WITHDRAWAL
    if withdraws and not request.lenient and (fault := _widerruf_fault(books, supply, received)):
        raise Refused(f"{fault} Möglich ist eine Kündigung.", field="reason")
    wished, warnings = _wished_end(books, supply, request)
    last_day = notice.last_day(
        supply, books.rules, reason, received, wished, outside_grid=request.outside_grid
    )
    if request.free_power:
        last_day = contract.billed_until
    elif contract.start <= last_day < (earliest := earliest_end(books, supply)):
        if not books.lenient:
            last_day = earliest
        warnings.append(
            f"Abmelden lässt sich die Lieferstelle frühestens zum {german.day(earliest)}."
        )
    if reason is not EndReason.WITHDRAWAL and (
        long := notice.term_warning(contract, choice := supply.choice(received))
    ):
        warnings += [long] if received < (choice.first_term_end or received) else []
    if last_day < contract.billed_until:
        text = f"Vor dem {german.day(contract.billed_until)} kann der Vertrag nicht enden."
        raise Refused(text, field="last_day")
    first_widerruf = withdraws and contract.end_reason is not reason
    if contract.last_day and contract.last_day <= last_day and not first_widerruf:
        raise Refused(f"Dieser Vertrag endet schon am {german.day(contract.last_day)}.")
    last_day = min(last_day, contract.last_day or last_day)
    box, start = einmalzahlung.sold(books, contract)
    if box and request.waiver:
        box = replace(box, waiver=request.waiver)
    owed = payoff(box, start, last_day, reason)
    if owed.gross and owed.remark:
        warnings.append(owed.remark)
    if too_much := _debited_beyond(accounts.load_account(books, contract.id), last_day):
        warnings.append(
            f"Eine Lastschrift über {german.euro(too_much)} für die Zeit nach dem Ende ist schon "
            "bei der Bank. Der Betrag wird dem Kunden gutgeschrieben."
        )
    return Ending(last_day, owed, tuple(warnings))


def preview(office: Office, contract_id: int, request: Request) -> Ending:
    with office.reading() as books:
        return work_out(books, load_supply(books, contract_id), request)


def terminate(office: Office, contract_id: int, request: Request) -> Ending:
    with office.transaction("Vertrag beendet", request.reason.label) as books:
        return end_contract(books, contract_id, request)


def end_contract(
    books: Books,
    contract_id: int,
    request: Request,
    handover: date | None = None,
    reading: str = "",
) -> Ending:
    """End a contract and confirm it. `reading` is a sentence about the closing reading."""
    desk, supply = Desk(books), load_supply(books, contract_id)
    contract, ending = supply.contract, work_out(books, supply, request)
    revise(books, contract, replace(contract, last_day=ending.last_day, end_reason=request.reason))
    box = einmalzahlung.sold(books, contract)[0]
    papers = _settle_wallbox(desk, box, request) if box else []
    if request.reason is EndReason.WITHDRAWAL:
        letter = _confirm_widerruf(desk, supply, request.received, ending.last_day, bool(box))
    else:
        letter = _confirm_notice(
            desk, supply, request, ending=ending, handover=handover, reading=reading
        )
    for earlier in books.find(Termination, contract_id=contract_id, revoked=False):
        books.change(earlier, revoked=True)
    books.add(
        Termination(
            contract_id=contract_id,
            received=request.received,
            reason=request.reason,
            last_day=ending.last_day,
            handover=handover,
            document_id=letter.id,
            offer_by=_offer_by(desk.rules, supply, request, ending.last_day),
        )
    )
    return replace(ending, documents=(letter, *papers))


def _settle_wallbox(desk: Desk, box: Wallbox, request: Request) -> list[Document]:
    if request.reason is EndReason.CONTINUED and not box.invoiced:
        return []
    if request.reason is EndReason.WITHDRAWAL:
        return einmalzahlung.unwind(desk, box, "Sie haben den Vertrag widerrufen.")
    if not box.invoiced:
        return einmalzahlung.unwind(desk, box, "Der Vertrag endet vor der Lieferung.")
    waiver = request.waiver or box.waiver
    stornos = einmalzahlung.retract(desk, box, "Das Lieferende hat sich geändert.", waiver=waiver)
    return [*stornos, *einmalzahlung.invoice_ended(desk, [box.contract_id])]


def _offer_by(rules: Rules, supply: Supply, request: Request, last_day: date) -> date | None:
    """The last day to offer a mover who is still bound to go on, § 41b (5) EnWG."""
    day = request.received
    if request.reason is not EndReason.MOVE or request.outside_grid:
        return None
    bound = notice.term_end(
        supply.contract, supply.choice(day), supply.tariff(rules, day), last_day + DAY
    )
    return day + notice.OFFER_DAYS * DAY if bound else None


def _confirm_notice(
    desk: Desk,
    supply: Supply,
    request: Request,
    *,
    ending: Ending,
    handover: date | None,
    reading: str,
) -> Document:
    parts: dict[str, Sequence[Block]] = {"einmalzahlung": ()}
    if (request.wished or date.max) >= ending.last_day:
        parts["spaeter"] = ()
    if reading:
        parts["uebergabe"] = paragraphs(reading)
    box, start = einmalzahlung.sold(desk.books, supply.contract)
    if supply.partner.died:
        parts["bestaetigung"] = desk.compose(
            "ende_todesfall", supply, ende=german.day(ending.last_day)
        ).blocks
        parts["spaeter"] = ()
    if box and (gross := ending.payoff.gross):
        title = f"Für die Wallbox wird eine Einmalzahlung von {german.euro(gross)} fällig."
        rows = working(box.offer, start, ending.last_day)
        parts["einmalzahlung"] = [
            Highlight(title, "Sie erhalten dafür eine eigene Rechnung.", rows)
        ]
    return desk.write(
        DocumentKind.FORTSETZUNG
        if request.reason is EndReason.CONTINUED
        else DocumentKind.KUENDIGUNG,
        supply,
        parts,
        eingang=german.day(request.received),
        ende=german.day(ending.last_day),
        anschrift=str(supply.partner.address),
        wunsch=german.day(request.wished or ending.last_day),
        ablesetag=german.day(handover or ending.last_day),
    )


def _confirm_widerruf(
    desk: Desk, supply: Supply, received: date, last_day: date, with_wallbox: bool
) -> Document:
    """Confirm a Widerruf. With no power to bill, all that was paid goes back at once."""
    due, billed = received + PAYOUT_DAYS * DAY, last_day > supply.contract.billed_until
    account = current_account(desk.books, supply.contract.id)[1]
    if account.credits() and not billed:
        set_aside_all(account, due)
        accounts.post(desk.books, [account])
    power = (
        f"Den Strom bis zum {german.day(last_day)} rechnen wir ab; bitte nennen Sie uns den "
        "Zählerstand dieses Tages."
        if billed
        else "Für Strom berechnen wir Ihnen nichts mehr."
    )
    return desk.write(
        DocumentKind.WIDERRUF,
        supply,
        {} if with_wallbox else {"wallbox": ()},
        eingang=german.day(received),
        ende=german.day(last_day),
        frist=german.day(due),
        strom=power,
    )


def _put_back_handover(books: Books, supply: Supply, termination: Termination) -> None:
    """A reading that only stood for the last day of supply returns to its own day."""
    if not termination.handover or termination.handover >= termination.last_day:
        return
    valid = [r for r in supply.readings if r.status is Status.VALID]
    for reading in valid:
        if (reading.day, reading.reason) == (termination.last_day, Reason.END):
            books.change(reading, status=Status.SUPERSEDED)
            own = reading.meter_id, reading.register, termination.handover
            if all((r.meter_id, r.register, r.day) != own for r in valid):
                books.add(replace(reading, id=0, day=termination.handover))


def revoke(office: Office, contract_id: int) -> tuple[Document, ...]:
    """Take a termination back by agreement, so that the contract goes on."""
    with office.transaction("Kündigung zurückgenommen") as books:
        termination = books.latest(Termination, contract_id=contract_id, revoked=False)
        if (
            termination is None
            or termination.reason is EndReason.WITHDRAWAL
            or termination.successor_id
        ):
            raise Refused("Hier gibt es keine Kündigung, die sich zurücknehmen ließe.")
        rules, supply = books.rules, load_supply(books, contract_id)
        contract, tariff = supply.contract, supply.tariff(rules, termination.last_day)
        if contract.end_reason is EndReason.WITHOUT_NOTICE:
            raise Refused("Dieser Vertrag ist inzwischen fristlos gekündigt.")
        if missed := contracts.missed_change(books, contract, tariff.id):
            raise Refused(
                f"Die Preisänderung zum {german.day(missed)} wurde diesem Kunden nicht "
                "mitgeteilt, weil sein Vertrag vorher endet. Bitte legen Sie einen neuen Vertrag "
                "an."
            )
        limit = latest_end(tariff, contract.start)
        reason = EndReason.EXPIRED if limit else EndReason.NONE
        revise(books, contract, replace(contract, last_day=limit, end_reason=reason))
        _put_back_handover(books, supply, termination)
        books.change(termination, revoked=True)
        desk, box = Desk(books), einmalzahlung.sold(books, supply.contract)[0]
        stornos = einmalzahlung.retract(desk, box, "Der Vertrag läuft weiter.") if box else []
        return desk.write(
            DocumentKind.KUENDIGUNG_ZURUECK, supply, eingang=german.day(termination.received)
        ), *stornos
