"""The law's limits are worked out here afresh, without the program's own calendar or rules."""

import tempfile
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import holidays
import pytest
from hypothesis import example, given
from hypothesis import settings as profile
from hypothesis import strategies as st

from ewdesk.actions.customers import holds
from ewdesk.actions.dunning import cutting, mahnlauf, ratenplan, sperrung
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.holds import Ground, Hold
from tests.support.werk import Werk, per_kwh, per_year

HOLIDAYS = holidays.country_holidays("DE", "BY")
PRESETS = ("standard", "tegernsee", "malente", "oberhaching", "waldkraiburg", "altdorf")
STEPS = ("dun", "warn", "announce", "post", "order", "pay", "protect", "agree", "stop", "wait")
STRAIGHT = [
    ("dun", 30),
    ("warn", 20),
    ("post", 0),
    ("announce", 10),
    ("post", 0),
    *[("order", 2)] * 14,
]


def working_days(after, before):
    days = (after + timedelta(n) for n in range(1, (before - after).days))
    return sum(day.weekday() < 5 and day not in HOLIDAYS for day in days)


class Story:
    def __init__(self, folder, preset, abschlag, grundversorgung):
        self.werk = werk = Werk(folder)
        terms, fees = settings.preset(preset)[:2]
        settings.save_terms(werk.office, terms)
        for fee in fees:
            settings.save_fee(werk.office, fee)
        werk.tariff("own", per_year(120), per_kwh(30), grundversorgung=grundversorgung)
        self.contract = werk.contract("2025-12-01", abschlag=abschlag, tariff="own")
        self.office, self.key, self.abschlag = werk.office, self.contract.id, abschlag
        self.paid, self.done, self.barred_until, self.cuts = 0, {}, date.min, 0
        self.sent = {}

    def take(self, step, number):
        self.office.day += timedelta(number)
        with suppress(Refused):
            if getattr(self, step)(number) is not False:
                self.done[step] = self.office.day

    def wait(self, _):
        pass

    def dun(self, _):
        return bool(mahnlauf.Mahnlauf().issue(self.office).rows)

    def warn(self, _):
        sperrung.warn(self.office, self.key)
        assert "dun" in self.done
        self.sent = {"warn": None}

    def announce(self, _):
        sperrung.announce(self.office, self.key)
        self.sent["announce"] = None

    def post(self, _):
        self.werk.post()
        self.sent = {letter: on or self.office.day for letter, on in self.sent.items()}

    def pay(self, number):
        self.werk.pay(self.contract, 7 * number + 1)
        self.paid += 7 * number + 1

    def protect(self, number):
        today, end = self.office.day, self.office.day + timedelta(number)
        hold = Hold(contract_id=self.key, ground=Ground.VULNERABLE, stops=(), start=today, end=end)
        holds.place_hold(self.office, hold)
        self.barred_until = max(self.barred_until, end)

    def agree(self, _):
        ratenplan.agree(self.office, self.key, 6, self.office.day, collect=False)
        self.barred_until = date.max

    def stop(self, _):
        cutting.stop(self.office, self.key, "Kulanz")
        self.sent = {}

    def order(self, _):
        cutting.order(self.office, self.key, proportionate=True)
        today, self.cuts = self.office.day, self.cuts + 1
        months = (today.year - 2025) * 12 + today.month - 12 + (today.day > 15)
        assert months * self.abschlag - self.paid >= max(100, 2 * self.abschlag)
        assert today > self.barred_until
        post = 4
        assert working_days(self.sent["announce"], today) >= post + 8
        assert working_days(self.sent["warn"], today - timedelta(28)) >= post


@pytest.mark.parametrize("preset", PRESETS)
@profile(max_examples=8)
@example(abschlag=80, grundversorgung=False, detours=[])
@given(
    abschlag=st.sampled_from([12, 30, 80, 250]),
    grundversorgung=st.booleans(),
    detours=st.lists(
        st.tuples(st.integers(0, 12), st.sampled_from(STEPS), st.integers(0, 25)), max_size=8
    ),
)
def test_no_order_of_steps_cuts_sooner_or_for_less(preset, abschlag, grundversorgung, detours):
    steps = list(STRAIGHT)
    for place, step, number in detours:
        steps.insert(place, (step, number))
    with tempfile.TemporaryDirectory() as folder:
        story = Story(Path(folder), preset, abschlag, grundversorgung)
        with story.office:
            for step in steps:
                story.take(*step)
    if not detours and abschlag == 80:
        assert story.cuts == 1
