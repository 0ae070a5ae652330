"""Which part of a step is taken back, and what stands in the way."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.base.labels import typed
from ewdesk.domain.base import german
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import SIDE_CLAIMS, Entry, Kind
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.customers.mandates import MandateUse
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Audience, DocumentKind, Series
from ewdesk.domain.operation.reversals import Reversal
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import metadata
from ewdesk.store.contracts import missed_change
from ewdesk.store.customers.supplies import load_supply
from ewdesk.store.letters import outbox
from ewdesk.store.operation import steps
from ewdesk.store.operation.history import Change
from ewdesk.store.operation.steps import Written

# A step that wrote any other table is put right where it was made.
_UNDOABLE = frozenset(
    "allocation amendment amendment_notice announcement archive complaint consent contract "  # noqa: SIM905
    "correction cover document einvoice entry hold imported_file location mahnung mail mandate "
    "mandate_use market_notice meter partner plan ratenplan reading run_batch sperrung "
    "supply_order tariff tariff_choice termination visit wallbox attachment".split()
)
_FOR_GOOD = frozenset({DocumentKind.STORNO, DocumentKind.STORNO_SONSTIGE, DocumentKind.ERASED})
_BILLED_ON = frozenset(
    {"contract", "tariff_choice", "plan", "reading", "meter", "amendment_notice"}
)
_AGREED = {
    "mandate": "Bitte ändern Sie es unter Konto › Mandate.",
    "mandate_use": "Bitte ändern Sie es unter Konto › Mandate.",
    "ratenplan": "Bitte ändern Sie es unter Konto › Raten.",
}


def contract_of(change: Change) -> int | None:
    return change.record_id if change.subject == "contract" else change.contract_id


def contracts_in(step: Written) -> set[int]:
    rows: Sequence[Document | Entry] = (*step.documents, *step.entries)
    return {
        *filter(None, map(contract_of, step.changes)),
        *filter(None, (r.contract_id for r in rows)),
    }


def made_in(step: Written, table: str) -> set[int]:
    return {c.record_id for c in step.changes if c.subject == table and c.before is None}


def fields(change: Change) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values before and after."""
    table = metadata.tables[change.subject]
    return typed(table, change.before), typed(table, change.after)


def is_undoable(step: Written) -> bool:
    """By its kind. A payment may have ended a Sperrung, which then stays ended."""
    changed = {
        (c.subject, name) for c in step.changes if c.before and c.after for name in fields(c)[1]
    }
    made = {c.subject for c in step.changes if c.before is None}
    paid = any(entry.kind is Kind.PAYMENT for entry in step.entries)
    return not (
        step.tables - _UNDOABLE
        or not (step.changes or step.documents or step.entries)
        or any(
            not (c.before or c.after) or (not c.after and c.subject != "market_notice")
            for c in step.changes
        )
        or any(d.kind in _FOR_GOOD or d.kind.audience is Audience.HOUSE for d in step.documents)
        or ("sperrung" in step.tables and not paid)
        or ("meter" in made and "contract" not in made)
        or made & {"amendment", "attachment"}
        or ("wallbox" in made and any(d.series is Series.INVOICE for d in step.documents))
        or changed
        & {("contract", "start"), ("contract", "billed_until"), ("document", "withdrawn")}
        - ({("document", "withdrawn")} if paid else set())
        or any(
            e.reverses_id and e.kind is not Kind.ABSCHLAG and e.kind not in SIDE_CLAIMS
            for e in step.entries
        )
    )


def narrowed(step: Written, contracts: Collection[int]) -> Written:
    """Only what it did to these contracts. The rest of a run or an import stays."""
    if contracts_in(step) <= set(contracts):
        return step
    return replace(
        step,
        changes=[c for c in step.changes if contract_of(c) in contracts],
        documents=[d for d in step.documents if d.contract_id in contracts],
        entries=[e for e in step.entries if e.contract_id in contracts],
    )


