"""The audit trail in words: who changed what, when, from what to what."""

from collections import Counter
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any

from msgspec import Struct

from ewdesk.actions.base.labels import Wording, field_label, shown, table_label, typed
from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import RECORDS, DbTable, metadata
from ewdesk.store.operation import history
from ewdesk.store.operation.history import Action, Change
from ewdesk.store.operation.privacy.rows_of_person import Rows, holdings, places

__all__ = ["Action", "TrailStep", "customer_trail", "list_actions", "steps", "steps_of"]

MOST = 300  # changes, and rows of one table, that are listed for one audit entry
_LONGEST = 600
# New rows that the trail does not copy, since they are their own record, and what to show of them.
_POSTED = {
    tables.entry: ("text", "amount"),
    tables.document: ("title", "amount"),
    tables.sepa_payment: ("end_to_end", "amount"),
}


class TrailStep(Struct, frozen=True):
    action: Action
    what: str
    before: str = ""
    after: str = ""


def customer_trail(office: Office, partner_id: int) -> list[TrailStep]:
    """What was done to a customer and their locations, the newest first."""
    with office.reading() as books:
        own = holdings(books, [partner_id])
        changes = history.changes_to(books, own | places(books, own))
        found = steps(books, [c for c in changes if c.subject != tables.cover.name], own)
    return sorted(found, key=lambda step: -step.action.id)


def list_actions(office: Office, text: str, paging: Paging = EVERYTHING) -> list[Action]:
    with office.reading() as books:
        return history.actions(books, text, paging)


def steps_of(office: Office, action: Action) -> list[TrailStep]:
    """An action's steps; of a large run the first ones, and how many rows it wrote."""
    with office.reading() as books:
        counts: Counter[tuple[str, bool]] = Counter()
        posted: Rows = {}
        for name, created, ids in history.written_in(books, action.id):
            counts[name, created] += len(ids)
            if created and (table := metadata.tables.get(name)) in _POSTED:
                posted.setdefault(table, set(ids[:MOST]))
        changes = history.changes_in(books, action.id, MOST)
        found = steps(books, changes, posted, owners=True)
    listed = Counter((change.subject, change.before is None) for change in changes)
    listed.update({(table.name, True): len(ids) for table, ids in posted.items()})
    for (name, created), count in counts.items():
        if count > listed[name, created] and name not in ("audit", "change", "setting"):
            rows = german.count(count, "Datensatz", "Datensätze")
            how = "neu" if created else "geändert oder entfernt"
            found.append(
                TrailStep(action, f"{table_label(name)}, insgesamt", after=f"{rows} {how}")
            )
    return found


def steps(
    books: Books, changes: list[Change], posted: Rows, owners: bool = False
) -> list[TrailStep]:
    """Put changes into words. With `owners`, each says whose contract or data it is about."""
    wording = Wording(books)

    def title(table: DbTable, key: int, partner_id: int | None, contract_id: int | None) -> str:
        named = {"number", "reference", "malo", "name"} & set(
            RECORDS[table.name].__struct_fields__ if table.name in RECORDS else ()
        )
        text = f"{table_label(table.name)} {wording.name(table, key) if named else ''}".strip()
        if owners and contract_id:
            return f"{text} (Vertrag {wording.name(tables.contract, contract_id)})"
        if owners and partner_id:
            return f"{text} (Kunde {wording.name(tables.partner, partner_id)})"
        return text

    found: list[tuple[int, str, str, str]] = []
    for change in changes:
        if (table := metadata.tables.get(change.subject)) is None:
            found.append((change.audit_id, change.subject, change.before or "", change.after or ""))
            continue
        name = title(table, change.record_id, change.partner_id, change.contract_id)
        for part, was, now in _described(wording, table, change):
            found.append((change.audit_id, f"{name}: {part}", was, now))
    for table, columns in _POSTED.items():
        made = history.origins(books, table, posted.get(table, ()))
        for cells in history.rows_of(books, table, made):
            text = ", ".join(filter(None, (wording.value(table, c, cells[c]) for c in columns)))
            name = title(table, cells["id"], cells.get("partner_id"), cells["contract_id"])
            found.append((made[cells["id"]], f"{name}: neu", "", text))
    actions = history.actions_by_id(books, (key for key, *_ in found))
    return [TrailStep(actions[key], what, _cut(was), _cut(now)) for key, what, was, now in found]


def _described(wording: Wording, table: DbTable, change: Change) -> Iterator[tuple[str, str, str]]:
    before, after = typed(table, change.before), typed(table, change.after)

    def summary(row: Mapping[str, Any]) -> str:
        return ", ".join(f"{label}: {text}" for label, text in wording.facts(table, row))

    if not before and not after:
        yield "Inhalt nicht gespeichert oder gelöscht", "", ""
    elif change.before is None:
        yield "neu", "", summary(after)
    elif change.after is None:
        yield "entfernt", summary(before), ""
    else:
        for field, now in after.items():
            label, was = field_label(table.name, field), before.get(field)
            if parts := list(_differences(label, field, was, now)):
                yield from parts
            else:
                yield label, wording.value(table, field, was), wording.value(table, field, now)


def _differences(label: str, owner: str, was: Any, now: Any) -> Iterator[tuple[str, str, str]]:
    """The parts that differ, of a value with many parts such as the terms or prices."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in (key for key in was | now if was.get(key) != now.get(key)):
            inner = f"{label}, {shown(key) if isinstance(key, Enum) else field_label(owner, key)}"
            old, new = was.get(key), now.get(key)
            yield from list(_differences(inner, key, old, new)) or [(inner, shown(old), shown(new))]
    elif _has_parts(was) and _has_parts(now):
        gone, come = [x for x in was if x not in now], [x for x in now if x not in was]
        yield label, shown(gone), shown(come)


def _has_parts(value: object) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(x, dict | Struct) for x in value)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]} …"
