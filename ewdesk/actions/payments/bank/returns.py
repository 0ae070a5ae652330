"""Booking the debits and refunds that the bank has returned."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import (
    current_accounts,
    items_table,
    rates_by_transfer,
    request_blocks,
)
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.bank.returned_debits import LARGEST_BANK_FEE
from ewdesk.actions.payments.sepa_runs import owe_again, settle
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_since
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.standing import PAYABLE
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block
from ewdesk.domain.payments.bank import Detail
from ewdesk.domain.payments.returns import after_return, reason_text, return_reason
from ewdesk.domain.payments.sepa import Direction, SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem, BankPosting, BankState
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts
from ewdesk.store.payments import sepa

BATCH = 200


class Return(Struct, frozen=True):
    payment: SepaPayment
    detail: Detail
    day: date


class Returned(Struct, frozen=True):
    """The new entries, with the reversal first, and the letter."""

    payment: SepaPayment
    entry_ids: list[int]
    letter: Document


def take_returns(books: Books, pairs: Sequence[tuple[BankItem, SepaPayment]]) -> list[BankItem]:
    """The stored items as these debits' returns. What a clerk has recorded is not booked again."""
    taken = [
        replace(item, state=BankState.BOOKED, sepa_payment_id=debit.id, note=_note(item, debit))
        for item, debit in pairs
    ]
    books.save_all(zip((item for item, _ in pairs), taken, strict=True))
    for part in batches([pair for pair in pairs if pair[1].state is not State.RETURNED], BATCH):
        booked = book_returns(books, [Return(p, item.detail, item.booked) for item, p in part])
        items = {debit.id: item for item, debit in part}
        for debit, entry_ids in ((each.payment, each.entry_ids) for each in booked):
            item = items[debit.lead_id or debit.id]
            for key in entry_ids:
                books.add(
                    BankPosting(bank_item_id=item.id, entry_id=key, contract_id=debit.contract_id)
                )
    return taken


def _note(item: BankItem, debit: SepaPayment) -> str:
    name = "Erstattung kam zurück" if item.amount > 0 else "Rücklastschrift"
    if debit.state is State.RETURNED:
        return f"{name}: war schon erfasst."
    return f"{name}: {reason_text(item.detail.return_code, refund=item.amount > 0)}"


def book_returns(books: Books, returns: Sequence[Return]) -> list[Returned]:
    """Reopen the claims, pass on the fees and write the letters. Nothing is collected again."""
    told = {each.payment.lead_id or each.payment.id: each for each in returns}
    shares = sepa.with_shares(books, [each.payment for each in returns])
    returns = [replace(told[share.lead_id or share.id], payment=share) for share in shares]
    runs = books.by_id(SepaRun, (each.payment.sepa_run_id for each in returns))
    collected: dict[date, list[SepaPayment]] = defaultdict(list)
    for each in returns:
        collected[min(each.day, runs[each.payment.sepa_run_id].due)].append(each.payment)
    for day, debits in collected.items():
        settle(books, debits, day)
    returns, suspended = _mark(books, returns)
    ids = {each.payment.contract_id for each in returns}
    ids |= {use.contract_id for use in sepa.uses_of(books, suspended)}
    loaded, desk = current_accounts(books, list(ids), whole=True), Desk(books)
    pay_by, done = desk.rules.calendar.due(books.today, desk.rules.terms.dunning.pay_days), []
    for supply, account in loaded.values():
        if supply.mandate and supply.mandate.id in suspended:
            account.end_debits(suspended[supply.mandate.id], pay_by)
    for each in returns:
        supply, account = loaded[each.payment.contract_id]
        run = runs[each.payment.sepa_run_id]
        if run.direction is Direction.DEBIT:
            entries = _reopen(account, desk.rules, each, pay_by)
        else:
            entries = [owe_again(account, each.payment, "Erstattung kam zurück", each.day)]
        letter = _write(desk, supply, account, returned=each, run=run, pay_by=pay_by)
        account.issued(letter.id)
        done.append((each.payment, entries, letter))
    books.save_all((old, suspended[key]) for key, old in books.by_id(Mandate, suspended).items())
    stored = accounts.post(books, (account for _, account in loaded.values()))
    return [
        Returned(p, [stored[p.contract_id, e.id] for e in entries], letter)
        for p, entries, letter in done
    ]


