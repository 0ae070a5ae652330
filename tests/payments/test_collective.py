"""A landlord gets one envelope with one sum, and one debit."""

import pytest
from msgspec.structs import replace

from ewdesk.actions.customers import partners
from ewdesk.actions.letters import outbox, print_batches
from ewdesk.actions.operation import check, merging
from ewdesk.actions.payments import mandates
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.letters.batches import Finish
from tests.support import pdf
from tests.support.bank_files import collective, returned, transfer
from tests.support.werk import IBAN


def landlord(werk, flats):
    kept = werk.supply(flats[0]).partner
    for flat in flats[1:]:
        kept = merging.merge(werk.office, kept, werk.supply(flat).partner)
    partners.save_partner(werk.office, replace(kept, collective=True), kept)


@pytest.fixture
def debited(bank, werk):
    landlord(werk, flats := [bank.customer(amount) for amount in (80, 50, 30)])
    mandate = Mandate(holder="Erika Mustermann", iban=IBAN, signed=werk.office.today)
    mandates.add_mandate(werk.office, mandate, [flat.id for flat in flats])
    for flat, amount in zip(flats, (80, 50, 30), strict=True):
        werk.pay(flat, amount)
    bank.debit("2026-02-16", on="2026-02-10")
    yield flats
    assert [problem for part in check.check(werk.office).parts for problem in part.problems] == []


def test_one_debit_pays_all_contracts(bank, debited):
    file = bank.file.read_text()
    assert (file.count("<DrctDbtTxInf>"), ">160.00</InstdAmt>" in file) == (1, True)
    bank.statement(collective(160, 1), on="2026-02-16")
    assert (bank.balances(*debited), bank.waiting) == ([0, 0, 0], [])


def test_its_return_reopens_each_contract_and_costs_once(bank, werk, debited):
    reference = werk.supply(debited[0]).mandate.reference
    bank.statement(collective(160, 1), returned(160, charges=3, mandate=reference), on="2026-02-17")
    assert (bank.balances(*debited), bank.waiting) == ([83, 50, 30], [])


def test_the_cover_sheet_lies_on_top_and_its_sum_settles_every_bill(bank, werk):
    landlord(werk, flats := werk.contracts(2))
    total = sum(werk.bill(flat, kwh).gross for flat, kwh in zip(flats, (3000, 1000), strict=True))
    batch = print_batches.make_batch(werk.office, Finish())
    ((envelope,),) = (pile.envelopes for pile in batch.piles)
    cover = pdf.text(outbox.pdf_of(werk.office, envelope[0]))
    assert (len(envelope), "Bitte überweisen Sie 1.713,60 €" in cover) == (3, True), cover
    print_batches.post_batch(werk.office, batch)
    bank.statement(transfer(total, text="Kunde K0001"))
    assert (bank.balances(*flats), bank.waiting) == ([0, 0], [])
