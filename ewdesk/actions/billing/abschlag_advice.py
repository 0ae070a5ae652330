"""Abschlag advice, for one contract and over all of them."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.customers import abschlag
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.abschlag_advice import Advice, advise
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.letters.documents import Document
from ewdesk.store.customers import accounts, supplies
from ewdesk.store.customers.contracts import unbilled_ids


class AtRisk(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    advice: Advice


def advice_for(
    office: Office,
    contract_id: int,
    readings: Sequence[Reading] = (),
    amount: Decimal | None = None,
    start: date | None = None,
) -> Advice | None:
    """The advice, with readings and an Abschlag that are not stored. None once all is billed."""
    with office.reading() as books:
        rules, supply = books.rules, supplies.load_supply(books, contract_id)
        if supply.contract.fully_billed:
            return None
        if readings:
            sites = ReadingBook(books, [supply.location.id])
            if findings := [
                finding for reading in readings if (finding := sites.verdict(reading).finding)
            ]:
                raise Refused(*findings)
            kept = (r for r in supply.readings if r.day != readings[0].day)
            supply = replace(supply, readings=[*kept, *readings])
        account = accounts.load_account(books, contract_id)
    changed = (
        None if amount is None else abschlag.with_amount(supply, rules, account, amount, start)
    )
    account.accrue()
    found = advise(supply, rules, account)
    return replace(found, balance=advise(changed, rules, account).balance) if changed else found


def follow_advice(
    office: Office,
    contract_id: int,
    readings: Sequence[Reading],
    amount: Decimal,
    start: date | None = None,
) -> Document:
    """Store today's reading and the new Abschlag in one step."""
    with office.transaction("Abschlag geändert", german.euro(amount)) as books:
        for reading in readings:
            stored = ReadingBook.of_meter(books, reading.meter_id).enter(reading, correct=True)
            if stored and stored.finding:
                raise Refused(stored.finding, field=reading.register)
        return abschlag.announce(books, contract_id, amount, start, agreed=True)


def contracts_at_risk(office: Office, progress: Progress = silently) -> list[AtRisk]:
    """Running contracts that head for a large back payment or have no plan; the worst first."""
    found = []
    with office.reading() as books:
        rules, ids = books.rules, unbilled_ids(books, date.max)
        for part in in_batches(ids, 500, progress):
            loaded = accounts.load_accounts(books, part)
            for supply in supplies.supplies_by_id(books, part):
                contract = supply.contract
                if contract.cycle_months == 1 or (contract.last_day or date.max) < books.today:
                    continue
                with suppress(Refused):  # the billing run names what such a contract lacks
                    loaded[contract.id].accrue()
                    advice = advise(supply, rules, loaded[contract.id])
                    if advice.alarming or not advice.current:
                        found.append(AtRisk(*supply.heading, advice))
    return sorted(found, key=lambda row: -row.advice.balance)
