"""The index behind the search box, and the list of customers."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import sqlalchemy as sa
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, batches
from ewdesk.store.base.lists import paged

_term, _other = tables.search_term.c, tables.search_term.alias().c
LISTED = tables.partner.c.erased.is_(None) & tables.partner.c.merged_into_id.is_(None)
_OF_A_MANDATE = "partner_id", "holder", "iban", "reference"
_SHORTEST_NAME = 4
_MANY = 4000  # terms; beyond that, going down the list of names fills a page sooner


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", german.folded(text.replace("'", "").replace("’", "")))


def _number_terms(number: str) -> Iterator[str]:
    """The whole number, and its last run of digits with and without leading zeros."""
    yield "".join(words(number))
    if runs := re.findall(r"\d{3,}", number):
        yield from (runs[-1], runs[-1].lstrip("0"))


def refresh(books: Books) -> None:
    """Index anew every partner whose searchable data the transaction has touched."""
    touched = books.touched
    sites = touched[tables.location] | {
        m.location_id for m in books.by_id(Meter, touched[tables.meter]).values()
    }
    owned: list[Contract | Mandate] = [
        *books.find_in(Contract, "location_id", sites),
        *books.by_id(Contract, books.edited(tables.contract, "number", "partner_id")).values(),
        *books.by_id(Mandate, books.edited(tables.mandate, *_OF_A_MANDATE)).values(),
    ]
    twins = books.by_id(Partner, books.edited(tables.partner, "merged_into_id")).values()
    partners = touched[tables.partner] | {p.merged_into_id for p in twins if p.merged_into_id}
    for part in batches(sorted(partners | {record.partner_id for record in owned})):
        books.execute(tables.search_term.delete().where(_term.partner_id.in_(part)))
        for partner_id, terms in _terms(books, list(part)):
            for term in terms - {""}:
                books.insert(tables.search_term, {"term": term, "partner_id": partner_id})


def _terms(books: Books, ids: list[int]) -> Iterable[tuple[int, set[str]]]:
    contracts = books.grouped(Contract, "partner_id", ids)
    mandates = books.grouped(Mandate, "partner_id", ids)
    sites = books.by_id(Location, (c.location_id for own in contracts.values() for c in own))
    meters = books.grouped(Meter, "location_id", sites)
    twins = books.grouped(Partner, "merged_into_id", ids)
    for partner in books.find_in(Partner, "id", ids, LISTED):
        texts = [
            partner.full_name,
            partner.name,
            str(partner.address),
            partner.bill_name,
            partner.email,
        ]
        numbers = [
            partner.number,
            partner.phone,
            partner.mobile,
            *(t.number for t in twins[partner.id]),
        ]
        for contract in contracts[partner.id]:
            site = sites[contract.location_id]
            texts.append(str(site.address))
            numbers += [contract.number, site.malo, *(meter.number for meter in meters[site.id])]
        for mandate in mandates[partner.id]:
            texts.append(mandate.holder)
            numbers += [mandate.iban, mandate.reference]
        terms = {term for number in numbers for term in _number_terms(number)}
        yield partner.id, terms.union(*map(words, texts))


def _starts(term: Any, prefix: Any) -> Any:
    return sa.and_(term >= prefix, term < prefix + "\uffff")


_SOME = sa.select(_term.term).where(_starts(_term.term, sa.bindparam("word", type_=sa.Text)))
_FREQUENCY = sa.select(sa.func.count()).select_from(_SOME.limit(_MANY).subquery())


def _has(partner_id: Any, prefixes: Iterable[str]) -> list[Any]:
    own = _other.partner_id == partner_id
    return [sa.exists().where(own, _starts(_other.term, prefix)) for prefix in prefixes]


def matching(books: Books, text: str) -> Any:
    """Partners with all the words, or with the text as one number, or with such a document."""
    own, document, typed = tables.partner.c, tables.document.c, words(text)
    if not typed:
        return LISTED
    few, ways = [], []
    for wanted in [typed[:8], ["".join(typed)]] if len(typed) > 1 else [typed]:
        counts = {w: books.execute(_FREQUENCY, [{"word": w}]).scalar_one() for w in wanted}
        rarest, *others = sorted(counts, key=counts.__getitem__)
        if counts[rarest] < _MANY:
            having = _starts(_term.term, rarest), *_has(_term.partner_id, others)
            few.append(sa.select(_term.partner_id).where(*having))
        else:
            ways.append(sa.and_(*_has(own.id, counts)))
    if number := re.fullmatch(r"([A-Z]?)(\d{4})-?(\d{1,7})", text.strip().upper()):
        exact = f"{number[1] or 'R'}{number[2]}-{int(number[3]):05}"
        filed = tables.partner.alias().c
        whose = sa.select(sa.func.coalesce(filed.merged_into_id, filed.id))
        few.append(whose.where(document.number == exact, document.partner_id == filed.id))
    ways += [own.id.in_(sa.union_all(*few))] if few else []
    return sa.and_(LISTED, sa.or_(*ways))


def list_partners(books: Books, text: str, paging: Paging) -> list[Partner]:
    # All in one direction, so that the index on the names serves both.
    names = (c.desc() if paging.descending else c for c in tables.BY_NAME)
    query = sa.select(tables.partner).where(matching(books, text))
    paging = replace(paging, order="") if paging.order == "name" else paging
    return books.records(Partner, paged(query, paging, tables.partner.c, *names))


def find_partners(books: Books, text: str, limit: int = 50) -> list[Partner]:
    return list_partners(books, text, Paging(limit=limit))


def sounding_alike(books: Books, text: str, limit: int) -> list[Partner]:
    """Partners who have each word, or one that sounds like it."""
    typed = words(text)[:4]
    if not (names := [word for word in typed if word.isalpha() and len(word) >= _SHORTEST_NAME]):
        return []
    own = tables.partner.c
    alike = (
        own.id.in_(sa.select(_term.partner_id).where(_term.term.in_(german.spellings(name))))
        for name in names
    )
    query = sa.select(tables.partner).where(LISTED, *alike, *_has(own.id, set(typed) - set(names)))
    return books.records(Partner, query.order_by(*tables.BY_NAME).limit(limit))
