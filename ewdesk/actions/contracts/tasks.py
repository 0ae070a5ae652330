"""For Heute: the deadlines of orders, notices, complaints and Wallboxes."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import Task, customer_names, named
from ewdesk.actions.customers.charges import PAYOUT_DAYS
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.contracts.amendments import Amendment
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.contracts.market import MarketNotice
from ewdesk.domain.contracts.orders import Order, OrderState
from ewdesk.domain.customers.contracts import Contract, EndReason, TariffChoice
from ewdesk.domain.customers.notice import CONFIRM_DAYS
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.kinds import Effect
from ewdesk.domain.wallbox import Milestone, Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.contracts import (
    chosen_since,
    of_the_dead,
    terminations_since,
    without_start_reading,
)
from ewdesk.store.customers import contracts
from ewdesk.store.letters import outbox
from ewdesk.store.wallbox import to_be_fetched, without_wallbox

STEP_DAYS = 14
MOST_NAMED = 20
TERM_NOTICE_MONTHS = 2
WATCHED_MONTHS = 12


def contract_tasks(books: Books) -> Iterator[Task]:
    yield from _orders(books)
    yield from named(
        books,
        [
            *_terminations(books),
            *_wallboxes(books),
            *_complaints(books),
            *_ersatzversorgung(books),
            *_deaths(books),
            *_start_readings(books),
        ],
    )
    today = books.today
    if unsent := outbox.contracts_waiting_for(books, Effect.GIVES_NOTICE):
        count = german.count(len(unsent), "Brief", "Briefe")
        text = f"{count} zu neuen Preisen oder Bedingungen versenden: Sonst gelten sie nicht"
        yield Task(today, text, "outbox/post", urgent=True)
    if due := books.find(MarketNotice, reported=None):
        text = german.count(len(due), "An- oder Abmeldung", "An- und Abmeldungen")
        yield Task(
            min(n.day for n in due) - DAY,
            f"{text} für den Netzbetreiber übergeben",
            "customers/market",
        )
    if ending := _ending_terms(books):
        text = german.count(len(ending), "Erstlaufzeit endet", "Erstlaufzeiten enden")
        yield Task(
            ending[0].first_term_end or today,
            f"{text} in den nächsten zwei Monaten",
            "tariffs/terms",
        )
    for amendment in books.find(Amendment, completed=None):
        text = f"{amendment.subject.label} zum {german.day(amendment.effective)} mitteilen"
        yield Task(max(today, amendment.effective - 56 * DAY), text, "tariffs/amendments")


def _ending_terms(books: Books) -> list[TariffChoice]:
    return contracts.ending_terms(books, books.today, add_months(books.today, TERM_NOTICE_MONTHS))


def ending_terms(office: Office) -> list[tuple[TariffChoice, str]]:
    with office.reading() as books:
        choices = _ending_terms(books)
        names = customer_names(books, (choice.contract_id for choice in choices))
    return [(choice, names[choice.contract_id]) for choice in choices]


def _orders(books: Books) -> Iterator[Task]:
    orders = books.find(Order, state=OrderState.OPEN)
    partners = books.by_id(Partner, (order.partner_id for order in orders))
    for order in orders:
        yield Task(
            order.confirm_by,
            f"Auftrag von {partners[order.partner_id].full_name} bestätigen",
            "customers/orders",
        )


def _terminations(books: Books) -> Iterator[Task]:
    recent = terminations_since(books, add_months(books.today, -WATCHED_MONTHS))
    unsent = outbox.unsent(books, [notice.document_id for notice in recent])
    withdrawn = books.by_id(
        Contract, (t.contract_id for t in recent if t.reason is EndReason.WITHDRAWAL)
    )
    for notice in recent:
        key = notice.contract_id
        if notice.document_id in unsent:
            yield Task(
                notice.received + CONFIRM_DAYS * DAY,
                "Bestätigung drucken und versenden (binnen einer Woche)",
                "documents",
                key,
            )
        if notice.offer_by and notice.offer_by >= books.today:
            yield Task(
                notice.offer_by,
                "Fortsetzung am neuen Wohnort anbieten? (unter „Anliegen“)",
                "history",
                key,
            )
        if notice.reason is EndReason.CONTINUED and not notice.successor_id:
            yield Task(
                notice.last_day,
                "Vertrag am neuen Wohnort fortsetzen (unter „Anliegen“)",
                "history",
                key,
            )
        if key in withdrawn and not withdrawn[key].fully_billed:
            yield Task(
                notice.received + PAYOUT_DAYS * DAY,
                "Widerruf: abrechnen und erstatten",
                "account",
                key,
            )


def _wallboxes(books: Books) -> Iterator[Task]:
    for box in books.find(Wallbox, serial="", unwound=None):
        if step := box.pending:
            due = (
                box.delivery
                if step in (Milestone.DELIVERED, Milestone.COMMISSIONED) and box.delivery
                else max([box.sold, *box.done.values()]) + STEP_DAYS * DAY
            )
            yield Task(due, f"Wallbox, nächster Schritt: {step.label}", "wallbox", box.contract_id)
    offering = [tariff.id for tariff in books.rules.tariffs.values() if tariff.wallbox]
    for key in without_wallbox(books, offering) if offering else ():
        text = "zahlt den Tarif mit Wallbox, hat aber keine: bestellen oder den Tarif wechseln"
        yield Task(books.today, text, "wallbox", key)
    for box in to_be_fetched(books):
        if box.received and box.unwound:
            yield Task(box.unwound + STEP_DAYS * DAY, "Wallbox abholen", "wallbox", box.contract_id)
    for _, contract, _, owed in einmalzahlung.owing(books):
        yield Task(
            contract.last_day or date.max,
            f"Einmalzahlung von {german.euro(owed.gross)} berechnen oder darauf verzichten",
            "wallbox",
            contract.id,
        )


def _complaints(books: Books) -> Iterator[Task]:
    for complaint in books.find(Complaint, answered=None):
        yield Task(
            complaint.answer_by,
            f"Beschwerde beantworten: {complaint.subject}",
            "complaints",
            complaint.contract_id,
        )


def _ersatzversorgung(books: Books) -> Iterator[Task]:
    tariffs = [tariff.id for tariff in books.rules.tariffs.values() if tariff.ersatzversorgung]
    ids = (c.contract_id for c in chosen_since(books, tariffs, add_months(books.today, -4)))
    for contract in books.by_id(Contract, ids).values():
        if (
            contract.last_day
            and contract.last_day >= books.today
            and not books.count(
                Contract, location_id=contract.location_id, start=contract.last_day + DAY
            )
        ):
            yield Task(
                contract.last_day,
                "Die Ersatzversorgung endet; ein Vertrag fehlt noch",
                "history",
                contract.id,
            )


def _deaths(books: Books) -> Iterator[Task]:
    for contract, partner in of_the_dead(books):
        if not contract.last_day:
            due = add_months(partner.died or books.today, 1)
            yield Task(
                due,
                "Todesfall: klären, wer den Vertrag übernimmt oder ob er endet",
                "history",
                contract.id,
            )
        elif contract.fully_billed and partner.payout_obstacle:
            yield Task(
                books.today,
                "Todesfall: Für die Auszahlung fehlt der Nachweis der Erben",
                "account",
                contract.id,
            )


def _start_readings(books: Books) -> Iterator[Task]:
    for contract in without_start_reading(books, MOST_NAMED):
        text = f"Der Anfangsstand zum {german.day(contract.start)} fehlt"
        yield Task(contract.start + STEP_DAYS * DAY, text, "meters", contract.id)
