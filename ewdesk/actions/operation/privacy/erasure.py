"""Proposing and carrying out erasures, Art. 17 DSGVO."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches
from ewdesk.actions.base.runs import Approval, Outcome, Run, Sheet
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Facts, Heading, Prose
from ewdesk.domain.operation.retention import BOOKS, Retention, expired_through, kept_until
from ewdesk.store.base.books import Books
from ewdesk.store.operation.privacy import erasure, mentions, retention

UNPURGED = "unpurged"  # a setting: the file's free space may still hold what was erased
NOT_PURGED = (
    "Im freien Speicher der Datenbank können noch Reste gelöschter Daten stehen. Bitte die anderen "
    "Fenster schließen, für genug Platz sorgen und unter „Datenschutz“ den Speicher bereinigen."
)


def retention_of(office: Office, partner_id: int) -> Retention:
    with office.reading() as books:
        return _retentions(books, [partner_id])[0]


@dataclass
class ErasureRun(Run[Retention, int]):
    """Erases those whose records need no keeping. Its keys are partners.

    The periods wait for `closed_year`, the last year whose tax assessment is final.
    """

    kind, batch = RunKind.ERASURE, 250
    closed_year: int

    def _as_of(self, today: date) -> date:
        return date(
            today.year - max(0, expired_through(today, BOOKS).year - self.closed_year), 1, 1
        )

    def candidates(self, books: Books) -> list[int]:
        return list(retention.due(books, self._as_of(books.today)))

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[Retention, int]) -> None:
        found = [
            each for each in _retentions(books, keys) if each.has_ended(self._as_of(books.today))
        ]
        contracts = books.by_id(Contract, (each.contract_id for each in found if each.open))
        for each in found:
            if not each.open:
                sheet.propose((each.partner_id, each.number, each.name), each, each.partner_id)
            elif contract := contracts.get(each.contract_id or 0):
                problem = Problem(" ".join(each.open), "account")
                sheet.hold((contract.id, contract.number, each.name), problem)

    def record(self, books: Books, sheet: Sheet[Retention, int]) -> None:
        _erase(books, sheet.work)

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[Retention]
    ) -> None:
        office.require(Right.ADMINISTER)
        super().carry_out(office, parts, approval, outcome)
        if outcome.rows and not purge(office):
            outcome.warnings.append(NOT_PURGED)


def erase(office: Office, partner_id: int) -> tuple[int, bool]:
    """Erase one person. Returns the protocol's id, and whether the file could be purged."""
    office.require(Right.ADMINISTER)
    with office.transaction(RunKind.ERASURE.label, "Art. 17 DSGVO") as books:
        protocol = _erase(books, [partner_id])
    return protocol, purge(office)


def obstacle(kept: Retention, today: date) -> str:
    """Why this person cannot be erased today; empty if they can."""
    if kept.open:
        return " ".join(kept.open)
    if kept.until and not kept.has_ended(today):
        return f"Die Unterlagen sind bis zum {german.day(kept.until)} aufzubewahren."
    return ""


def purge(office: Office) -> bool:
    office.require(Right.ADMINISTER)
    if purged := erasure.purge(office.database):
        with office.transaction("Speicher bereinigt") as books:
            books.set_setting(UNPURGED, value=False)
    return purged


def erased_partners(office: Office) -> list[Partner]:
    with office.reading() as books:
        return erasure.erased_partners(books)


def _retentions(books: Books, ids: Collection[int]) -> list[Retention]:
    """How long each person is kept: as long as any later list of the house that names them."""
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
    books.set_setting(UNPURGED, value=True)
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
    return Desk(books).issue_list(DocumentKind.LOESCHPROTOKOLL, title, blocks).id
