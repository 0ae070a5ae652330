"""The run that erases former customers, and the list of those who were erased."""

from collections.abc import Sequence

from ewdesk.actions.base.runs import Outcome, Proposal
from ewdesk.actions.operation.privacy import erasure
from ewdesk.actions.operation.privacy.erasure import NOT_PURGED, ErasureRun
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.operation.retention import BOOKS, Retention, expired_through
from ewdesk.gui.base.fields import Values, Whole
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.run import RunPane, RunWords
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

_FOR_GOOD = (
    "Namen, Bankdaten, Dokumente, Anhänge und Notizen lassen sich danach nicht zurückholen. Die "
    "Summen der Bücher bleiben.\n\nDie Datenbank wird anschließend neu geschrieben. So lange kann "
    "niemand sonst etwas speichern."
)
_PEOPLE = RunWords("Person", "Personen", "Personen endgültig löschen", _FOR_GOOD)


def _erased(shell: Shell, people: int, protocols: Sequence[int], *, purged: bool) -> None:
    shell.finish(f"{_PEOPLE.count(people)} gelöscht.")
    shell.show_documents(protocols[-1:])
    if not purged:
        shell.inform("Noch nicht ganz fertig", NOT_PURGED)


def erase(shell: Shell, person: Retention) -> None:
    shell.confirm(
        "Endgültig löschen",
        f"Die Daten von {person.name} endgültig löschen? {_FOR_GOOD}",
        "Endgültig löschen",
        lambda: shell.work(
            "Die Daten werden gelöscht",
            lambda _: erasure.erase(shell.office, person.partner_id),
            lambda done: _erased(shell, 1, [done[0]], purged=done[1]),
        ),
    )


class ErasurePane(RunPane[Retention]):
    previews, numbers = False, "Kundennummer"

    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Proposal[Retention]]] = [
            Column("Letzter Liefertag", lambda row: row.figures.last_day),
            Column("Aufzubewahren bis", lambda row: row.figures.until),
        ]
        year = Whole(
            "year",
            "Steuerlich abgeschlossen bis",
            expired_through(shell.office.today, BOOKS).year,
            required=True,
            hint="Früher, wenn noch eine Prüfung läuft",
            check=lambda value: "" if 1990 <= value <= 2199 else "Bitte ein Jahr angeben.",
        )
        super().__init__(shell, _PEOPLE, columns, [[year]], RunKind.ERASURE)

    def make_run(self, values: Values) -> ErasureRun:
        return ErasureRun(values["year"])

    def open_customer(self, row: Proposal[Retention]) -> None:
        self.shell.open_customer(row.key, tab="privacy")

    def report(self, outcome: Outcome[Retention]) -> None:
        _erased(self.shell, len(outcome.rows), outcome.documents, purged=not outcome.warnings)


def erased_pane(shell: Shell) -> ListPane[Partner]:
    def purge() -> None:
        shell.work(
            "Die Datenbank wird neu geschrieben",
            lambda _: erasure.purge(shell.office),
            lambda done: (
                shell.finish("Der Speicher ist bereinigt.")
                if done
                else shell.inform("Das geht gerade nicht", NOT_PURGED)
            ),
        )

    columns: list[Column[Partner]] = [
        Column("Kundennummer", lambda partner: partner.number),
        Column("Gelöscht am", lambda partner: partner.erased),
    ]
    table = Table("Gelöscht", columns, "Bisher wurde niemand gelöscht.")
    pane = ListPane(shell, table, lambda: erasure.erased_partners(shell.office))
    pane.add_for_row("Zum Kunden", lambda p: shell.open_customer(p.id, tab="account"), default=True)
    pane.add("Speicher bereinigen", purge).setToolTip(
        "Schreibt die Datenbank neu, damit im freien Speicher keine gelöschten Daten bleiben"
    )
    return pane
