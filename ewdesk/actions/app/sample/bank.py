"""The sample's latest Abschlag: a debit run, its statement with leftovers, and the counter."""

import tempfile
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path

from ewdesk.actions.app.sample.invention import invented_iban
from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import Story
from ewdesk.actions.payments import adjustments, counter, sepa_export
from ewdesk.actions.payments.bank.statements import import_statements
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, TARGET
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.payments.bank import Balance, Detail, Movement, Statement
from ewdesk.domain.payments.sepa import Direction
from ewdesk.store.base.books import batches

OPENING, BANK_FEE, OVERPAID = Decimal("48210.37"), Decimal("3.00"), Decimal("250.00")
_MEANS = {"cash": Ledger.CASH, "card": Ledger.CARD}


def collect(scene: Scene) -> None:
    if not scene.is_present:
        return
    office, today, due = scene.office, scene.office.today, scene.abschlag_day
    movements = _debit_run(scene, TARGET.on_or_after(due))
    later = min(today, TARGET.after(due, 2))
    movements += (
        Movement(booked=later, amount=detail.amount, text=detail.text, details=(detail,))
        for detail in _singles(scene)
    )
    statement = Statement(
        format="camt.053",
        account=scene.rules.utility.iban,
        number="1",
        opening=Balance(due - DAY, OPENING),
        closing=Balance(later, OPENING + total(movement.amount for movement in movements)),
        movements=tuple(movements),
    )
    office.day = later
    import_statements(office, [statement])
    office.day = today
    for story in scene.enrolled():
        if story.unpaid and (means := _MEANS.get(story.case.payer)):
            counter.take_payment(office, story.contract.id, story.unpaid, means=means)
        elif story.case.payer == "refund":
            adjustments.request_payout(office, story.contract.id)


def _debit_run(scene: Scene, due: date) -> list[Movement]:
    owed = {s.contract.id for s in scene.enrolled() if s.unpaid and s.is_debited}
    scene.office.day = due - 3 * DAY
    with tempfile.TemporaryDirectory() as folder:
        run = sepa_export.BankRun(Direction.DEBIT, due, Path(folder) / "lastschriften.xml")
        rows = [row for row in run.draft(scene.office).rows if row.key in owed]
        orders = [row.figures for row in run.issue(scene.office, rows).rows]
    amount, text = total(order.amount for order in orders), "SEPA-Sammeleinreichung"
    credit = Movement(booked=due, amount=amount, text=text, collective=True, count=len(orders))
    return [credit] if orders else []


def _singles(scene: Scene) -> Iterator[Detail]:
    for story in scene.enrolled():
        if detail := _single(story):
            yield detail
    helped = [s for s in scene.enrolled() if s.unpaid and s.case.payer == "jobcenter"]
    for part in batches(helped, 2):
        yield Detail(
            amount=total(story.unpaid for story in part),
            name="Jobcenter Auerland",
            iban=invented_iban(0, 2400),
            text=", ".join(f"Strom {s.contract.number} {german.amount(s.unpaid)}" for s in part),
        )
    yield Detail(
        amount=Decimal("-486.20"),
        name="Bürobedarf Lindner KG",
        iban=invented_iban(0, 4711),
        text="Briefpapier und Umschläge",
    )


def _single(story: Story) -> Detail | None:
    payer, mandate, number = story.case.payer, story.application.mandate, story.contract.number
    name = story.application.partner.full_name
    iban = mandate.iban if mandate else invented_iban(0, 5_000_000 + story.contract.id)
    if payer == "refund":
        return Detail(amount=OVERPAID, name=name, iban=iban, text=f"Strom {number}")
    if not story.unpaid:
        return None
    if payer == "returned" and mandate:
        return Detail(
            amount=-story.unpaid - BANK_FEE,
            name=name,
            iban=iban,
            text="Rücklastschrift",
            mandate=mandate.reference,
            returned=True,
            return_code="AM04",
            original=story.unpaid,
            charges=BANK_FEE,
        )
    texts = {"nameless": "Strom", "mistyped": f"Abschlag {number}{number[-1]}"}
    if payer in texts:
        return Detail(amount=story.unpaid, name=name, iban=iban, text=texts[payer])
    return None
