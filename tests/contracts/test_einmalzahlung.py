"""What leaving early costs the buyer of a Wallbox: 600 EUR, less 25 for each full month."""

import pytest
from msgspec.structs import replace

from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.tariffs.tariff import WallboxOffer
from ewdesk.domain.wallbox import LONGEST_SCHEDULE, Wallbox, payoff, schedule, working
from tests.support.werk import day, euro

START = day("2025-03-15")
OFFER = WallboxOffer(model="Box", gross=euro(900), einmalzahlung=euro(600), less_per_month=euro(25))
WALLBOX = Wallbox(
    contract_id=1,
    tariff_choice_id=1,
    sold=START,
    offer=OFFER,
    warranty_months=24,
    document_id=1,
    entry_id=1,
)


@pytest.mark.parametrize(
    ("last_day", "months", "gross"),
    [("2025-04-13", 0, 600), ("2025-04-14", 1, 575), ("2027-03-13", 23, 25), ("2027-06-14", 27, 0)],
)
def test_it_falls_with_each_full_month_and_a_move_makes_it_doubtful(last_day, months, gross):
    early = payoff(WALLBOX, START, day(last_day), EndReason.EARLY)
    assert (early.months, early.gross, early.remark) == (months, gross, "")
    moved = payoff(WALLBOX, START, day(last_day), EndReason.MOVE)
    assert (moved.gross, "unsicher" in moved.remark) == (gross, gross > 0)


@pytest.mark.parametrize(
    ("wallbox", "reason", "word"),
    [
        (None, EndReason.EARLY, "keine Wallbox"),
        (replace(WALLBOX, unwound=START), EndReason.EARLY, "keine Wallbox"),
        (replace(WALLBOX, waiver="Kulanz"), EndReason.EARLY, "Kulanz"),
        (WALLBOX, EndReason.WITHDRAWAL, "Widerruf"),
        (WALLBOX, EndReason.PRICE_CHANGE, "§ 41 Abs. 5"),
        (WALLBOX, EndReason.CONTINUED, "fortgesetzt"),
    ],
)
def test_when_nothing_is_owed(wallbox, reason, word):
    found = payoff(wallbox, START, day("2025-04-14"), reason)
    assert (found.months, found.gross) == (1, 0)
    assert word in found.remark


def test_the_schedule_runs_until_nothing_is_owed():
    rows = list(schedule(OFFER, START))
    assert rows[:2] == [(1, START, 600), (2, day("2025-04-14"), 575)]
    assert rows[24:] == [(25, day("2027-03-14"), 0)]


@pytest.mark.parametrize(("less", "rows"), [(0, 1), (1, LONGEST_SCHEDULE)])
def test_a_schedule_that_hardly_falls_still_ends(less, rows):
    assert len(list(schedule(replace(OFFER, less_per_month=euro(less)), START))) == rows


@pytest.mark.parametrize(
    ("last_day", "time", "figures"),
    [
        ("2025-04-14", "14.04.2025, 1 voller Monat", ["600,00", "25,00", "575,00"]),
        ("2027-06-14", "14.06.2027, 27 volle Monate", ["600,00", "600,00", "0,00"]),
    ],
)
def test_the_working_adds_up(last_day, time, figures):
    period, *amounts = (" ".join(text.split()) for _, text in working(OFFER, START, day(last_day)))
    assert period.endswith(time)
    assert amounts == [f"{figure} €" for figure in figures]
