import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.payments.bank import NotAStatement, read_statements
from tests.support.bank_files import Entry, camt053, collective, returned, tag, transfer

OWN, PAYER = "DE02120300000000202051", "DE89370400440532013000"
PLAIN = camt053(
    OWN,
    [transfer(60, text="Strom für V1", name="Jörg Weiß", iban=PAYER, end_to_end="NOTPROVIDED")],
    opening=100,
)


def one(data: bytes):
    [statement] = read_statements(data)
    [movement] = statement.movements
    return movement


def zipped(members: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def parts(amount: int, *figures: int) -> Entry:
    details = "".join(tag("TxDtls", f'<Amt Ccy="EUR">{figure}</Amt>') for figure in figures)
    return Entry(Decimal(amount), details)


def test_a_transfer_names_its_payer():
    [detail] = one(PLAIN).details
    assert (detail.name, detail.iban, detail.text) == ("Jörg Weiß", PAYER, "Strom für V1")
    assert (detail.amount, detail.end_to_end, detail.returned) == (60, "", False)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.replace(b' xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"', b""),
        PLAIN.replace(b"<Cd>BOOK</Cd>", b"BOOK").replace(b"<Pty>", b"").replace(b"</Pty>", b""),
        PLAIN.replace(b"OPBD", b"PRCD"),
        PLAIN.replace(b"60.00", b"60.00000"),
        PLAIN.replace(b"<Dt>2026-01-16</Dt>", b"<DtTm>2026-01-16T10:00:00+01:00</DtTm>"),
        PLAIN.replace(b"<Dt><Dt>2026-01-16</Dt></Dt>", b""),
        PLAIN.decode().encode("cp1252"),
        PLAIN.decode().encode("utf-16"),
        b"\n" + PLAIN,
        zipped({"a.xml": PLAIN, "b.xml": PLAIN, "a.pdf": b"%PDF", "__MACOSX/._a.xml": b"\0"}),
    ],
    ids=range(10),
)
def test_other_spellings_give_the_same_statement(data):
    assert read_statements(data) == read_statements(PLAIN)


def test_twins_are_two_and_pending_entries_only_counted():
    entries = [transfer(30), transfer(30), transfer(5, pending=True)]
    [statement] = read_statements(camt053(OWN, entries))
    assert (len(statement.movements), statement.pending, statement.difference) == (2, 1, 0)


def test_a_missing_entry_shows_as_a_difference():
    assert read_statements(camt053(OWN, [transfer(30)], closing=50))[0].difference == 20


def test_another_currency_is_told():
    assert read_statements(PLAIN.replace(b'"EUR">60', b'"CHF">60'))[0].currency == "CHF"


@pytest.mark.parametrize("role", [b"Dbtr", b"Cdtr"])
def test_a_return_keeps_amount_fee_and_reason(role):
    data = camt053(
        OWN, [returned(50, charges=3, reason="AM04", mandate="M-1", iban=PAYER)]
    ).replace(b"Dbtr", role)
    [detail] = one(data).details
    assert (detail.amount, detail.original, detail.charges) == (-53, 50, 3)
    assert (detail.returned, detail.return_code, detail.mandate) == (True, "AM04", "M-1")
    assert detail.iban == PAYER


def test_a_returned_transfer_is_an_ordinary_credit():
    [detail] = one(camt053(OWN, [returned(50)._replace(amount=Decimal(50))])).details
    assert (detail.amount, detail.returned) == (50, False)


def test_a_reversal_keeps_its_sign():
    movement = one(PLAIN.replace(b"<Sts>", b"<RvslInd>true</RvslInd><Sts>"))
    assert (movement.amount, movement.reversal) == (60, True)


def test_the_entry_wins_over_its_detail():
    assert [d.amount for d in one(camt053(OWN, [parts(1526, 1500)])).details] == [1526]


@pytest.mark.parametrize("count", [None, 1, 4])
def test_a_collective_credit_names_its_run(count):
    movement = one(camt053(OWN, [collective(330, count, "LS-1")]))
    assert (movement.collective, movement.count, movement.batch) == (True, count, ("LS-1",))
    assert not movement.details


@pytest.mark.parametrize(("amount", "details"), [(-6, [-4, -2]), (-7, [])])
def test_details_are_kept_only_if_they_add_up(amount, details):
    movement = one(camt053(OWN, [parts(amount, 4, 2)]))
    assert (movement.collective, [d.amount for d in movement.details]) == (True, details)


def test_collected_returns_add_up_with_their_fees():
    both = Entry(Decimal(-76), returned(50, charges=3).details + returned(20, charges=3).details)
    details = one(camt053(OWN, [both])).details
    assert [(d.amount, d.original) for d in details] == [(-53, 50), (-23, 20)]


def test_a_notification_is_marked():
    data = PLAIN.replace(b"BkToCstmrStmt", b"BkToCstmrDbtCdtNtfctn").replace(b"Stmt>", b"Ntfctn>")
    assert read_statements(data)[0].notification


def test_an_archive_is_read_in_order_of_time():
    earlier = camt053(OWN, [], day=date(2026, 1, 2))
    statements = read_statements(zipped({"a": PLAIN, "b": earlier}))
    assert [s.closing.day.day for s in statements] == [2, 16]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "leer"),
        (PLAIN[:-40], "unvollständig"),
        (PLAIN.replace(b">60.00", b">NaN"), "kein Betrag"),
        (PLAIN.replace(b">60.00", b">60.005"), "kein Betrag"),
        (PLAIN.replace(b"CRDT", b""), "Soll oder Haben"),
        (PLAIN.replace(b"<Document", b'<!DOCTYPE d [<!ENTITY e "x">]><Document'), "DOCTYPE"),
        (zipped({"a.xml": PLAIN})[:-30], "beschädigt"),
        (zipped({"a.xml": PLAIN, "b.xml": PLAIN[:-40]}), "„b.xml“"),
        (zipped({"a.zip": zipped({"a.xml": PLAIN})}), "entpacken"),
    ],
    ids=range(9),
)
def test_damage_is_refused_with_its_cause(data, cause):
    with pytest.raises(Refused, match=cause):
        read_statements(data)


@pytest.mark.parametrize("data", [b"<a/>", b"%PDF-1.7", b"Vertrag;Betrag\nV1;5", zipped({})])
def test_other_files_are_no_statements(data):
    with pytest.raises(NotAStatement):
        read_statements(data)


@given(st.lists(st.tuples(st.decimals(-9999, 9999, places=2), st.integers(1, 16))))
def test_any_statement_balances_and_is_in_order(payments):
    entries = [transfer(amount, day=date(2026, 1, day)) for amount, day in payments]
    [statement] = read_statements(camt053(OWN, entries))
    assert statement.difference == 0
    assert [m.booked.day for m in statement.movements] == sorted(day for _, day in payments)
