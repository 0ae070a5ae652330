"""A short run of the simulation, and proof that each of its rules can fail."""

import pytest
from msgspec.structs import replace

from ewdesk.actions.payments.bank import booking
from ewdesk.domain.customers import standing
from ewdesk.domain.payments import sepa
from tests.simulation import rules
from tests.simulation.play import play
from tests.support.werk import euro


@pytest.mark.parametrize("seed", [2, 4, 7])
def test_whoever_does_as_told_is_left_in_peace(tmp_path, seed):
    town, clerk = play(tmp_path, seed, months=20)
    assert town.faults == []
    assert {"debit", "bill", "storno"} <= clerk.done


def letters_count_from_their_date(patch):
    patch.setattr(standing.Circumstances, "letter", lambda *_: None)


def a_debit_that_was_not_tried_is_overdue(patch):
    timed = standing._Claim._timed

    def faulty(*arguments, **more):
        part = timed(*arguments, **more)
        ours = part.standing is standing.Standing.OURS
        return replace(part, standing=standing.Standing.OVERDUE) if ours else part

    patch.setattr(standing._Claim, "_timed", faulty)


def a_debit_takes_more_than_was_announced(patch):
    collectable = sepa.collectable

    def faulty(*arguments):
        return [replace(part, amount=part.amount + 1) for part in collectable(*arguments)]

    patch.setattr(sepa, "collectable", faulty)


def credit_is_never_paid_out(patch):
    patch.setattr(sepa, "refundable", lambda account: [])


def a_storno_forgets_what_it_reopened(patch):
    patch.setattr(standing._Claim, "set_unasked_apart", lambda _: None)


def a_transfer_loses_a_cent(patch):
    receive = booking.receive

    def faulty(own, payment):
        return receive(own, replace(payment, amount=payment.amount - euro("0.01")))

    patch.setattr(booking, "receive", faulty)


PLANTED = [
    (a_debit_that_was_not_tried_is_overdue, rules.OBEDIENT, 2),
    (a_debit_takes_more_than_was_announced, rules.ANNOUNCED, 2),
    (credit_is_never_paid_out, rules.CREDIT, 2),
    (a_transfer_loses_a_cent, rules.AGREEMENT, 2),
    (letters_count_from_their_date, rules.ANNOUNCED, 9),
    (a_storno_forgets_what_it_reopened, rules.OBEDIENT, 4),
]


@pytest.mark.parametrize(("plant", "rule", "seed"), PLANTED)
def test_a_planted_fault_is_caught(tmp_path, monkeypatch, plant, rule, seed):
    plant(monkeypatch)
    town, _ = play(tmp_path, seed, months=24)
    assert rule in [broken for broken, _ in town.faults]
