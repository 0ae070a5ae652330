"""Filtering, sorting and paging the long lists."""

from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.paging import Paging
from ewdesk.store.base.schema import Query, alphabetical

_WORDS = "name", "holder", "title", "address"


def containing(text: str, *columns: Any) -> list[Any]:
    """Conditions: each of the words is part of one of the columns."""
    return [sa.or_(*(c.icontains(word, autoescape=True) for c in columns)) for word in text.split()]


def paged(query: Query, paging: Paging, columns: Any, *usual: Any) -> Query:
    """One page of a query, sorted by the chosen one of `columns`, then in the `usual` order."""
    if paging.order:
        column = columns[paging.order]
        column = alphabetical(column) if paging.order in _WORDS else column
        query = query.order_by(column.desc() if paging.descending else column)
    return query.order_by(*usual).offset(paging.offset).limit(paging.limit)
