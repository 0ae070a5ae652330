"""The lists of the reading season, each in one query however many meters there are."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.meters import COMPUTED, NT, Meter, Source, Status
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.metering.campaigns import Campaign, Objection, ReadingState, Stop, Visit
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, Query
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.customers.contracts import supplied

UNASSIGNED = 0  # in place of a district's id
_contract, _meter, _reading = tables.contract.c, tables.meter.c, tables.reading.c
_stop, _visit = tables.stop.c, tables.visit.c
_WALK = _stop.district_id.nulls_last(), sa.func.coalesce(_stop.position, 0), _contract.location_id
_ORDERS = {
    "contract": _contract.number,
    "name": tables.partner.c.name,
    "meter": _meter.number,
    "calibrated": _meter.calibrated_until,
    "position": _stop.position,
}


class MeterToRead(Struct, frozen=True):
    """A meter in use with whom it serves. `stop` and `visit` have no id until they are stored."""

    meter: Meter
    contract: Contract
    partner: Partner
    location: Location
    stop: Stop
    visit: Visit
    standing: ReadingState

    @property
    def heading(self) -> tuple[int, str, str]:
        return self.contract.id, self.contract.number, self.partner.full_name

    @property
    def objection(self) -> Objection:
        return self.stop.objection_of(self.contract.id)


class Pick(Paging, frozen=True, kw_only=True):
    """Which of the meters. Their usual order is the reader's walk."""

    district_id: int | None = None
    standing: ReadingState | None = None
    text: str = ""


def _supplied(day: date) -> Query:
    """Each location's contract and meter on that day; after an exchange, the old one."""
    joined = (
        tables.contract.join(tables.meter, _meter.location_id == _contract.location_id)
        .join(tables.partner, tables.partner.c.id == _contract.partner_id)
        .outerjoin(tables.stop, _stop.location_id == _contract.location_id)
    )
    return (
        sa.select(_meter.id, _contract.id)
        .select_from(joined)
        .where(
            supplied(day, day),
            _meter.installed < day,
            _meter.removed.is_(None) | (_meter.removed >= day),
        )
    )


def _members(campaign: Campaign) -> Query:
    """The campaign's meters. One with a load curve is read from afar, § 40a (1) EnWG."""
    query = _supplied(campaign.day).where(~_meter.load_curve)
    months_off = (campaign.day.month + 12 - _contract.billing_month) % _contract.cycle_months
    return query if campaign.everyone else query.where(months_off == 0)


