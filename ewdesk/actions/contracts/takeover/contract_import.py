"""Contracts with their customers, meters, plans and mandates: all rows or none."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, cell_text, refuse_rows
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.contracts.takeover.amending import amend, as_row
from ewdesk.actions.contracts.takeover.applications import (
    ADDRESS,
    application_of,
    postal_address,
    row_faults,
)
from ewdesk.actions.contracts.takeover.belongings import Belongings
from ewdesk.actions.contracts.takeover.damaged import DamagedRows
from ewdesk.actions.contracts.takeover.outlook import outlook
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, collecting
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.supply import Supply
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.base.tables import Ambiguous, ParsedRow, TableFile, read_sheet
from ewdesk.formats.base.tables.layout import layout_of
from ewdesk.formats.operation.joining import joined, named
from ewdesk.formats.operation.takeover import CONTRACTS as CONTRACTS
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supplies

ACTION = "Verträge übernommen"


def open_contracts(*paths: Path) -> OpenedTable:
    """One table from these files and all their sheets, in any order."""
    sheets = [(read_sheet(read_bytes(path)), path.name) for path in paths]
    pages = [
        p for sheet, name in sheets for p in (named(sheet, name) if paths[1:] else sheet.pages)
    ]
    sheet, remarks = joined(TableFile(tuple(pages)))
    return OpenedTable(CONTRACTS, sheet, layout_of(sheet, 0, CONTRACTS), remarks)


def import_contracts(
    office: Office,
    table: OpenedTable,
    trial: bool = False,
    progress: Progress = silently,
    correct: bool = False,
) -> Imported:
    """With `correct`, a row may name a known contract, and needs only what it adds or changes."""
    if correct:
        table = replace(table, columns=[replace(c, required=c.key == "number") for c in CONTRACTS])
    rows, unreadable = table.parse()
    damaged = DamagedRows(replace(table, columns=CONTRACTS), () if correct else unreadable)
    with office.transaction(ACTION, trial=trial) as books:
        known = _known(books, rows) if correct else {}
        complete = list(_completed(books, rows, known, unreadable))
        rules, made, problems = books.rules, {}, []
        every = [*complete, *damaged.rows]
        applications = {row.number: application_of(row.values, rules) for row in every}
        intake, given = (
            Intake(books, list(applications.values())),
            {r.number: r.values for r in rows},
        )
        for done, row in enumerate(every):
            report(progress, done, len(every))
            application = applications[row.number]
            faults = list(row_faults(row.values, rules, books.today))
            if (faults or done >= len(complete)) and row.number not in known:
                faults += intake.faults(application)
            with collecting(faults):
                if not faults and row.number in known:
                    amend(intake, known[row.number], application, given[row.number])
                    made[row.number] = books.get(Contract, known[row.number].contract.id)
                elif not faults and done < len(complete):
                    made[row.number] = intake.enrol(application)
            problems += [replace(fault, row=row.number) for fault in faults]
        problems += Belongings(books).enter(
            {c.id: (number, given[number]) for number, c in made.items()}
        )
        refuse_rows(
            [*unreadable, *damaged.telling(problems), *_link_second_meters(books, every, made)]
        )
        never = {c.id for n, c in made.items() if n not in known and "billed_until" not in given[n]}
        totals, follows = outlook(books, [contract.id for contract in made.values()], never)
    warnings = [
        *follows,
        *table.warnings,
        *_warnings(table, rows, applications),
        *_without_post(complete),
    ]
    return Imported(imported=len(made), warnings=warnings, totals=totals)


def _known(books: Books, rows: Sequence[ParsedRow]) -> dict[int, Supply]:
    numbers = {row.number: compact(row.values["number"]) for row in rows}
    found = load_supplies(books, books.find_in(Contract, "number", numbers.values()))
    supplies = {supply.contract.number: supply for supply in found}
    return {row: supplies.pop(number) for row, number in numbers.items() if number in supplies}


def _completed(
    books: Books, rows: Sequence[ParsedRow], known: Mapping[int, Supply], problems: list[Problem]
) -> Iterator[ParsedRow]:
    """Each row with what is stored, and with the postal address from any of its customer's."""
    postal: dict[str, dict[str, Any]] = {}
    for row in (row for row in rows if "customer" in row.values and postal_address(row.values)):
        own = {key: value for key, value in row.values.items() if key.startswith("bill_")}
        if postal.setdefault(compact(row.values["customer"]), own) != own:
            text = (
                "Dieser Kunde hat weiter oben eine andere Anschrift für die Post. Bitte angleichen."
            )
            problems.append(Problem(text, row=row.number))
    for row in rows:
        values = (
            as_row(known[row.number], books.rules, row.values) if row.number in known else {}
        ) | row.values
        if lacking := [c.header for c in CONTRACTS if c.required and c.key not in values]:
            text = (
                "Dieser Vertrag ist neu oder steht doppelt da. Es fehlt: "
                f"{german.listing(lacking)}."
            )
            problems.append(Problem(text, row=row.number))
        else:
            yield ParsedRow(row.number, values | postal.get(compact(values["customer"]), {}))


