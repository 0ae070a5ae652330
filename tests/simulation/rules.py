"""The four rules that hold after every step."""

from ewdesk.actions.customers.account import current_accounts
from ewdesk.actions.operation import check
from ewdesk.domain.customers.entries import SIDE_CLAIMS, Kind, sum_of
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.payments.sepa import refundable
from ewdesk.store.payments.sepa import credits_to_pay_out
from tests.bookkeeping.adviser import check_agreement

OBEDIENT, ANNOUNCED, CREDIT, AGREEMENT = 1, 2, 3, 4


def _accounts(town):
    with town.office.reading() as books:
        loaded = current_accounts(books, list(town.homes), whole=True)
        dunned = {mahnung.contract_id for mahnung in books.find(Mahnung)}
        return {k: account for k, (_, account) in loaded.items()}, dunned, credits_to_pay_out(books)


def check_accounts(town):
    town.read_new_letters()
    accounts, dunned, to_pay_out = _accounts(town)
    for household in town.households:
        own, owed = [accounts[key] for key in household.beliefs], 0
        credit, overdue = sum(a.credit for a in own), sum(sum_of(a.overdue()) for a in own)
        for account in own:
            key, name = account.contract_id, account.contract.number
            costs = [e for e in account.in_force() if e.kind in SIDE_CLAIMS and e.anchor]
            owed += sum(account.open.values()) - sum(
                e.amount for e in (*account.unbilled(), *costs)
            )
            if household.obedient and (costs or key in dunned):
                town.fault(OBEDIENT, f"{name} was dunned or charged")
            if account.credit and account.overdue():
                town.fault(CREDIT, f"{name} has credit beside an overdue amount")
            kept = -account.rest_of(c for c in account.credits() if c.kind is not Kind.PAYOUT)
            most = max(household.beliefs[key].highest.values())
            if kept > 2 * most and not household.overpays and key not in to_pay_out:
                town.fault(CREDIT, f"{name}: {kept} were collected and are kept")
        # Money for all of a customer's contracts may lie on the wrong one, which holds a Mahnung.
        if household.obedient and overdue > credit:
            late = [(p.claim.text, p.amount, str(p)) for a in own for p in a.parts()]
            town.fault(OBEDIENT, f"{household.name} did as told, and has {overdue} overdue: {late}")
        if owed != household.invoiced - household.paid:
            town.fault(
                AGREEMENT,
                f"{household.name} owes {household.invoiced - household.paid}, not {owed}",
            )


def check_debits(town, file):
    """Each is announced by a letter that is there in time, and takes nothing twice."""
    town.read_new_letters()
    for order in file.orders:
        household, belief = town.belief_of(order.contract)
        wanted = order.amount, order.months, file.due
        beyond = min(
            town.announced_by(belief, file.due).unannounced(*wanted), belief.unannounced(*wanted)
        )
        if household.obedient and beyond:
            town.fault(ANNOUNCED, f"{beyond} of {order} on {file.due} were not announced")


def check_refund(town, order):
    household, _ = town.belief_of(order.contract)
    household.paid -= order.amount
    if order.iban in town.returned_from:
        town.fault(CREDIT, f"{order} goes to an account that has sent a refund back")


def check_payouts(town, outcome):
    """After a refund run, credit is left only where the run says why, and none past its day."""
    held = {remark.contract_id: remark.problem.field for remark in outcome.held}
    for key, account in _accounts(town)[0].items():
        left = [c for c in refundable(account) if c.due <= town.today or key not in held]
        if left and held.get(key) != "mandate" and not account.under_way:
            town.fault(CREDIT, f"{account.contract.number}: the run has left {left}")


def check_books(town):
    """Reports and DATEV agree with the accounts, and the database passes its own check."""
    for part in check.check(town.office).parts:
        for problem in part.problems:
            town.fault(AGREEMENT, str(problem))
    check_agreement(town.office, town.werk.folder, 2026)
