"""Loading the settings, and many contracts with all that belongs to them in a few queries."""

from collections.abc import Collection, Iterable, Sequence

from msgspec.structs import replace

from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice, missed_rises
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice
from ewdesk.domain.customers.holds import Hold
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.mandates import Mandate, MandateUse
from ewdesk.domain.customers.meters import Meter, Reading
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.store.base.books import Books
from ewdesk.store.customers.curves import unbilled_months
from ewdesk.store.letters.outbox import delayed


def agreements(
    books: Books, ids: Sequence[int]
) -> dict[int, tuple[Sequence[Plan], Sequence[Hold], MandateUse | None, Mandate | None]]:
    """Each contract's plans, its holds, and its use of a mandate with that mandate."""
    plans, holds = books.grouped(Plan, "contract_id", ids), books.grouped(Hold, "contract_id", ids)
    uses = {use.contract_id: use for use in books.find_in(MandateUse, "contract_id", ids)}
    mandates = books.by_id(Mandate, (use.mandate_id for use in uses.values()))
    used = {key: mandates.get(use.mandate_id or 0) for key, use in uses.items()}
    return {key: (plans[key], holds[key], uses.get(key), used.get(key)) for key in ids}


def load_supplies(
    books: Books, contracts: Sequence[Contract], metering: bool = True, curves: bool = False
) -> list[Supply]:
    """Load supplies; without `metering`, no meters and readings. A bill also needs `curves`."""
    ids = [contract.id for contract in contracts]
    partners = books.by_id(Partner, (contract.partner_id for contract in contracts))
    locations = books.by_id(Location, (contract.location_id for contract in contracts))
    choices = books.grouped(TariffChoice, "contract_id", ids)
    agreed = agreements(books, ids)
    invoices = books.grouped(Invoice, "contract_id", ids)
    meters = books.grouped(Meter, "location_id", locations if metering else ())
    readings = books.grouped(Reading, "meter_id", [m.id for site in meters.values() for m in site])
    months, spot = unbilled_months(books, contracts if curves else ())
    supplies = [
        Supply(
            contract=contract,
            partner=partners[contract.partner_id],
            location=locations[contract.location_id],
            choices=choices[contract.id],
            plans=plans,
            use=use,
            mandate=mandate,
            holds=holds,
            invoices=invoices[contract.id],
            meters=(site := meters.get(contract.location_id, [])),
            readings=[reading for meter in site for reading in readings[meter.id]],
            curve=months.get(contract.location_id, ()),
            spot=spot,
        )
        for contract in contracts
        for plans, holds, use, mandate in [agreed[contract.id]]
    ]
    return _without_missed_rises(books, supplies)


def _without_missed_rises(books: Books, supplies: list[Supply]) -> list[Supply]:
    """A price letter that still waits counts as posted today. The command line is no exception."""
    found = {supply.contract.id: supply for supply in supplies}
    notices = books.find_in(AmendmentNotice, "contract_id", found)
    letters = delayed(books, [notice.document_id for notice in notices]) if notices else {}
    late = [notice for notice in notices if notice.document_id in letters]
    changes = books.by_id(Amendment, (notice.amendment_id for notice in late))
    for notice in late:
        change, letter = changes[notice.amendment_id], letters[notice.document_id]
        supply, key = found[notice.contract_id], change.tariff_id or 0
        posted = change.effective if letter.withdrawn else books.today
        arrival = replace(letter, posted=letter.posted or posted).arrival(books.rules.calendar)
        if prices := missed_rises(supply, books.rules, change, arrival):
            missed = {**supply.missed, key: [*supply.missed.get(key, ()), *prices]}
            found[notice.contract_id] = replace(supply, missed=missed)
    return [found[supply.contract.id] for supply in supplies]


def supplies_by_id(books: Books, ids: Sequence[int], metering: bool = True) -> list[Supply]:
    """Load supplies in the order of `ids`."""
    contracts = books.by_id(Contract, ids)
    return load_supplies(books, [contracts[key] for key in ids], metering, curves=metering)


def load_supply(books: Books, contract_id: int) -> Supply:
    return load_supplies(books, [books.get(Contract, contract_id)], curves=True)[0]


def supplies_at(books: Books, location_ids: Collection[int]) -> dict[int, list[Supply]]:
    """Each location's contracts in order of time."""
    sites: dict[int, list[Supply]] = {key: [] for key in location_ids}
    contracts = books.find_in(Contract, "location_id", location_ids)
    for supply in load_supplies(books, sorted(contracts, key=lambda contract: contract.start)):
        sites[supply.location.id].append(supply)
    return sites


def meter_sites(books: Books, numbers: Iterable[str]) -> dict[str, list[Meter]]:
    """Meters by number. A number also finds the meter that has zeros in front of it."""
    wanted = set(numbers)
    found: dict[str, list[Meter]] = {}
    for meter in books.find_in(Meter, "number", wanted):
        found.setdefault(meter.number, []).append(meter)
    padded = {
        "0" * zeros + n: n for n in wanted - found.keys() if n.isdigit() for zeros in range(1, 9)
    }
    for meter in books.find_in(Meter, "number", padded):
        found.setdefault(padded[meter.number], []).append(meter)
    return found
