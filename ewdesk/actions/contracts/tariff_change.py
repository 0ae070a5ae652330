"""Changing a contract's tariff, options or metering devices."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.contracts.welcome import confirm, expiring
from ewdesk.actions.customers import abschlag
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import einmalzahlung, sales
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_past
from ewdesk.domain.billing import forecast
from ewdesk.domain.contracts.orders import widerruf_period_end
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.contracts import (
    Contract,
    EndReason,
    TariffChoice,
    agreed_term_end,
    choice_on,
)
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.templates import Parts
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply


def choose_tariff(office: Office, contract_id: int, wanted: TariffChoice) -> None:
    """Change a contract's tariff without a letter, to put the records right."""
    with office.transaction("Tarif oder Messeinrichtung geändert") as books:
        enter_choice(books, load_supply(books, contract_id), wanted)


def new_choice(supply: Supply, rules: Rules, wanted: TariffChoice, today: date) -> TariffChoice:
    """Another tariff starts its own first term; other devices or options do not."""
    held = supply.choice(wanted.start)
    term = held.first_term_end
    if wanted.tariff_id != held.tariff_id:
        term = agreed_term_end(
            rules.tariffs[wanted.tariff_id], supply.contract, wanted.start, today
        )
    return replace(wanted, id=held.id, contract_id=held.contract_id, first_term_end=term)


def enter_choice(books: Books, supply: Supply, wanted: TariffChoice) -> TariffChoice:
    contract, start = supply.contract, wanted.start
    if start < contract.first_unbilled or not contract.supplies_on(start):
        raise Refused(
            "Der Tag muss in der Lieferzeit liegen und darf nicht abgerechnet sein: frühestens "
            f"{german.day(contract.first_unbilled)}.",
            field="start",
        )
    held, choice = supply.choice(start), new_choice(supply, books.rules, wanted, books.today)
    return books.save(held, choice) if held.start == start else books.add(replace(choice, id=0))


def change_warning(supply: Supply, rules: Rules, start: date) -> str:
    end = notice.term_end(
        supply.contract, supply.choice(start), supply.tariff(rules, start), start - DAY
    )
    if end and end >= start:
        return (
            f"Die Laufzeit endet erst am {german.day(end)}. Ein früherer Wechsel braucht Ihre "
            "Zustimmung."
        )
    return ""


def compare_choice(
    supply: Supply, rules: Rules, wanted: TariffChoice
) -> tuple[Money, Money, Money]:
    """A year's cost as it is and as it would be, and the Abschlag for that."""
    changed = replace(supply, choices=[new_choice(supply, rules, wanted, wanted.start)])
    annual, start = supply.expected_kwh(rules), wanted.start
    old, new = (forecast.annual_cost(each, rules, annual, start) for each in (supply, changed))
    return old, new, forecast.abschlag_for(changed, rules, annual, start)


def _lift_limit(books: Books, contract: Contract) -> None:
    """Drop the Ersatzversorgung's end after three months. A later contract there stays."""
    if contract.end_reason is EndReason.EXPIRED:
        going_on = replace(contract, last_day=None, end_reason=EndReason.NONE)
        for other in books.find(Contract, location_id=contract.location_id):
            if other.id != contract.id and other.overlaps(going_on):
                going_on = expiring(going_on, other.start - DAY)
        revise(books, contract, going_on)


def change_tariff(
    office: Office, contract_id: int, wanted: TariffChoice, amount: Money | None = None
) -> tuple[Document, ...]:
    """The confirmation, and with an Abschlag `amount` its plan."""
    with office.transaction("Tarif gewechselt") as books:
        rules, supply = books.rules, load_supply(books, contract_id)
        held, start = supply.choice(wanted.start), wanted.start
        if replace(new_choice(supply, rules, wanted, books.today), start=held.start) == held:
            raise Refused("Das ist der bisherige Tarif.", field="tariff")
        enter_choice(books, supply, wanted)
        old, new = rules.tariffs[held.tariff_id], rules.tariffs[wanted.tariff_id]
        if old.ersatzversorgung and not new.ersatzversorgung:
            _lift_limit(books, supply.contract)
        if new.wallbox and new.wallbox != old.wallbox:
            sales.order_with_tariff(books, contract_id)
        letters = [confirm(books, contract_id, revocable=True, changed=start)]
        if amount:
            letters.append(abschlag.announce(books, contract_id, amount, start))
        return tuple(letters)


def revocable_change(
    books: Books, supply: Supply, received: date
) -> tuple[TariffChoice, Document] | None:
    """The last change of tariff with its letter, if a Widerruf of that day is in time for it."""
    key, calendar = supply.contract.id, books.rules.calendar
    letter = books.latest(Document, contract_id=key, kind=DocumentKind.TARIFWECHSEL, withdrawn=None)
    choice = max(supply.choices, key=lambda each: each.id)
    if supply.contract.business or not letter or choice.start == supply.contract.start:
        return None
    box = books.latest(Wallbox, tariff_choice_id=choice.id, unwound=None)
    end = widerruf_period_end(calendar, letter.arrival(calendar), box)
    return (choice, letter) if received <= calendar.received(end) else None


def change_to_revoke(office: Office, contract_id: int, received: date) -> TariffChoice | None:
    with office.reading() as books:
        found = revocable_change(books, load_supply(books, contract_id), received)
    return found[0] if found else None


def revoke_change(office: Office, contract_id: int, received: date) -> tuple[Document, ...]:
    """Accept the Widerruf of a change of tariff. The contract goes on as it was."""
    require_past(received, office.today, "received")
    with office.transaction("Tarifwechsel widerrufen") as books:
        supply, desk = load_supply(books, contract_id), Desk(books)
        if not (found := revocable_change(books, supply, received)):
            raise Refused("Hier gibt es keinen Tarifwechsel, der sich noch widerrufen ließe.")
        choice, letter = found
        if choice.start <= supply.contract.billed_until:
            raise Refused(
                "Der neue Tarif ist schon abgerechnet. Bitte zuerst die Rechnung stornieren."
            )
        before = choice_on([c for c in supply.choices if c.id != choice.id], choice.start)
        books.save(choice, replace(before, id=choice.id, start=choice.start))
        box = books.latest(Wallbox, tariff_choice_id=choice.id, unwound=None)
        stornos = (
            einmalzahlung.unwind(desk, box, "Sie haben den Tarifwechsel widerrufen.") if box else []
        )
        dispatch.withdraw(books, [letter])
        parts: Parts = {} if box else {"wallbox": ()}
        tariff = books.rules.tariffs[before.tariff_id].name
        letters = [
            desk.write(
                DocumentKind.TARIFWECHSEL_WIDERRUF,
                supply,
                parts,
                eingang=german.day(received),
                bisher=tariff,
            )
        ]
        if (
            supply.plans and supply.plans[-1].document_id == letter.id + 1
        ):  # it came with the change
            letters.append(abschlag.announce(books, contract_id, latest_amount(supply.plans[:-1])))
        return *letters, *stornos
