from decimal import Decimal

import pytest

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.contracts import Contract, TariffChoice, first_term_end
from ewdesk.domain.tariffs.tariff import Tariff
from tests.support.werk import day

BOUND = Tariff(code="t", name="T", first_term_months=24, notice_months=3, renewal_months=12)


def signed(made, start, tariff=BOUND, business=False):
    start = day(start)
    contract = Contract(
        concluded=day(made),
        start=start,
        billed_until=start - DAY,
        annual_kwh=Decimal(3000),
        business=business,
    )
    return contract, TariffChoice(
        start=start, tariff_id=1, first_term_end=first_term_end(tariff, start)
    )


@pytest.mark.parametrize(
    ("made", "business", "received", "end"),
    [
        ("2022-03-01", False, "2022-06-01", "2024-03-31"),
        ("2022-03-01", False, "2024-02-29", "2024-03-31"),
        ("2022-03-01", False, "2024-03-01", "2024-04-01"),
        ("2022-03-01", False, "2025-01-31", "2025-02-28"),
        ("2022-03-01", False, "2025-11-25", "2025-12-25"),  # a holiday does not move it
        ("2022-02-28", False, "2024-02-29", "2024-03-31"),
        ("2022-02-28", False, "2024-03-01", "2025-03-31"),
        ("2022-03-01", True, "2023-12-31", "2024-03-31"),
        ("2022-03-01", True, "2024-01-01", "2025-03-31"),
        ("2022-03-01", True, "2025-01-01", "2026-03-31"),
    ],
)
def test_ordinary_notice(made, business, received, end):
    contract, choice = signed(made, "2022-04-01", business=business)
    assert notice.ordinary_end(contract, choice, BOUND, day(received)) == day(end)


def test_grundversorgung_ends_after_two_weeks_and_has_no_first_term():
    tariff = Tariff(code="g", name="G", grundversorgung=True, first_term_months=12)
    contract, choice = signed("2025-01-01", "2025-01-01", tariff)
    assert notice.ordinary_end(contract, choice, tariff, day("2025-02-03")) == day("2025-02-17")


def test_a_consumer_is_warned_of_a_term_that_ends_over_two_years_after_signing():
    assert not notice.term_warning(*signed("2025-01-01", "2025-01-01"))
    assert "31.01.2027" in notice.term_warning(*signed("2025-01-01", "2025-02-01"))
    assert not notice.term_warning(*signed("2025-01-01", "2025-02-01", business=True))