def _standing(campaign: Campaign) -> sa.ColumnElement[str]:
    """A meter's state. Its reading is in if a bill to the campaign's day could close with it."""
    day = campaign.day
    early = sa.and_(
        _reading.day > _meter.installed,
        _reading.day >= _contract.start,
        (_reading.day > _contract.billed_until) | (_contract.billed_until >= day),
    )
    valid = _reading.status == Status.VALID
    real = (valid | (_reading.status == Status.LATE)) & _reading.source.not_in(sorted(COMPUTED))
    read = sa.func.count(sa.distinct(sa.case((real, _reading.register))))
    needed = sa.case((sa.cast(_meter.registers, sa.Text).contains(NT), 2), else_=1)

    def any_is(condition: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
        return sa.func.count(sa.case((condition, 1))) > 0

    verdict = sa.case(
        (any_is(_reading.status == Status.DOUBTFUL), ReadingState.DOUBTFUL.value),
        (
            any_is(valid & (_reading.source == Source.ESTIMATED) & (_reading.day >= day)),
            ReadingState.ESTIMATED.value,
        ),
        (read >= needed, ReadingState.IN.value),
        else_=ReadingState.MISSING.value,
    )
    return (
        sa.select(verdict)
        .select_from(tables.reading)
        .where(
            _reading.meter_id == _meter.id,
            _reading.day.between(campaign.opens, max(campaign.closed or date.max, day)),
            (_reading.day >= day) | early,
        )
        .correlate(tables.meter, tables.contract)
        .scalar_subquery()
    )


def _narrowed(query: Query, pick: Pick) -> Query:
    if pick.district_id is not None:
        query = query.where(_stop.district_id == (pick.district_id or None))
    if pick.text:
        query = query.join(tables.location, tables.location.c.id == _contract.location_id)
    address = sa.type_coerce(tables.location.c.address, sa.Text)
    words = containing(pick.text, _meter.number, _contract.number, tables.partner.c.name, address)
    return paged(query.where(*words), pick, _ORDERS, *_WALK)


def _places(books: Books, query: Query, campaign_id: int | None = None) -> list[MeterToRead]:
    rows = books.execute(query).all()
    meters = books.by_id(Meter, (row[0] for row in rows))
    contracts = books.by_id(Contract, (row[1] for row in rows))
    partners = books.by_id(Partner, (c.partner_id for c in contracts.values()))
    locations = books.by_id(Location, (c.location_id for c in contracts.values()))
    stops = {stop.location_id: stop for stop in books.find_in(Stop, "location_id", locations)}
    sent = books.find_in(Visit, "contract_id", contracts if campaign_id else ())
    visits = {visit.contract_id: visit for visit in sent if visit.campaign_id == campaign_id}
    places = []
    for meter_id, key, *standing in rows:
        site = contracts[key].location_id
        places.append(
            MeterToRead(
                meters[meter_id],
                contracts[key],
                partners[contracts[key].partner_id],
                locations[site],
                stops.get(site) or Stop(location_id=site),
                visits.get(key)
                or Visit(campaign_id=campaign_id, location_id=site, contract_id=key),
                ReadingState(standing[0]) if standing else ReadingState.MISSING,
            )
        )
    return places


def campaign_places(
    books: Books, campaign: Campaign, pick: Pick, contract_ids: Sequence[int] | None = None
) -> list[MeterToRead]:
    query = _members(campaign).add_columns(_standing(campaign))
    if pick.standing:
        query = query.where(_standing(campaign) == pick.standing.value)
    if contract_ids is not None:
        query = query.where(_contract.id.in_(contract_ids))
    return _places(books, _narrowed(query, pick), campaign.id)


def tally(books: Books, campaign: Campaign, district_id: int | None) -> dict[ReadingState, int]:
    each = _members(campaign).with_only_columns(_standing(campaign).label("standing"))
    if district_id is not None:
        each = each.where(_stop.district_id == (district_id or None))
    rows = each.subquery()
    counts = books.execute(sa.select(rows.c.standing, sa.func.count()).group_by(rows.c.standing))
    return dict.fromkeys(ReadingState, 0) | {ReadingState(name): count for name, count in counts}


def _in_use(day: date) -> Query:
    """Each meter that is installed now, with its location's running or latest contract."""
    other = tables.contract.alias()
    later = sa.exists().where(
        other.c.location_id == _contract.location_id,
        other.c.start > _contract.start,
        other.c.start <= day,
    )
    joined = _supplied(day).get_final_froms()[0]
    return (
        sa.select(_meter.id, _contract.id)
        .select_from(joined)
        .where(_meter.removed.is_(None), _contract.start <= day, ~later)
    )


def walk(books: Books, pick: Pick) -> list[MeterToRead]:
    return _places(books, _narrowed(_in_use(books.today), pick))


def calibration_due(year: int | None) -> tuple[Any, ...]:
    """Meters in use whose Eichfrist ends by that year; without a year, is not known."""
    until = _meter.calibrated_until
    return _meter.removed.is_(None), until.is_(None) if year is None else until <= year


def by_calibration(books: Books, year: int | None, pick: Pick) -> list[MeterToRead]:
    return _places(books, _narrowed(_in_use(books.today).where(*calibration_due(year)), pick))


def unassigned(books: Books) -> list[tuple[int, Address]]:
    """The locations that belong to no district."""
    own = tables.location.c
    query = sa.select(own.id, own.address).outerjoin(tables.stop)
    return [(key, address) for key, address in books.execute(query.filter_by(district_id=None))]


def meters_ending(books: Books, digits: str, most: int) -> list[Meter]:
    """Meters in use by the end of their number, which a keypad can type."""
    query = sa.select(tables.meter).where(
        _meter.removed.is_(None), _meter.number.endswith(digits, autoescape=True)
    )
    return books.records(Meter, query.order_by(_meter.number).limit(most))


def progress_of(books: Books, campaign_id: int) -> tuple[date | None, bool]:
    """The last deadline that a letter has set, and whether anyone was reminded."""
    query = sa.select(sa.func.max(_visit.answer_by), sa.func.count(_visit.reminded))
    deadline, reminded = books.execute(query.where(_visit.campaign_id == campaign_id)).one()
    return deadline, bool(reminded)
