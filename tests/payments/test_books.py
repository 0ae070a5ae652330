"""Whatever happens in whatever order, the books balance."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta

import sqlalchemy as sa
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ewdesk.actions.payments import adjustments, sepa_runs
from ewdesk.actions.payments.bank import clearing
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Allocation, Entry, Ledger
from ewdesk.domain.payments.sepa import Cover, Direction, SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.store.base.tables import open_item
from tests.payments.bank import Bank
from tests.support.bank_files import collective, returned, transfer
from tests.support.werk import Werk, euro


class Story:
    """Each step takes a number from 1 to 400. It keeps count of what was paid and billed."""

    def __init__(self, folder):
        self.werk = Werk(folder)
        self.bank, self.office = Bank(self.werk), self.werk.office
        self.contract = self.werk.contract("2025-11-01", abschlag=80, mandate=True)
        self.cash, self.gross = euro(0), []

    def find(self, record, **values):
        with self.office.reading() as books:
            return books.find(record, **values)

    def show(self, entry):
        self.bank.statement(entry, on=self.office.today + timedelta(1))

    def wait(self, n):
        self.werk.go_to(self.office.today + timedelta(n % 30))

    def bill(self, n):
        until = self.office.today - timedelta(1)
        self.gross.append(self.werk.bill(self.contract, n, until=until).gross)

    def storno(self, n):
        self.werk.storno(self.contract)
        self.gross.pop()

    def pay_cash(self, n):
        self.werk.pay(self.contract, euro(n * 1.37), means=Ledger.CASH)
        self.cash += euro(n * 1.37)

    def transfer(self, n):
        self.show(transfer(n, text="Abschlag V0001" if n % 2 else "V0001"))

    def reassign(self, n):
        items = [item for item in self.find(BankItem) if clearing.can_undo(item)]
        for item in items[-1:]:
            clearing.undo(self.office, item.id, "Irrtum")
            clearing.assign(self.office, item.id, {self.contract.id: item.amount})

    def debit(self, n):
        self.bank.debit(self.office.today + timedelta(1 + n % 25))

    def refund(self, n):
        with suppress(Refused):
            adjustments.request_payout(self.office, self.contract.id)
        self.bank.refund(self.office.today + timedelta(1))

    def awaited(self):
        return [
            run for run in self.find(SepaRun, confirmed=False) if run.state is not State.WITHDRAWN
        ]

    def execute(self, n):
        for run in self.awaited():
            sign = 1 if run.direction is Direction.DEBIT else -1
            self.show(collective(sign * run.total, reference=run.reference))

    def withdraw(self, n):
        for run in self.awaited()[-1:]:
            sepa_runs.withdraw_run(self.office, run.id, "Abgelehnt")

    def send_back(self, n):
        live = (State.EXPORTED, State.SETTLED)
        debits = [p for p in self.find(SepaPayment) if p.state in live and p.end_to_end[0] == "L"]
        if debits:
            debit = debits[n % len(debits)]
            self.show(
                returned(debit.amount, charges=n % 4, reason="AM04", end_to_end=debit.end_to_end)
            )

    def check(self):
        entries = {entry.id: entry for entry in self.find(Entry)}
        pairs, rest = Counter(), {key: entry.amount for key, entry in entries.items()}
        for link in self.find(Allocation):
            assert entries[link.credit_id].amount < 0 < entries[link.claim_id].amount
            pairs[link.claim_id, link.credit_id] += link.amount
            rest[link.claim_id] -= link.amount
            rest[link.credit_id] += link.amount
        assert all(amount >= 0 for amount in pairs.values())
        assert all(
            0 <= rest[key] / entry.amount <= 1 for key, entry in entries.items() if entry.amount
        )
        with self.office.reading() as books:
            stored = dict(books.execute(sa.select(open_item.c.id, open_item.c.rest)).all())
        assert stored == {key: amount for key, amount in rest.items() if amount}
        covered = [cover.entry_id for cover in self.find(Cover, under_way=True)]
        assert len(covered) == len(set(covered))
        self.ledgers = Counter()
        for entry in entries.values():
            self.ledgers[entry.ledger] += entry.amount
        assert sum(stored.values()) == sum(self.ledgers.values())
        assert self.ledgers[Ledger.CLEARING] == 0
        assert self.ledgers[Ledger.CASH] == -self.cash
        assert self.ledgers[Ledger.ENERGY] == sum(self.gross)


STEPS = [
    *(Story.wait, Story.bill, Story.debit, Story.execute, Story.send_back) * 2,
    *(Story.storno, Story.pay_cash, Story.transfer, Story.reassign, Story.refund, Story.withdraw),
]


@settings(max_examples=15, phases=[Phase.generate])
@given(st.lists(st.tuples(st.sampled_from(STEPS), st.integers(1, 400)), min_size=25, max_size=25))
def test_the_books_balance(tmp_path_factory, steps):
    story = Story(tmp_path_factory.mktemp("books"))
    with story.office:
        for step, number in steps:
            with suppress(Refused):
                step(story, number)
            story.check()
        story.execute(0)
        story.check()
        assert not story.find(BankItem, state=BankState.OPEN)
        assert story.ledgers[Ledger.BANK] == -story.bank.balance
