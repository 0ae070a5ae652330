"""Heute names the routine that was left undone."""

from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.payments import till
from ewdesk.domain.customers.entries import Ledger
from tests.payments.bank import Bank
from tests.support.bank_files import collective, transfer
from tests.support.werk import euro


def test_a_missed_debit_stays_until_it_is_collected(werk):
    bank = Bank(werk)
    bank.customer(mandate=True)
    werk.go_to("2026-01-30")
    assert "Versäumte Lastschriften seit dem 15.01.2026" in bank.tasks()
    bank.debit("2026-02-03")
    assert "Versäumte" not in bank.tasks()
    bank.statement(collective(80, 1), on="2026-02-04")
    werk.go_to("2026-04-02")
    assert "Versäumte Lastschriften seit dem 16.02.2026" in bank.tasks()


def test_an_old_statement(werk):
    bank = Bank(werk)
    bank.customer()
    bank.statement(transfer(80, text="V0001"))
    werk.go_to("2026-01-25")
    assert "Kontoauszug" not in bank.tasks()
    werk.go_to("2026-01-26")
    assert "Der letzte reicht bis zum 16.01.2026" in bank.tasks()


def test_cash_that_was_not_counted(werk):
    bank = Bank(werk)
    werk.pay(bank.customer(), 50, means=Ledger.CASH)
    assert "Kasse" not in bank.tasks()
    werk.go_to("2026-01-13")
    assert "Bargeld seit dem 12.01.2026" in bank.tasks()
    till.count_till(werk.office, {euro(50): 1})
    assert "Kasse" not in bank.tasks()


def test_the_mahnlauf_while_one_is_due(werk):
    bank = Bank(werk)
    contract = bank.customer()
    for on, due in (("2026-01-21", False), ("2026-01-22", True)):
        werk.go_to(on)
        assert ("Mahnlauf" in bank.tasks()) is due
    mahnlauf.Mahnlauf().issue(werk.office)
    assert "Mahnlauf" not in bank.tasks()
    werk.go_to("2026-02-12")
    assert "Mahnlauf" in bank.tasks()
    werk.pay(contract, 80)
    assert "Mahnlauf" not in bank.tasks()
