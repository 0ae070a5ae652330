"""Where a person is named in what is not theirs: notes, the trail and the house's lists."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from typing import Any

import msgspec
import sqlalchemy as sa

from ewdesk.domain.base import german
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.operation.mentions import STRUCK, Mentions, Phrase, phrase
from ewdesk.domain.operation.retention import BOOKS, expired_through
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.store.base import tables, trail
from ewdesk.store.base.books import Books, Row
from ewdesk.store.operation.history import Change
from ewdesk.store.operation.privacy import erasure_rules
from ewdesk.store.operation.privacy.rows_of_person import Rows, places

_partner, _contract = tables.partner.c, tables.contract.c
_NAMES = "first_name", "name", "second_first_name", "second_name"
_HANDLES = "bill_name", "email", "phone", "mobile", "holder", "iban"
_SHORTEST = 6  # letters in a phrase that tells people apart


class Known:
    """What some people are and were known by, unless someone who stays is known by it too."""

    def __init__(self, books: Books, own: Rows, changes: Iterable[Change]) -> None:
        states: dict[tuple[str, int], Row] = {}
        phrases: set[Phrase] = set()
        surnames: dict[int, set[Phrase]] = defaultdict(set)
        for change in changes:
            if change.subject in (tables.partner.name, tables.mandate.name):
                state = states.setdefault((change.subject, change.record_id), {})
                state |= msgspec.json.decode(change.after or "{}")
                phrases.update(_phrases(state))
                if change.subject == tables.partner.name:
                    surnames[change.record_id] |= _surnames(state)
        others = (
            sa.select(_partner.id, *(c for c in _partner if c.name in (*_NAMES, *_HANDLES))),
            sa.select(tables.mandate.c.partner_id, tables.mandate.c.holder, tables.mandate.c.iban),
        )
        for query in others:
            for row in books.execute(query):
                if row[0] not in own[tables.partner]:
                    phrases.difference_update(_phrases(row._mapping))
        self.anywhere = Mentions(phrases)
        numbers = books.selected(sa.select(_contract.number), _contract.id, own[tables.contract])
        self.on_lists = Mentions(phrases | {phrase(number) for (number,) in numbers})
        self.places = places(books, own)
        self.at_home = _at_home(books, own, self.places[tables.location], surnames)


def _phrases(row: Mapping[Any, Any]) -> Iterator[Phrase]:
    first, name, second_first, second = (row.get(field, "") for field in _NAMES)
    texts = [*(row.get(field, "") for field in _HANDLES), german.iban(row.get("iban", ""))]
    for given, family in ((first, name), (second_first, second or name)):
        if given:
            texts += [f"{given} {family}", f"{family} {given}"]
    if not first and " " in name:  # a firm
        texts.append(name)
    return (phrase(text) for text in texts if len(text) >= _SHORTEST)


def _surnames(row: Mapping[Any, Any]) -> set[Phrase]:
    return {phrase(row.get(field, "")) for field in ("name", "second_name")}


def _at_home(
    books: Books, own: Rows, sites: set[int], surnames: Mapping[int, set[Phrase]]
) -> dict[int, Mentions]:
    """What to look for at their own locations: the surname, unless another there bears it."""
    theirs: dict[int, set[Phrase]] = {site: set() for site in sites}
    taken: dict[int, set[Phrase]] = {site: set() for site in sites}
    query = sa.select(_contract.location_id, _partner.id, _partner.name, _partner.second_name)
    for row in books.selected(query.join(tables.partner), _contract.location_id, sites):
        if row.id in own[tables.partner]:
            theirs[row.location_id] |= surnames[row.id]
        else:
            taken[row.location_id] |= _surnames(row._mapping)
    return {site: Mentions(theirs[site] - taken[site]) for site in sites}


def expired_lists(books: Books, known: Known, expired: date) -> set[int]:
    """The documents for the house that name these people and need no longer be kept."""
    return {key for key, _, _ in _lists(books, known.on_lists, tables.document.c.day <= expired)}


def expired_bank_items(books: Books, known: Known, expired: date) -> list[BankItem]:
    """The bank items that name these people, and were set aside as no contract's."""
    aside = books.find(BankItem, tables.bank_item.c.booked <= expired, state=BankState.ASIDE)
    return [i for i in aside if known.anywhere.found(f"{i.detail.name} {i.detail.text}")]


