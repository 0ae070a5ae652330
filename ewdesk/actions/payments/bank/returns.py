"""Booking the debits that the bank has returned."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_accounts, items_table
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.bank.returned_debits import LARGEST_BANK_FEE
from ewdesk.actions.payments.sepa_runs import settle
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused, require_since
from ewdesk.domain.customers.account import Account, Entry, Kind, Ledger
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Highlight, Transfer
from ewdesk.domain.payments.bank import Detail
from ewdesk.domain.payments.returns import return_reason, suspension
from ewdesk.domain.payments.sepa import DebitNotice, Direction, SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem, BankPosting, BankState
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts

BATCH = 200


class Return(Struct, frozen=True):
    payment: SepaPayment
    detail: Detail
    day: date


class Reopened(Struct, frozen=True):
    """The new entries, with the reversal first, and the letter."""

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
        for (item, debit), reopened in zip(part, booked, strict=True):
            for key in reopened.entry_ids:
                books.add(
                    BankPosting(bank_item_id=item.id, entry_id=key, contract_id=debit.contract_id)
                )
    return taken


def _note(item: BankItem, debit: SepaPayment) -> str:
    if debit.state is State.RETURNED:
        return "Rücklastschrift: war schon erfasst."
    return f"Rücklastschrift: {return_reason(item.detail.return_code).text}"


def book_returns(books: Books, returns: Sequence[Return]) -> list[Reopened]:
    """Reopen the claims, pass on the fees and write the letters. Nothing is collected again."""
    runs = books.by_id(SepaRun, (each.payment.sepa_run_id for each in returns))
    collected: dict[date, list[SepaPayment]] = defaultdict(list)
    for each in returns:
        collected[min(each.day, runs[each.payment.sepa_run_id].due)].append(each.payment)
    for day, debits in collected.items():
        settle(books, debits, day)
    returns, desk = _mark(books, returns), Desk(books)
    loaded = current_accounts(books, list({r.payment.contract_id for r in returns}), whole=True)
    done = []
    for each in returns:
        supply, account = loaded[each.payment.contract_id]
        claims, entries = _reopen(account, desk.rules, each)
        due = runs[each.payment.sepa_run_id].due
        letter = _write(
            desk, supply, account, returned=each, due=due, claims=[*claims, *entries[1:]]
        )
        done.append((account.contract_id, claims, entries, letter))
    ids = accounts.post(books, (account for _, account in loaded.values()))
    for key, claims, _, _ in done:
        for claim in claims:
            books.add(DebitNotice(contract_id=key, entry_id=ids[key, claim.id], day=None))
    return [Reopened([ids[key, e.id] for e in entries], letter) for key, _, entries, letter in done]


def _mark(books: Books, returns: Sequence[Return]) -> list[Return]:
    """Mark the debits as returned, and suspend the mandates that this calls for."""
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
    notes: dict[Mandate, str] = {}
    for payment in marked.values():
        mandate, own = mandates[payment.mandate_id], debits[payment.contract_id]
        before = [marked.get(other.id, other) for other in own if other.id < payment.id]
        if reason := suspension(mandate, payment, before):
            notes.setdefault(mandate, reason)
    books.save_all((m, replace(m, state=MandateState.SUSPENDED, note=n)) for m, n in notes.items())
    return [replace(each, payment=marked[each.payment.id]) for each in returns]


def _reopen(account: Account, rules: Rules, returned: Return) -> tuple[list[Entry], list[Entry]]:
    """The claims that the debit had paid, and the new entries: its reversal, then the fees."""
    payment, detail, day = returned.payment, returned.detail, returned.day
    collected = account.entries[payment.entry_id or 0]
    claims = [account.entries[claim] for claim, _ in account.allocated(collected)]
    entries = [account.reverse(collected, "Rücklastschrift", day=day)]
    if not return_reason(detail.return_code).our_fault:
        anchor = min((claim.due for claim in claims), default=day)
        moved = -detail.amount - payment.amount
        if rules.terms.dunning.pass_on_bank_fee and (fee := moved or detail.charges):
            ledger, text = (
                Ledger.BANK if moved else Ledger.DAMAGES,
                "Bankgebühr für die Rücklastschrift",
            )
            entries.append(account.book(Kind.FEE, fee, ledger, text, day=day, anchor=anchor))
        entries += filter(None, [post_fee(account, rules, FeeKind.RETURNED_DEBIT, anchor)])
    account.settle()
    return claims, entries


def _write(
    desk: Desk,
    supply: Supply,
    account: Account,
    *,
    returned: Return,
    due: date,
    claims: list[Entry],
) -> Document:
    unpaid, today = account.unpaid(), account.today
    items = [(claim, unpaid[claim.id]) for claim in claims if claim.id in unpaid]
    owed = total(amount for _, amount in items)
    by = desk.rules.calendar.due(today, desk.rules.terms.dunning.pay_days)
    request: Sequence[Block] = [
        items_table(items),
        Highlight(
            f"Bitte überweisen Sie {german.euro(owed)} bis zum {german.day(by)}.",
            "Diesen Betrag buchen wir nicht noch einmal ab.",
        ),
        Transfer(owed, supply.contract.number),
    ]
    parts = {
        "zahlung": request if owed else [Highlight("Daraus ist nichts mehr offen.")],
        "ruht" if supply.usable_mandate(today) else "weiter": (),
    }
    return desk.write(
        DocumentKind.RUECKLASTSCHRIFT,
        supply,
        parts,
        amount=owed,
        betrag=german.euro(returned.payment.amount),
        abbuchung=german.day(due),
        iban=german.masked_iban(returned.payment.iban),
        grund=return_reason(returned.detail.return_code).text,
    )


def record_return(office: Office, payment_id: int, code: str, fee: Money, day: date) -> Document:
    """Record a returned debit by hand, for a utility that reads no statements."""
    with office.transaction("Rücklastschrift") as books:
        payment = books.get(SepaPayment, payment_id)
        run = books.get(SepaRun, payment.sepa_run_id)
        handed_in = payment.state in (State.EXPORTED, State.SETTLED)
        if run.direction is not Direction.DEBIT or not handed_in:
            raise Refused("Nur eine eingereichte Lastschrift kann zurückkommen, und nur einmal.")
        require_since(run.day, day, books.today)
        if not 0 <= fee <= LARGEST_BANK_FEE:
            raise Refused("Diese Bankgebühr kann nicht stimmen. Bitte prüfen.", field="fee")
        detail = Detail(amount=-payment.amount - fee, return_code=code)
        return book_returns(books, [Return(payment, detail, day)])[0].letter
