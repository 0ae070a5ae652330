"""Proposing and carrying out erasures, Art. 17 DSGVO."""

from collections.abc import Collection, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, Progress, report, silently
from ewdesk.actions.base.runs import Outcome, Remark
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.letter import Facts, Heading, Prose
from ewdesk.domain.operation.retention import BOOKS, Retention, expired_through, kept_until
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.operation.privacy import erasure, mentions, retention

BATCH = 250
UNPURGED = "unpurged"  # a setting: the file's free space may still hold what was erased
NOT_PURGED = (
    "Im freien Speicher der Datenbank können noch Reste gelöschter Daten stehen. Bitte die anderen "
    "Fenster schließen, für genug Platz sorgen und unter „Datenschutz“ den Speicher bereinigen."
)


class Erased(Struct, frozen=True):
    """`records` are the documents that put it on record."""

    people: int
    records: list[int]
    purged: bool


def retention_of(office: Office, partner_id: int) -> Retention:
    with office.reading() as books:
        return _retentions(books, [partner_id])[0]


def propose(office: Office, closed_year: int, progress: Progress = silently) -> Outcome[Retention]:
    """`closed_year` is the last year whose tax assessment is final: the periods wait for it."""
    with office.reading() as books:
        report(progress, 0, 0)
        spare = max(0, expired_through(books.today, BOOKS).year - closed_year)
        as_of = date(books.today.year - spare, 1, 1)
        outcome: Outcome[Retention] = Outcome(stamp=books.stamp())
        found = _retentions(books, retention.due(books, as_of))
        contracts = books.by_id(Contract, (each.contract_id for each in found if each.open))
    for each in found:
        if each.has_ended(as_of) and not each.open:
            outcome.rows.append(each)
        elif each.has_ended(as_of) and (contract := contracts.get(each.contract_id or 0)):
            problem = Problem(" ".join(each.open), "account", contract=contract.number)
            outcome.held.append(Remark(contract.id, each.name, problem))
    return outcome


def obstacle(kept: Retention, today: date) -> str:
    """Why this person cannot be erased today; empty if they can."""
    if kept.open:
        return " ".join(kept.open)
    if kept.until and not kept.has_ended(today):
        return f"Die Unterlagen sind bis zum {german.day(kept.until)} aufzubewahren."
    return ""


def erase(office: Office, partner_ids: Sequence[int], progress: Progress = silently) -> Erased:
    """In batches, each all or nothing. One that is stopped keeps those that are done."""
    office.require(Right.ADMINISTER)
    done, records = 0, []
    for part in Batches(partner_ids, BATCH, progress):
        with office.transaction("Personen gelöscht", "Art. 17 DSGVO") as books:
            records.append(_erase(books, part))
        done += len(part)
    return Erased(done, records, purged=not done or purge(office))


def purge(office: Office) -> bool:
    office.require(Right.ADMINISTER)
    if purged := erasure.purge(office.database):
        with office.transaction("Speicher bereinigt") as books:
            books.set_setting(UNPURGED, False)
    return purged


def erased_partners(office: Office) -> list[Partner]:
    with office.reading() as books:
        return books.find(Partner, tables.partner.c.erased.is_not(None))


def _retentions(books: Books, ids: Collection[int]) -> list[Retention]:
    """Those who are named in a later list of the house are kept as long as that list."""
    found = retention.retentions(books, ids)
    listed = mentions.last_listed(books, [e.partner_id for e in found if e.has_ended(books.today)])
    return [
        replace(each, until=kept_until(day, BOOKS))
        if (day := listed.get(each.partner_id))
        else each
        for each in found
    ]


def _erase(books: Books, ids: Sequence[int]) -> int:
    kept = _retentions(books, ids)
    refuse_any(
        Problem(f"Kunde {each.number} lässt sich nicht löschen. {reason}")
        for each in kept
        if (reason := obstacle(each, books.today))
    )
    if any(partner.erased for partner in books.by_id(Partner, ids).values()):
        raise Refused("Diese Daten sind schon gelöscht. Bitte die Ansicht neu laden.")
    from ewdesk.documents.operation import render_notice

    documents = erasure.erase(books, ids, render_notice(books.today))
    books.set_setting(UNPURGED, True)
    facts = {
        "Gelöschte Personen": german.number(len(ids)),
        "Gelöschte Dokumente": german.number(documents),
        "Veranlasst von": books.author,
    }
    blocks = (
        Prose(
            "Die personenbezogenen Daten zu diesen Kundennummern wurden nach Art. 17 DSGVO "
            "gelöscht. Aufbewahrungsfristen liefen nicht mehr, und nichts war offen. Beträge, "
            "Tage, Zählerstände und Nummern bleiben ohne Namen in den Büchern."
        ),
        Facts(tuple(facts.items())),
        Heading("Kundennummern"),
        Prose(", ".join(each.number for each in kept)),
    )
    title = f"Löschprotokoll vom {german.day(books.today)}"
    return Desk(books).issue_list("loeschprotokoll", title, blocks).id
