"""Verifying the file, the books, the numbers, the archive and the audit trail."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import msgspec
from msgspec import Struct

from ewdesk.actions.base.labels import table_label
from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.store.base import tables, trail
from ewdesk.store.base.books import Books
from ewdesk.store.base.database import DatabaseError
from ewdesk.store.base.schema import DbTable
from ewdesk.store.operation import consistency, history, verification
from ewdesk.store.operation.consistency import MOST
from ewdesk.store.operation.verification import Advance, Fault

REMEDY = (
    "Bitte bewahren Sie diese Datenbank auf, verständigen Sie die Werkleitung und spielen Sie die "
    "letzte Sicherung ein, die die Prüfung besteht."
)
_DAMAGED = "Die Datenbank ist beschädigt und lässt sich nicht vollständig lesen."
_FAULTS = {
    Fault.CHANGED: "wurde außerhalb von ewdesk geändert",
    Fault.ADDED: "wurde außerhalb von ewdesk eingefügt",
    Fault.REMOVED: "wurde außerhalb von ewdesk gelöscht",
    Fault.EARLIER: "wurde außerhalb von ewdesk verändert und danach weiterbearbeitet",
}
_MARK = 12  # bytes of the chain's link in a fingerprint


class CheckedPart(Struct, frozen=True):
    title: str
    problems: list[Problem]

    @property
    def summary(self) -> str:
        found = len(self.problems)
        return german.count(found, "Befund", "Befunde") if found else "in Ordnung"


class CheckResult(Struct, frozen=True):
    """The `fingerprint` stands for all that has been written so far."""

    parts: list[CheckedPart]
    rows: int = 0
    fingerprint: str = ""

    @property
    def problems(self) -> list[Problem]:
        return [problem for part in self.parts for problem in part.problems]


def check(office: Office, progress: Progress = silently, earlier: str = "") -> CheckResult:
    """Verify the database. `earlier` is a fingerprint from which the chain must descend."""
    noted = read_fingerprint(earlier) if earlier else ""
    with office.reading() as books:
        report(progress, 0, 0)
        file = _part("Datei", _file(books))
        if Problem(_DAMAGED) in file.problems:
            return CheckResult([file])
        total, done = verification.size(books), 0

        def advance(rows: int) -> None:
            nonlocal done
            done += rows
            report(progress, done, total)

        def rows(*chosen: DbTable) -> Iterator[Problem]:
            return (problem for table in chosen for problem in _rows(books, table, advance))

        archived = [tables.document, tables.archive]
        logged = [trail.audit, trail.change]
        rest = [t for t in verification.sealed_tables() if t not in (*archived, *logged)]
        parts = [
            file,
            _part("Konten und offene Posten", _accounts(books)),
            _part("Lückenlose Nummern", _numbers(books)),
            _part("Protokoll", _chain(books, noted, advance), rows(*logged)),
            _part("Buchungen und Stammdaten", rows(*rest)),
            _part("Dokumente und ihre PDFs", _archive(books), rows(*archived)),
        ]
        sound = not any(part.problems for part in parts)
        return CheckResult(parts, total, _fingerprint(books, books.stamp()) if sound else "")


def _part(title: str, *findings: Iterator[Problem]) -> CheckedPart:
    problems: list[Problem] = []
    try:
        for each in findings:
            for problem in each:
                problems.append(problem)  # keeps them if reading fails
    except (DatabaseError, msgspec.DecodeError, TypeError, ValueError, KeyError):
        problems.append(Problem(_DAMAGED))
    return CheckedPart(title, problems)


def _file(books: Books) -> Iterator[Problem]:
    if consistency.is_damaged(books):
        yield Problem(_DAMAGED)
        return
    for name in consistency.unguarded(books):
        yield Problem(f"Der Schreibschutz für „{table_label(name)}“ fehlt oder wurde verändert.")
    for name in consistency.dangling(books):
        yield Problem(f"„{table_label(name)}“ verweist auf einen Datensatz, den es nicht gibt.")
    verification.size(books)  # fails if a table is gone


def _accounts(books: Books) -> Iterator[Problem]:
    findings: dict[str, Callable[[Books], list[str]]] = {
        "Die offenen Posten passen nicht zu den Buchungen.": consistency.wrong_open_items,
        "Buchungen, Zuordnungen und Rechnungen gehen nicht auf.": consistency.unbalanced,
    }
    for text, find in findings.items():
        yield from (Problem(text, contract=number) for number in find(books))
    if rest := consistency.clearing_balance(books):
        yield Problem(f"Die Umbuchungen gehen nicht auf: Es bleiben {german.euro(rest)}.")


def _numbers(books: Books) -> Iterator[Problem]:
    for first, last in consistency.number_gaps(books):
        gap = f"Die Nummer {first} fehlt."
        yield Problem(gap if first == last else f"Die Nummern {first} bis {last} fehlen.")


def _archive(books: Books) -> Iterator[Problem]:
    for number in consistency.unarchived(books):
        yield Problem(f"Zum Dokument {number} fehlt das PDF.")


def _chain(books: Books, noted: str, advance: Advance) -> Iterator[Problem]:
    for key in dict.fromkeys(islice(verification.broken_links(books, advance), MOST)):
        yield Problem(f"Die Kette des Protokolls ist bei Eintrag {key} unterbrochen.")
    if noted and _fingerprint(books, key := int(noted.partition("-")[0])) != noted:
        yield Problem(
            "Die notierte Prüfsumme passt nicht. Falls sie richtig abgeschrieben ist, wurde das "
            f"Protokoll bis Eintrag {key} umgeschrieben oder auf einen älteren Stand gesetzt."
        )


def _rows(books: Books, table: DbTable, advance: Advance) -> Iterator[Problem]:
    found = list(islice(verification.mismatches(books, table, advance), MOST + 1))
    label = table_label(table.name)
    for each in found[:MOST]:
        name = history.row_name(books, table, each.number)
        bounds = (("nach", each.since), ("vor", each.until))
        when = " und ".join(f"{word} Protokolleintrag {key}" for word, key in bounds if key)
        what = f"{label} {name}".strip()
        yield Problem(f"{what} {_FAULTS[each.fault]}{f' ({when})' if when else ''}.")
    if len(found) > MOST:
        yield Problem(f"Unter „{label}“ weichen noch weitere Datensätze ab.")


def _fingerprint(books: Books, audit_id: int) -> str:
    return f"{audit_id}-{verification.link_at(books, audit_id)[:_MARK].hex('-', 2).upper()}"


def read_fingerprint(text: str) -> str:
    typed = "".join(text.split()).upper()
    if re.fullmatch(rf"[1-9][0-9]{{0,8}}(-[0-9A-F]{{4}}){{{_MARK // 2}}}", typed):
        return typed
    raise Refused(
        "Das ist keine Prüfsumme. Sie besteht aus einer Zahl und sechs Vierergruppen, mit "
        "Bindestrichen dazwischen.",
        field="earlier",
    )