def _without_post(rows: Sequence[ParsedRow]) -> list[str]:
    sites: dict[str, set[object]] = defaultdict(set)
    for values in (row.values for row in rows if not postal_address(row.values)):
        sites[values["customer"]].add(tuple(values.get(key) for key in ADDRESS))
    several = [number for number, own in sites.items() if len(own) > 1]
    text = (
        f"{german.count(len(several), 'Kunde hat', 'Kunden haben')} mehrere Anschriften, etwa "
        f"{min(several, default='')}. Ohne „Rechnung Straße“ geht die Post an die erste."
    )
    return [text] if several else []


def _link_second_meters(
    books: Books, rows: Sequence[ParsedRow], made: dict[int, Contract]
) -> list[Problem]:
    wanted = {r.number: compact(r.values["second_to"]) for r in rows if "second_to" in r.values}
    firsts = {c.number: c.id for c in books.find_in(Contract, "number", wanted.values())}
    own = {row.number: compact(row.values["number"]) for row in rows}
    known = {*own.values(), *firsts}
    problems, links = [], []
    for row, number in wanted.items():
        if number == own[row] or number not in known:
            problems.append(
                Problem(
                    f"„Zweitzähler zu“ muss einen anderen Vertrag nennen; {number} ist keiner.",
                    row=row,
                )
            )
        elif row in made and number in firsts:
            links.append((made[row], replace(made[row], second_to_id=firsts[number])))
    books.save_all(links)
    return problems


def _warnings(
    table: OpenedTable, rows: Sequence[ParsedRow], applications: dict[int, Application]
) -> list[str]:
    """Each kind of warning once, with the first row that has it."""
    found: dict[str, str] = {}
    for row in rows:
        for key, value in row.values.items():
            if isinstance(value, Ambiguous) and (key.startswith("opening") or "," in value.text):
                header = next(column.header for column in table.columns if column.key == key)
                how = "mit Dezimalkomma" if "," in value.text else "mit Tausenderpunkt"
                text = (
                    f"Zeile {row.number}, Spalte „{header}“: {value.text} wurde {how} gelesen, "
                    f"also als {cell_text(value.likely.normalize())}. Bitte prüfen."
                )
                found.setdefault(key, text)
        if "term_end" in row.values:
            text = (
                f"Zeile {row.number}: „Vertragsende“ gilt nicht als Kündigung. Gekündigte Verträge "
                "brauchen die Spalte „Lieferende“."
            )
            found.setdefault("term_end", text)
        if (postcode := row.values.get("postcode")) and postcode[1:] == table.text_at(
            row, "postcode"
        ):
            text = f"Zeile {row.number}: Die PLZ {postcode[1:]} wurde als {postcode} gelesen."
            found.setdefault("postcode", text)
        application = applications[row.number]
        priced = [german.folded(device) for device in application.tariff.devices]
        for device in application.devices:
            if priced and german.folded(device) not in priced:
                text = (
                    f"Zeile {row.number}: Der Tarif „{application.tariff.name}“ hat keinen Preis "
                    f"für „{device}“."
                )
                found.setdefault(f"{application.tariff.id} {device}", text)
    return list(found.values())
