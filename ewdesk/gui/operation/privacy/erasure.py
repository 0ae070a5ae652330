"""The run that erases former customers, and the list of those who were erased."""

from collections.abc import Callable, Sequence

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.operation.privacy import erasure
from ewdesk.actions.operation.privacy.erasure import NOT_PURGED, Erased
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.operation.retention import BOOKS, Retention, expired_through
from ewdesk.gui.base.fields import Values, Whole
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table


def erase(
    shell: Shell, people: Sequence[Retention], then: Callable[[], object] = lambda: None
) -> None:
    def finish(result: Erased) -> None:
        then()
        shell.finish(f"{german.count(result.people, 'Person', 'Personen')} gelöscht.")
        if result.records:
            shell.show_document(result.records[-1])
        if not result.purged:
            shell.inform("Noch nicht ganz fertig", NOT_PURGED)

    ids = [person.partner_id for person in people]
    who = people[0].name if len(ids) == 1 else f"{german.number(len(ids))} Personen"
    shell.confirm(
        "Endgültig löschen",
        f"Die Daten von {who} endgültig löschen? Namen, Bankdaten, Dokumente, Anhänge und Notizen "
        "lassen sich danach nicht zurückholen. Die Summen der Bücher bleiben.\n\nDie Datenbank "
        "wird anschließend neu geschrieben. So lange kann niemand sonst etwas speichern.",
        "Endgültig löschen",
        lambda: shell.work(
            "Die Daten werden gelöscht",
            lambda progress: erasure.erase(shell.office, ids, progress),
            finish,
        ),
    )


class ErasurePane(RunPane[Retention]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Retention]] = [
            Column("Kundennummer", lambda row: row.number),
            Column("Name", lambda row: row.name, wide=True),
            Column("Letzter Liefertag", lambda row: row.last_day),
            Column("Aufzubewahren bis", lambda row: row.until),
        ]
        year = Whole(
            "year",
            "Steuerlich abgeschlossen bis",
            expired_through(shell.office.today, BOOKS).year,
            required=True,
            hint="Früher, wenn noch eine Prüfung läuft",
            check=lambda value: "" if 1990 <= value <= 2199 else "Bitte ein Jahr angeben.",
        )
        super().__init__(shell, "Zu löschen", columns, [[year]], "Löschen …")
        self.drafts.add_for_row(
            "Zum Kunden",
            lambda row: shell.open_customer(row.partner_id, tab="privacy"),
            default=True,
        )

    def draft(self, values: Values, progress: Progress) -> Outcome[Retention]:
        return erasure.propose(self.shell.office, values["year"], progress)

    def describe(self, rows: Sequence[Retention]) -> str:
        return german.count(len(rows), "Person wird gelöscht", "Personen werden gelöscht")

    def issue(self, rows: Sequence[Retention]) -> None:
        erase(self.shell, rows, lambda: self.show_outcome(None))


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
