from decimal import Decimal

import pytest

from ewdesk.domain.metering.plausibility import is_plausible


@pytest.mark.parametrize(
    ("kwh", "expected", "plausible"),
    [
        (6000, 3000, True),
        (6001, 3000, False),
        (1000, 3000, True),
        (999, 3000, False),
        (130, 30, True),
        (131, 30, False),
        (0, 100, True),
        (0, 101, False),
    ],
)
def test_over_twice_or_under_a_third_and_more_than_100_kwh_off(kwh, expected, plausible):
    assert is_plausible(Decimal(kwh), Decimal(expected)) is plausible
