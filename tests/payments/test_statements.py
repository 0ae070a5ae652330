"""No money is booked twice, and none is lost, however the files overlap."""

from itertools import permutations

import pytest

from ewdesk.actions.payments.bank.statements import Doubtful
from ewdesk.domain.base.problems import Refused
from tests.payments.bank import OTHER, OWN, STRANGER, camt054, csv, mt940
from tests.support.bank_files import Entry, camt053, collective, returned, transfer
from tests.support.formats import zipped
from tests.support.werk import IBAN, day, euro


def test_twins_are_two_payments_and_an_overlap_adds_only_what_is_new(bank):
    contract, twin = bank.customer(), transfer(30, text="V0001", day=day("2026-01-16"))
    assert bank.read(camt053(OWN, [twin, twin])).duplicates == 0
    assert bank.read(camt053(OWN, [twin, twin])).duplicates == 2
    longer = camt053(OWN, [twin, twin, twin, transfer(5, text="V0001")], day=day("2026-01-19"))
    assert bank.read(longer, "2026-01-19").duplicates == 2
    assert bank.balances(contract) == [-15]


def test_a_twin_in_the_days_second_statement_is_a_new_payment(bank):
    contract = bank.customer()
    bank.statement(transfer(30, text="V0001"))
    bank.statement(transfer(30, text="V0001"))
    assert bank.balances(contract) == [20]


def test_a_balance_that_is_back_where_it_was_does_not_make_an_old_file_new(bank):
    contract, first = bank.customer(), camt053(OWN, [transfer(30, text="V0001")])
    bank.read(first)
    bank.read(camt053(OWN, [transfer(-30, text="Übertrag")], opening=30))
    assert bank.read(first).duplicates == 1
    assert bank.balances(contract) == [50]


def test_pending_then_booked_is_one_payment(bank):
    contract = bank.customer()
    bank.statement(transfer(80, text="V0001", pending=True), on="2026-01-19")
    assert bank.balances(contract) == [80]
    bank.statement(transfer(80, text="V0001"), on="2026-01-21")
    assert bank.balances(contract) == [0]


def with_amount(entry, amount):
    told = f'<TxDtls><Amt Ccy="EUR">{amount:.2f}</Amt>'
    return entry._replace(details=entry.details.replace("<TxDtls>", told))


PARTS = [transfer(30, text="V0001", iban=STRANGER), transfer(50, text="V0002", iban=OTHER)]
MORE = [transfer(7, text="V0001", iban=STRANGER), transfer(9, text="V0002", iban=OTHER)]
BATCH = Entry(euro(80), "".join(with_amount(part, part.amount).details for part in PARTS))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("shown", "detailed", "left"),
    [
        (PARTS, PARTS, [50, 30]),
        ([collective(80, 2)], [BATCH], [50, 30]),
        ([collective(80, 2)], PARTS, [50, 30]),
        ([collective(80, 2), collective(16, 2)], PARTS + MORE, [43, 21]),
    ],
    ids=["singles", "batch", "parts", "two sums"],
)
def test_053_and_054_count_once(bank, shown, detailed, left, step):
    contracts = bank.customer(), bank.customer()
    for data in [camt053(OWN, shown), camt054(detailed)][::step] * 2:
        bank.read(data)
    assert (bank.balances(*contracts), bank.waiting) == (left, [])


def test_a_batch_whose_parts_have_no_amounts_waits_whole(bank):
    contracts = bank.customer(), bank.customer()
    bank.read(camt054([Entry(euro(80), "".join(part.details for part in PARTS))]))
    assert bank.balances(*contracts) == [80, 80]
    assert [item.amount for item in bank.waiting] == [80]


SAME = [(30, "Strom V0001", STRANGER), (30, "Strom V0001", STRANGER), (30, "V0002", STRANGER)]
FILES = [camt053(OWN, [transfer(a, text=t, iban=i) for a, t, i in SAME]), mt940(*SAME), csv(*SAME)]


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
def test_the_same_money_in_three_formats(bank, order):
    contracts = bank.customer(), bank.customer()
    assert [bank.read(FILES[index]).duplicates for index in order] == [0, 3, 3]
    assert bank.balances(*contracts) == [20, 50]


def test_another_format_does_not_mix_up_one_payers_customers(bank):
    contracts = bank.customer(), bank.customer()
    bank.read(csv((30, "Strom V0001 Januar", STRANGER)))
    bank.read(mt940((30, "V0002 Strom", STRANGER), (30, "V0001 Strom", STRANGER)))
    assert bank.balances(*contracts) == [50, 80]
    assert [item.detail.text for item in bank.waiting] == ["V0002 Strom"]


def test_a_zip_books_each_member_once(bank):
    contract, first = bank.customer(), camt053(OWN, [transfer(30, text="V0001")]).decode()
    second = camt053(OWN, [transfer(20, text="V0001")], opening=30, day=day("2026-01-19")).decode()
    bank.read(zipped({"a.xml": second, "b.xml": first, "c.xml": first}), "2026-01-19")
    assert bank.balances(contract) == [30]


@pytest.mark.parametrize(
    ("account", "opening", "closing", "said"),
    [
        (OWN, 99, None, "fehlt ein Auszug"),
        (OTHER, 10, None, "gehört zum Konto"),
        (OWN, 10, 1, "geht nicht auf"),
    ],
)
def test_doubts_come_before_any_booking(bank, account, opening, closing, said):
    contract = bank.customer()
    bank.statement(transfer(10, text="V0001"))
    data = camt053(
        account,
        [transfer(20, text="V0001")],
        opening=opening,
        day=day("2026-01-21"),
        closing=closing,
    )
    with pytest.raises(Doubtful, match=said):
        bank.read(data, "2026-01-21")
    assert bank.balances(contract) == [70]
    bank.read(data, accept=True)
    assert bank.read(data).duplicates == 1
    assert bank.balances(contract) == [50]


def test_another_currency_is_never_booked(bank):
    with pytest.raises(Refused, match="CHF"):
        bank.read(camt053(OWN, [transfer(20)]).replace(b"EUR", b"CHF"), accept=True)


def test_the_entrys_amount_rules_over_its_detail(bank):
    contract = bank.customer()
    bank.statement(with_amount(transfer(1526, text="V0001"), 1500))
    assert bank.balances(contract) == [80 - 1526]


def test_a_reversal_keeps_its_sign_and_waits(bank):
    bank.customer()
    data = camt053(OWN, [transfer(20, text="V0001")])
    bank.read(data.replace(b"<Sts>", b"<RvslInd>true</RvslInd><Sts>"))
    assert [item.amount for item in bank.waiting] == [20]


def test_a_sum_of_returns_is_broken_down_by_its_054(bank):
    contracts = bank.customer(mandate=True), bank.customer(50, mandate=True)
    bank.debit()
    bank.statement(collective(130, 2), collective(-136, 2))
    parts = [
        returned(p.amount, charges=3, end_to_end=p.end_to_end, iban=IBAN) for p in bank.payments
    ]
    bank.read(camt054(parts))
    assert (bank.balances(*contracts), bank.waiting) == ([83, 53], [])