def around(step: Written, contract_id: int | None) -> Written:
    """What belongs together for one contract: all of a move or a payment, its share of a run."""
    bulk = step.tables & {"run_batch", "imported_file"} or len(made_in(step, "location")) > 1
    return narrowed(step, [contract_id]) if bulk and contract_id else step


def is_undone(books: Books, step: Written) -> bool:
    ids = contracts_in(step)
    return any(not ids or each.contract_id in ids for each in books.find(Reversal, step=step.id))


def reopened_ends(step: Written) -> set[int]:
    """The contracts whose end it has set."""
    ended = (c for c in step.changes if c.subject == "contract" and c.before)
    return {change.record_id for change in ended if "last_day" in fields(change)[1]}


def obstacles(books: Books, step: Written) -> Iterator[tuple[int, str]]:
    """What has been built on the step since, by contract."""
    ids, new = contracts_in(step), made_in(step, "contract")
    shaped = {c.contract_id or c.record_id for c in step.changes if c.subject in _BILLED_ON} & ids
    ends = reopened_ends(step)
    for bill in steps.billed_since(books, step.id, shaped):
        if not (bill.kind is BillKind.FINAL and bill.contract_id in ends):
            yield (
                bill.contract_id,
                f"Seither gibt es die Rechnung {bill.number}. Bitte zuerst stornieren.",
            )
    boxes = books.find_in(
        Wallbox, "contract_id", ids if made_in(step, "wallbox") else new, unwound=None
    )
    for box in (box for box in boxes if box.document_id):
        yield box.contract_id, "Die Wallbox ist schon berechnet. Bitte zuerst rückabwickeln."
    yield from _later(books, step, ids - new)
    gone = outbox.gone_out(books, [document.id for document in step.documents])
    relied_on = (
        gone and not new and all(d.kind is not DocumentKind.TODESFALL for d in step.documents)
    )
    for subject in (c.subject for c in step.changes if relied_on and c.subject in _AGREED):
        for key in ids:
            yield key, f"Der Kunde hat den Brief schon und verlässt sich darauf. {_AGREED[subject]}"


def _later(books: Books, step: Written, ids: Collection[int]) -> Iterator[tuple[int, str]]:
    plans, mahnungen = made_in(step, "plan"), made_in(step, "mahnung")
    for key, own in books.grouped(Plan, "contract_id", ids if plans else ()).items():
        standing = [plan.id for plan in own if not plan.withdrawn]
        if plans.intersection(standing) and standing[-1] not in plans:
            yield (
                key,
                "Der Abschlag wurde seither noch einmal geändert. Bitte zuerst das zurücknehmen.",
            )
    moved = {
        c.record_id
        for c in step.changes
        if c.before and "partner_id" in fields(c)[1] and c.subject == "contract"
    }
    with_them = {c.record_id for c in step.changes if c.subject == "mandate"}
    for use in books.find_in(MandateUse, "contract_id", moved):
        if use.mandate_id and use.mandate_id not in with_them:
            yield (
                use.contract_id,
                "Seither gibt es ein neues Mandat. Bitte zuerst das zurücknehmen.",
            )
    for key, letters in dunning.mahnungen_of(books, list(ids) if mahnungen else []).items():
        if letters and letters[-1].id not in mahnungen:
            yield key, "Es gibt eine spätere Mahnung. Bitte zuerst diese zurücknehmen."
    for case in dunning.open_cases(books) if mahnungen else ():
        if case.contract_id in ids and not case.theft:
            yield case.contract_id, "Eine Sperrung läuft. Bitte zuerst diese einstellen."
    for contract in books.by_id(Contract, reopened_ends(step)).values():
        tariff_id = load_supply(books, contract.id).choice(date.max).tariff_id
        if day := missed_change(books, contract, tariff_id):
            yield (
                contract.id,
                (
                    f"Die Preisänderung zum {german.day(day)} wurde diesem Kunden nicht "
                    "mitgeteilt. Bitte legen Sie einen neuen Vertrag an."
                ),
            )
