"""Changing a contract's tariff, options or metering devices."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.contracts.welcome import confirm, expiring
from ewdesk.actions.customers import abschlag
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing import forecast
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.contracts import Contract, EndReason, TariffChoice, first_term_end
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply


def choose_tariff(office: Office, contract_id: int, wanted: TariffChoice) -> None:
    """Change a contract's tariff without a letter, to put the records right."""
    with office.transaction("Tarif oder Messeinrichtung geändert") as books:
        enter_choice(books, load_supply(books, contract_id), wanted)


def new_choice(supply: Supply, rules: Rules, wanted: TariffChoice) -> TariffChoice:
    """Another tariff starts its own first term; other devices or options do not."""
    held = supply.choice(wanted.start)
    term = held.first_term_end
    if wanted.tariff_id != held.tariff_id:
        term = first_term_end(rules.tariffs[wanted.tariff_id], wanted.start)
    return replace(wanted, id=held.id, contract_id=held.contract_id, first_term_end=term)


def enter_choice(books: Books, supply: Supply, wanted: TariffChoice) -> TariffChoice:
    contract, start = supply.contract, wanted.start
    if start < contract.first_unbilled or not contract.supplies_on(start):
        raise Refused(
            "Der Tag muss in der Lieferzeit liegen und darf nicht abgerechnet sein: frühestens "
            f"{german.day(contract.first_unbilled)}.",
            field="start",
        )
    held, choice = supply.choice(start), new_choice(supply, books.rules, wanted)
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
    changed = replace(supply, choices=[new_choice(supply, rules, wanted)])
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
        if replace(new_choice(supply, rules, wanted), start=held.start) == held:
            raise Refused("Das ist der bisherige Tarif.", field="tariff")
        enter_choice(books, supply, wanted)
        old, new = rules.tariffs[held.tariff_id], rules.tariffs[wanted.tariff_id]
        if old.ersatzversorgung and not new.ersatzversorgung:
            _lift_limit(books, supply.contract)
        letters = [confirm(books, contract_id, revocable=True, changed=start)]
        if amount:
            letters.append(abschlag.announce(books, contract_id, amount, start))
        return tuple(letters)
