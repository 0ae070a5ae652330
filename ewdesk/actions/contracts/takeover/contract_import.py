"""Contracts with their customers, meters, plans and mandates: all rows or none."""

from collections.abc import Sequence

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, cell_text, refuse_rows
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.contracts.takeover.applications import application_of, row_faults
from ewdesk.actions.contracts.takeover.damaged import DamagedRows
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import Contract
from ewdesk.formats.base.tables import Ambiguous, ParsedRow
from ewdesk.formats.operation.takeover import CONTRACTS as CONTRACTS
from ewdesk.store.base.books import Books


def import_contracts(
    office: Office, table: OpenedTable, trial: bool = False, progress: Progress = silently
) -> Imported:
    rows, unreadable = table.parse()
    damaged = DamagedRows(table, unreadable)
    every = [*rows, *damaged.rows]
    with office.transaction("Verträge übernommen", trial=trial) as books:
        rules, made, problems = books.rules, {}, []
        applications = {row.number: application_of(row.values, rules) for row in every}
        intake = Intake(books, list(applications.values()))
        for done, row in enumerate(every):
            report(progress, done, len(every))
            application = applications[row.number]
            faults = list(row_faults(row.values, rules, books.today))
            if faults or done >= len(rows):
                faults += intake.faults(application)
            else:
                try:
                    made[row.number] = intake.enrol(application)
                except Refused as refusal:
                    faults += refusal.problems
            problems += [replace(fault, row=row.number) for fault in faults]
        refuse_rows(
            [*unreadable, *damaged.telling(problems), *_link_second_meters(books, every, made)]
        )
    return Imported(
        imported=len(made), warnings=table.warnings + _warnings(table, rows, applications)
    )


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
        if (postcode := row.values["postcode"])[1:] == table.text_at(row, "postcode"):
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
