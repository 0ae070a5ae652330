from datetime import date
from decimal import Decimal

import pytest

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.metering.prices import find_prices
from ewdesk.formats.payments.bank import read_statements

PAYER = "DE89370400440532013000"
CREDIT = ":61:2601160116CR60,NTRFNONREF//B1"


def mt940(*lines: str) -> str:
    head = [":20:START", ":25:12030000/202051EUR", ":28C:00007/001", ":60F:D260115EUR10,"]
    return "\r\n".join([*head, *lines, ":62F:C260116EUR50,00", "-", ""])


def one(*lines: str):
    [statement] = read_statements(mt940(*lines).encode())
    [movement] = statement.movements
    return movement


PLAIN = mt940(CREDIT, f":86:166?00GUTSCHRIFT?20SVWZ+Strom V1?31{PAYER}?32Jörg Müller")


def test_a_statement_has_account_number_and_balances():
    [statement] = read_statements(PLAIN.encode())
    assert (statement.account, statement.number) == ("12030000/202051", "7")
    assert (statement.opening.amount, statement.difference) == (-10, 0)
    assert (statement.movements[0].bank_reference, statement.movements[0].batch) == ("B1", ())


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("cp1252"),
        PLAIN.encode("cp850"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\r\n", "@@").encode(),
        PLAIN.replace("?31", "?3\r\n1").encode(),
        PLAIN.replace("60,N", "60,00 N").encode(),
        PLAIN.replace("\r\n-", "\r\n:64:C260116EUR50,\r\n:86:Hinweis der Bank\r\n-").encode(),
        ("\x01{1:F01BANK}{2:O940}{4:" + PLAIN.rstrip() + "}{5:}\x03").encode(),
    ],
    ids=range(8),
)
def test_other_spellings_give_the_same_statement(data):
    assert read_statements(data) == read_statements(PLAIN.encode())


@pytest.mark.parametrize("head", ["{1:F01BANK}{2:O940}{4:", "\r\n{4:\r\n"])
def test_a_swift_envelope_is_not_taken_for_a_price_file(head):
    assert find_prices((head + PLAIN.rstrip() + "}").encode()) is None


def test_a_file_may_hold_several_statements():
    assert read_statements((PLAIN * 3).encode()) == read_statements(PLAIN.encode()) * 3


@pytest.mark.parametrize(
    ("mark", "amount"), [("C", 5), ("DR", -5), ("RC", -5), ("RCR", -5), ("RDR", 5)]
)
def test_the_mark_gives_the_sign(mark, amount):
    movement = one(f":61:260116{mark}5,NMSC")
    assert (movement.amount, movement.reversal) == (amount, mark.startswith("R"))


@pytest.mark.parametrize(
    ("digits", "value", "booked"),
    [
        ("2601011230", date(2026, 1, 1), date(2025, 12, 30)),
        ("2512310102", date(2025, 12, 31), date(2026, 1, 2)),
        ("2602300302", date(2026, 2, 28), date(2026, 3, 2)),
        ("260116", date(2026, 1, 16), date(2026, 1, 16)),
    ],
)
def test_value_and_booking_day(digits, value, booked):
    movement = one(f":61:{digits}C27,98NTRF")
    assert (movement.value, movement.booked) == (value, booked)


def test_references_run_across_fields_and_lines():
    [detail] = one(
        ":61:2601160116D53,00NRTINONREF",
        "/OCMT/EUR50,00//CHGS/EUR3,00/",
        ":86:109?00RETOURE?20EREF+LS-2026-0001-000017 MR  ?21EF+M-1",
        f"0?2207 SVWZ+Abschlag?31{PAYER}?34902",
    ).details
    assert (detail.end_to_end, detail.mandate) == ("LS-2026-0001-000017", "M-1007")
    assert (detail.original, detail.charges, detail.return_code) == (50, 3, "AC04")
    assert (detail.text, detail.iban) == ("Abschlag", PAYER)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("?20SVWZ+Konto aufgelöst", "AC04"),
        ("?20SVWZ+RUECKGABE MANGELS DECK?21UNG", "AM04"),
        ("?20SVWZ+Widerspruch durch den Zahler", "MD06"),
        ("?20SVWZ+MS02?34914", "MS02"),
        ("?20SVWZ+Abschlag?34914", "MS03"),
        ("?20SVWZ+Abschlag", ""),
    ],
)
def test_reasons_become_iso_codes(text, code):
    [detail] = one(":61:260116D5,NRTI", f":86:109{text}").details
    assert (detail.returned, detail.return_code) == (True, code)


def test_a_debit_that_we_gave_back_is_no_return():
    assert not one(":61:260116C5,NRTI", ":86:181?00RUECKLASTSCHRIFT").details[0].returned


def test_a_collective_credit_has_reference_and_count():
    movement = one(":61:260116C330,NDDTKREF+", ":86:192?00SAMMLER?20KREF+LS-1?21SVWZ+ANZAHL 4")
    assert (movement.collective, movement.batch, movement.count) == (True, ("LS-1",), 4)


@pytest.mark.parametrize("rest", [":20:15 Uhr", ":25:15 Uhr", "-Nr. 4"])
def test_a_wrapped_text_is_no_tag(rest):
    assert one(CREDIT, ":86:166?20SVWZ+um 10", rest).text == f"um 10{rest}"


def test_free_text_is_the_purpose():
    assert one(CREDIT, ":86:Strom V1", "Januar").text == "Strom V1 Januar"


def test_an_interim_report_is_pending():
    data = f":20:A\n:25:1/2\n:34F:EUR0,\n:13D:2601161200+0100\n{CREDIT}\n:90C:1EUR60,\n-"
    [statement] = read_statements(data.encode())
    assert (statement.pending, statement.movements) == (1, ())


def test_cents_may_be_short():
    assert one(":61:260116C620,3NSTON").amount == Decimal("620.30")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.partition(":62F:")[0], "Schlusssaldo"),
        (PLAIN.replace("CR60,", "CR1.060,00"), "Zeile 5: Der Umsatz"),
        (PLAIN.replace("2601160116", "2613160116"), "Zeile 5: Den 16.13.2026"),
        (PLAIN.replace("EUR10,", "EUR"), "Zeile 4: Der Saldo"),
    ],
    ids=range(4),
)
def test_damage_is_refused_with_its_line(text, cause):
    with pytest.raises(Refused, match=cause):
        read_statements(text.encode())
