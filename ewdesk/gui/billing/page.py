"""Abrechnung: the run from draft to bills, and the runs so far."""

from collections.abc import Sequence
from datetime import date

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.billing import bills, storno
from ewdesk.actions.billing.bills import Row, RunTotals, Selection, check_einvoices
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.invoices import BILL_TITLES
from ewdesk.gui.base.choices import ALL, tariff_names
from ewdesk.gui.base.fields import Choice, Day, Flag, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money


def _bills(count: int) -> str:
    return german.count(count, "Rechnung", "Rechnungen")


class BillingRun(RunPane[Row]):
    def __init__(self, shell: Shell) -> None:
        self._tariffs = Choice("tariff", "Tarif", {})
        mode = Choice(
            "regular",
            "Abrechnen",
            {True: "was nach Turnus fällig ist", False: "bis zu einem Stichtag"},
        )
        options: list[list[Item]] = [
            [
                mode,
                Day(
                    "until",
                    "Stichtag",
                    date(shell.office.today.year - 1, 12, 31),
                    required=True,
                    when=lambda v: not v["regular"],
                ),
            ],
            [self._tariffs],
            [Flag("estimate", "Fehlende Stände schätzen")],
        ]
        columns: list[Column[Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column(
                "Art",
                lambda row: (
                    BILL_TITLES[row.invoice.kind] + (", geschätzt" if row.invoice.estimated else "")
                ),
            ),
            Column("Von", lambda row: row.invoice.start),
            Column("Bis", lambda row: row.invoice.end),
            Column("kWh", lambda row: row.invoice.kwh, lambda kwh: german.number(kwh, 0)),
            money("Betrag", lambda row: row.invoice.gross),
            money("Zu zahlen", lambda row: row.invoice.balance),
            money("Abschlag", lambda row: row.invoice.next_abschlag),
        ]
        super().__init__(shell, "Rechnungen", columns, options, "Rechnungen stellen …")
        self.drafts.add_for_row("PDF ansehen", self._preview, default=True)
        self.drafts.add_for_row(
            "Zum Kunden", lambda row: shell.open_contract(row.invoice.contract_id)
        )

    def refresh(self) -> None:
        self._tariffs.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def check(self) -> Sequence[str]:
        return [*bills.check_run(self.shell.office), *check_einvoices(self.shell.office)]

    def draft(self, values: Values, progress: Progress) -> Outcome[Row]:
        return bills.draft_run(self.shell.office, _selection(values), progress)

    def proposes(self, row: Row) -> bool:
        return not row.doubtful

    def describe(self, rows: Sequence[Row]) -> str:
        balances = [row.invoice.balance for row in rows]
        return (
            f"{_bills(len(rows))} über {german.euro(total(row.invoice.gross for row in rows))}. "
            f"Nachzahlungen: {german.euro(total(b for b in balances if b > 0))}, "
            f"Guthaben: {german.euro(-total(b for b in balances if b < 0))}."
        )

    def issue(self, rows: Sequence[Row]) -> None:
        shell, selection = self.shell, _selection(self.values)
        approved = {row.invoice.contract_id: row.digest for row in rows}
        shell.confirm(
            "Rechnungen stellen",
            f"{self.describe(rows)}\n\nSie werden nummeriert, gebucht und in den Postausgang "
            "gelegt. Danach lassen sie sich nur noch stornieren.",
            f"{_bills(len(rows))} stellen",
            lambda: shell.work(
                "Die Rechnungen werden gestellt",
                lambda progress: bills.issue_run(shell.office, selection, approved, progress),
                self._issued,
            ),
        )

    def _issued(self, outcome: bills.Issued) -> None:
        waiting = self.outcome.held if self.outcome else []
        self.show_held(list(dict.fromkeys([*waiting, *outcome.held])))
        stopped = (
            " Der Lauf wurde angehalten; ein neuer Entwurf zeigt den Rest."
            if outcome.stopped
            else ""
        )
        count = len(outcome.rows) + len(outcome.payoffs)
        self.shell.finish(f"{_bills(count)} gestellt und in den Postausgang gelegt.{stopped}")

    def _preview(self, row: Row) -> None:
        pdf = bills.preview_bill(
            self.shell.office, _selection(self.values), row.invoice.contract_id
        )
        self.shell.preview(f"Entwurf für {row.customer}", pdf)


def _selection(values: Values) -> Selection:
    return Selection(until=values["until"], tariff_id=values["tariff"], estimate=values["estimate"])


class BillingPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell,
            "Abrechnung",
            "Erst der Entwurf, dann die Rechnungen. Niemand wird doppelt abgerechnet.",
        )
        self.run = BillingRun(shell)
        self.add_tab("run", "Neuer Lauf", self.run)
        table = Table[RunTotals](
            "Abrechnungsläufe",
            [
                Column("Lauf", lambda row: row.run.id, str),
                Column("Am", lambda row: row.run.day),
                Column(
                    "Zeitraum",
                    lambda row: (
                        f"bis {german.day(row.run.until)}" if row.run.until else "nach Turnus"
                    ),
                    wide=True,
                ),
                Column("Rechnungen", lambda row: row.bills, german.number),
                Column("Storniert", lambda row: row.cancelled or None, german.number),
                money("Summe", lambda row: row.gross),
            ],
            "Noch wurde nichts abgerechnet.",
        )
        runs = ListPane(shell, table, lambda: bills.list_runs(shell.office))
        runs.add_for_row(
            "Ganzen Lauf stornieren …", self._cancel, lambda row: row.cancelled < row.bills
        )
        self.add_tab("runs", "Bisherige Läufe", runs)

    def _cancel(self, row: RunTotals) -> None:
        shell = self.shell

        def done(result: storno.Cancellation) -> None:
            shell.finish(
                f"{_bills(len(result.documents))} storniert. Die Stornos liegen im Postausgang."
            )
            if result.held:
                shell.inform("Nicht storniert", "\n".join(map(str, result.held)))

        def start(values: Values) -> None:
            shell.work(
                "Der Lauf wird storniert",
                lambda progress: storno.cancel_run(
                    shell.office, row.run.id, values["reason"], progress
                ),
                done,
            )

        text = (
            f"Zu {_bills(row.bills - row.cancelled)} entsteht je ein Storno. Zahlungen und "
            "Abschläge gelten wieder wie vor dem Lauf."
        )
        dialog = shell.ask(
            f"Lauf {row.run.id} stornieren",
            [
                Note(text),
                Text("reason", "Grund", required=True, hint="steht im Brief an die Kunden"),
            ],
            lambda values: values,
            "Stornieren",
        )
        dialog.succeeded.connect(start)