def _mark(books: Books, returns: Sequence[Return]) -> tuple[list[Return], dict[int, Mandate]]:
    """Mark the payments as returned. Also gives the mandates that this stops, not stored yet."""
    debits = books.grouped(SepaPayment, "contract_id", {r.payment.contract_id for r in returns})
    stored = {payment.id: payment for own in debits.values() for payment in own}
    marked = {
        r.payment.id: replace(
            stored[r.payment.id], state=State.RETURNED, return_code=r.detail.return_code
        )
        for r in returns
    }
    books.save_all((stored[key], payment) for key, payment in marked.items())
    mandates = books.by_id(Mandate, (payment.mandate_id for payment in marked.values()))
    runs = books.by_id(SepaRun, (payment.sepa_run_id for payment in stored.values()))
    stopped: dict[int, Mandate] = {}
    for payment in marked.values():
        mandate, own = mandates[payment.mandate_id], debits[payment.contract_id]
        before = [
            marked.get(other.id, other)
            for other in own
            if other.id < payment.id and runs[other.sepa_run_id].direction is Direction.DEBIT
        ]
        after = after_return(mandate, payment, runs[payment.sepa_run_id].direction, before)
        if after != mandate:
            stopped.setdefault(mandate.id, after)
    return [replace(each, payment=marked[each.payment.id]) for each in returns], stopped


def _reopen(account: Account, rules: Rules, returned: Return, pay_by: date) -> list[Entry]:
    """The new entries: the debit's reversal, then the fees. A fault of ours is no default."""
    payment, detail, day = returned.payment, returned.detail, returned.day
    collected = account.entries[payment.entry_id or 0]
    claims = [account.entries[claim] for claim, _ in account.allocated(collected)]
    entries = [account.reverse(collected, "Rücklastschrift", day=day)]
    our_fault = return_reason(detail.return_code).our_fault
    for claim in claims:
        account.notify(claim, pay_by=pay_by if our_fault else None, deadline=pay_by)
    if not (our_fault or payment.lead_id):  # one return has one fee
        anchor = min((claim.due for claim in claims), default=day)
        links = {"anchor": anchor, "arose_on": tuple(claim.id for claim in claims)}
        moved = -detail.amount - payment.at_the_bank
        if rules.terms.dunning.pass_on_bank_fee and (fee := moved or detail.charges):
            ledger, text = (
                Ledger.BANK if moved else Ledger.DAMAGES,
                "Bankgebühr für die Rücklastschrift",
            )
            entries.append(account.book(Kind.FEE, fee, ledger, text, (), day=day, **links))
        entries += filter(None, [post_fee(account, rules, FeeKind.RETURNED_DEBIT, **links)])
        account.demand([(fee, fee.amount) for fee in entries[1:]], pay_by)
    account.settle()
    return entries


def _share_text(books: Books, payment: SepaPayment) -> str:
    whole = (books.get(SepaPayment, payment.lead_id) if payment.lead_id else payment).whole
    own = german.euro(payment.amount)
    return f"{german.euro(whole)} (davon {own} für diesen Vertrag)" if whole else own


def _write(
    desk: Desk, supply: Supply, account: Account, *, returned: Return, run: SepaRun, pay_by: date
) -> Document:
    payment, request, mandate = returned.payment, account.request(pay_by), account.facts.mandate
    refund, today = run.direction is Direction.REFUND, account.today
    items = [
        (part.claim, part.amount)
        for part in account.unhindered()
        if part.standing in PAYABLE and not (part.scheduled or part.debited)
    ]
    note = "Diesen Betrag buchen wir nicht noch einmal ab." if request.transfers else ""
    parts: dict[str, Sequence[Block]] = {
        "zahlung": [
            *([items_table(items)] if request.transfers else ()),
            *request_blocks(request, supply.contract.number, note),
        ],
        "ruht" if mandate and not mandate.obstacle(today) else "weiter": (),
    }
    if mandate and mandate.obstacle(today):
        parts["zahlung"] = [*parts["zahlung"], *rates_by_transfer(account)]
    if not (mandate and mandate.signed) or supply.contract.fully_billed or supply.partner.died:
        parts |= {"ruht": (), "weiter": ()}
    return desk.write(
        DocumentKind.ERSTATTUNG_ZURUECK if refund else DocumentKind.RUECKLASTSCHRIFT,
        supply,
        parts,
        amount=-payment.amount if refund else request.to_transfer,
        betrag=_share_text(desk.books, payment),
        abbuchung=german.day(run.due),
        iban=german.masked_iban(payment.iban),
        grund=reason_text(returned.detail.return_code, refund=refund),
    )


def record_return(office: Office, payment_id: int, code: str, fee: Money, day: date) -> Document:
    """Record a returned debit or refund by hand, for a utility that reads no statements."""
    with office.transaction("Rückgabe erfasst") as books:
        payment = books.get(SepaPayment, payment_id)
        run = books.get(SepaRun, payment.sepa_run_id)
        if payment.state not in (State.EXPORTED, State.SETTLED):
            raise Refused("Nur eine eingereichte Zahlung kann zurückkommen, und nur einmal.")
        require_since(run.day, day, books.today)
        if not 0 <= fee <= LARGEST_BANK_FEE:
            raise Refused("Diese Bankgebühr kann nicht stimmen. Bitte prüfen.", field="fee")
        payment = books.get(SepaPayment, payment.lead_id or payment.id)
        detail = Detail(amount=-payment.at_the_bank - fee, return_code=code)
        return book_returns(books, [Return(payment, detail, day)])[0].letter
