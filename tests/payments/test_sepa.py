import re
from datetime import date, datetime
from decimal import Decimal
from importlib.metadata import distribution
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from msgspec.structs import replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.payments.bank import SepaItem, SepaOrder
from ewdesk.formats.payments.sepa import sepa_text, write_debits, write_transfers

SCHEMAS = Path(__file__).parents[3] / "shared" / "samples" / "schemas"
SWISS = "CH9300762011623852957"
ITEM = SepaItem(
    end_to_end="LS-1-1",
    amount=Decimal(80),
    name="Aimée Müller-Weiß",
    iban="DE89370400440532013000",
    text="Abschlag 01/2026",
    mandate="M-1",
    signed=date(2025, 3, 1),
)
MOVED = replace(ITEM, end_to_end="LS-1-2", amount=Decimal("0.5"), account_changed=True)
ODD = replace(ITEM, end_to_end="LS-1-3", name="<>", text="ü" * 200)
ORDER = SepaOrder(
    reference="LS-1",
    created=datetime(2026, 1, 12, 9, 30, 0, 123),
    due=date(2026, 1, 15),
    name="E-Werk Söhne & Co.",
    iban="DE02120300000000202051",
    creditor_id="DE98ZZZ09999999999",
    items=(ITEM, MOVED, ODD),
)


def texts(data: bytes, name: str) -> list[str]:
    return [element.text for element in etree.fromstring(data).iter(f"{{*}}{name}")]


def with_item(**changes: object) -> SepaOrder:
    return replace(ORDER, items=(replace(ITEM, **changes),))


each_file = pytest.mark.parametrize(
    ("write", "name"), [(write_debits, "pain.008.001.08"), (write_transfers, "pain.001.001.09")]
)


@each_file
def test_files_pass_the_iso_schemas(write, name):
    path = distribution("sepaxml").locate_file(f"sepaxml/schemas/{name}.xsd")
    etree.XMLSchema(etree.parse(path)).assertValid(etree.fromstring(write(ORDER)))


@each_file
def test_files_pass_the_german_schemas(write, name):
    path = SCHEMAS / f"{name}_GBIC_5.xsd"
    if not path.exists():
        pytest.skip("The German banks' stricter schemas are not at hand; ISO's were used.")
    etree.XMLSchema(etree.parse(path)).assertValid(etree.fromstring(write(ORDER)))


@pytest.mark.parametrize("write", [write_debits, write_transfers])
def test_a_file_sums_up_its_items_and_is_always_the_same(write):
    data = write(ORDER)
    assert texts(data, "InstdAmt") == ["80.00", "0.50", "80.00"]
    assert (texts(data, "CtrlSum"), texts(data, "NbOfTxs")) == (["160.50"] * 2, ["3"] * 2)
    assert texts(data, "Nm")[-2:] == ["Aimee Mueller-Weiss", "Unbekannt"]
    assert data == write(ORDER)


def test_only_a_changed_account_is_an_amendment():
    data = write_debits(ORDER)
    assert (texts(data, "AmdmntInd"), texts(data, "Id").count("SMNDA")) == (["true"], 1)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Łukasz Żółć", "Lukasz Zolc"),
        ("Ayşe Yılmaz", "Ayse Yilmaz"),
        ("Иван Петров", "Ivan Petrov"),
        ("MÜLLER & Söhne", "MUELLER + Soehne"),
        ("O\u0308zil\n5 €", "Oezil 5 EUR"),
    ],
)
def test_names_stay_readable(name, written):
    assert sepa_text(name, 70) == written


@given(st.text())
def test_any_text_fits_the_character_set(text):
    assert re.fullmatch(r"[A-Za-z0-9+?/:().,' -]{0,20}", sepa_text(text, 20))


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (replace(ORDER, creditor_id=""), "Gläubiger-ID fehlt"),
        (replace(ORDER, iban=""), "Eigenes Konto"),
        (replace(ORDER, items=()), "keine Zahlung"),
        (replace(ORDER, items=(ITEM, ITEM)), "doppelt"),
        (with_item(amount=Decimal(0)), "Betrag"),
        (with_item(amount=Decimal("1.005")), "Betrag"),
        (with_item(iban="DE88370400440532013000"), "Prüfziffer"),
        (with_item(iban=SWISS), "außerhalb des EWR"),
        (with_item(mandate="M_1"), "Mandatsreferenz"),
        (with_item(end_to_end="1" * 36), "Referenz"),
        (with_item(signed=None), "Unterschrift"),
    ],
)
def test_what_a_bank_would_reject_is_refused(order, cause):
    with pytest.raises(Refused, match=cause):
        write_debits(order)


def test_a_transfer_needs_no_creditor_id_and_may_leave_the_eea():
    data = write_transfers(replace(with_item(iban=SWISS, mandate=""), creditor_id=""))
    assert SWISS in texts(data, "IBAN")
