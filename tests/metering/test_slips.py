from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.metering.typing_errors import Outlook, all_fit, likely_slip


def outlook(last, usual=3000, digits=6, register=HT):
    least, usual, most = (Decimal(kwh) for kwh in (usual // 3, usual, 2 * usual))
    return Outlook(
        register=register,
        digits=digits,
        day=date(2024, 12, 31),
        last=Decimal(last),
        least=least,
        usual=usual,
        most=most,
    )


@pytest.mark.parametrize(
    ("last", "digits", "typed", "cause", "meant"),
    [
        (41000, 6, 440127, "Nachkommastelle", 44012),
        (41000, 5, 440127, "Nachkommastelle", 44012),
        (41000, 6, 4401275, "Nachkommastelle", 44012),
        (32000, 6, 53120, "Zahlendreher", 35120),
        (99000, 5, 102000, "Überlauf mitgezählt", 2000),
        (99000, 6, 2345, "Überlauf eines Zählwerks mit 5 Stellen", 2345),
    ],
)
def test_the_slip_is_named_with_its_fix(last, digits, typed, cause, meant):
    slip = likely_slip([outlook(last, digits=digits)], {HT: Decimal(typed)})
    assert slip.cause.startswith(cause)
    assert slip.values == {HT: meant}


@pytest.mark.parametrize("night", [59100, 52010])
def test_swapped_registers(night):
    expected = [outlook(10000), outlook(52000, 7000, register=NT)]
    slip = likely_slip(expected, {HT: Decimal(night), NT: Decimal(13050)})
    assert (slip.cause, slip.values) == ("HT und NT vertauscht", {HT: 13050, NT: night})


@pytest.mark.parametrize("typed", [44000, 77777, -5])
def test_nothing_is_offered_for_a_good_or_a_hopeless_value(typed):
    assert likely_slip([outlook(41000)], {HT: Decimal(typed)}) is None


@given(st.integers(0, 999_999), st.integers(1, 30_000), st.integers(0, 10**9))
def test_a_fix_always_fits(last, usual, typed):
    slip = likely_slip(expected := [outlook(last, usual)], {HT: Decimal(typed)})
    if slip:
        assert all_fit(
            [outlook(last, usual, slip.digits)] if slip.digits else expected, slip.values
        )
        assert not all_fit(expected, {HT: Decimal(typed)})
