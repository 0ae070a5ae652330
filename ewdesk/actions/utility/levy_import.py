"""Levy rates from a table: all rows or none."""

from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, refuse_rows
from ewdesk.actions.utility.settings import enter_levies
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.utility.rates import Levies, check_levies
from ewdesk.formats.base.tables import Ambiguous
from ewdesk.formats.operation.takeover import LEVIES as LEVIES


def import_levies(
    office: Office, table: OpenedTable, trial: bool = False, progress: Progress = silently
) -> Imported:
    rows, problems = table.parse()
    found = []
    for row in sorted(rows, key=lambda row: row.values["start"]):
        # No levy is a thousand cents, so 1.558 has decimals.
        values: dict[str, Any] = {
            k: min(v.likely, v.other, key=abs) if isinstance(v, Ambiguous) else v
            for k, v in row.values.items()
        }
        found.append((row.number, levies := Levies(**values)))
        problems += (replace(problem, row=row.number) for problem in check_levies(levies))
    for (first, earlier), (second, later) in pairwise(found):
        if later.start <= earlier.end:
            problems.append(
                Problem(f"Der Zeitraum überschneidet sich mit Zeile {first}.", row=second)
            )
    refuse_rows(problems)
    with office.transaction("Umlagen eingelesen", trial=trial) as books:
        enter_levies(books, (levies for _, levies in found))
    return Imported(imported=len(found), warnings=table.warnings)