def last_listed(books: Books, partner_ids: Collection[int]) -> dict[int, date]:
    """The day of the last list that is still kept and has their contract's number and their name.

    The long sheets of SEPA runs are not read: their payments tell who is on them.
    """
    query = sa.select(_contract.number, _partner.name, _partner.id).join(tables.partner)
    rows = books.selected(query, _partner.id, partner_ids)
    owners = {phrase(number): (phrase(name), key) for number, name, key in rows}
    if not owners:
        return {}
    mentions = Mentions([*owners, *(name for name, _ in owners.values())])
    kept = tables.document.c.day > expired_through(books.today, BOOKS)
    sheet = sa.exists().where(tables.sepa_run.c.document_id == tables.document.c.id)
    return {
        owners[number][1]: day
        for _, day, found in _lists(books, mentions, kept, ~sheet)
        for number in found & owners.keys()
        if owners[number][0] in found
    }


def _lists(
    books: Books, mentions: Mentions, *conditions: Any
) -> Iterator[tuple[int, date, set[Phrase]]]:
    document = tables.document.c
    query = sa.select(document.id, document.day).where(document.partner_id.is_(None), *conditions)
    for key, day in books.execute(query.order_by(document.day)).all():
        packed = books.execute(sa.select(tables.archive.c.figures).filter_by(id=key)).scalar_one()
        # In JSON, a line break would stick to the next word.
        if found := mentions.found(zlib.decompress(packed).decode().replace("\\n", " ")):
            yield key, day, found


def strike_out(books: Books, known: Known, expired: date) -> None:
    """Strike their names out of notes; of the books' own texts, only out of expired ones."""
    for table, names in erasure_rules.NOTES.items():
        homes = {}
        if table in known.places:
            site = table.c.id if table is tables.location else table.c.location_id
            rows = books.selected(sa.select(table.c.id, site), table.c.id, known.places[table])
            homes = {key: known.at_home[location] for key, location in rows}

        def struck(key: int, text: str, homes: Mapping[int, Mentions] = homes) -> str:
            text = known.anywhere.strike(text)
            return homes[key].strike(text) if key in homes else text

        for name in names:
            query = sa.select(table.c.id, table.c[name]).where(table.c[name].not_in(("", STRUCK)))
            if table in (tables.entry, tables.cash_count):
                query = query.where(table.c.day <= expired)
            if table is tables.entry:
                query = query.where(tables.entry.c.kind == Kind.TRANSFER)
            found = ((key, text, struck(key, text)) for key, text in books.execute(query))
            books.overwrite(table, [{"id": k, name: new} for k, old, new in found if new != old])
        _strike_in_trail(books, table, names, struck)


def _strike_in_trail(
    books: Books, table: sa.Table, names: list[str], struck: Callable[[int, str], str]
) -> None:
    change = trail.change.c
    query = sa.select(change.id, change.record_id, change.before, change.after)
    query = query.where(change.subject == table.name).execution_options(yield_per=1000)
    rows, records = [], set()
    for key, record_id, *sides in books.execute(query):
        states = [text and msgspec.json.decode(text) for text in sides]
        hit = False
        for state in filter(None, states):
            for name in filter(state.get, names):
                old, state[name] = state[name], struck(record_id, state[name])
                hit |= old != state[name]
        if hit:
            before, after = (None if s is None else msgspec.json.encode(s).decode() for s in states)
            rows.append({"id": key, "before": before, "after": after})
            records.add(record_id)
    books.overwrite(trail.change, rows)
    books.salt_anew(table, records)
