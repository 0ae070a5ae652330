"""Abrechnung: the run from draft to bills, and the runs so far."""

from collections.abc import Sequence
from datetime import date

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing import bills
from ewdesk.actions.billing.bills import BillRun, RunTotals
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.gui.base.choices import ALL, tariff_names
from ewdesk.gui.base.fields import Choice, Day, Flag, Values
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.pane import LazyPane, ListPane, Page
from ewdesk.gui.base.run import RunPane, RunWords, open_run
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.undo import take_back_run
from ewdesk.gui.billing.advice import AdvicePane
from ewdesk.gui.billing.information import InformationPane

BILLS = RunWords(
    "Rechnung",
    "Rechnungen",
    "Rechnungen stellen",
    "Sie werden nummeriert, gebucht und in den Postausgang gelegt. Danach lassen sie sich nur "
    "noch stornieren.",
)


def bill_sums(bills: Sequence[Invoice]) -> str:
    balances = [bill.balance for bill in bills]
    return (
        f" über {german.euro(total(bill.gross for bill in bills))}. "
        f"Nachzahlungen: {german.euro(total(b for b in balances if b > 0))}, "
        f"Guthaben: {german.euro(-total(b for b in balances if b < 0))}"
    )


class BillingPane(RunPane[Invoice]):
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
        columns: list[Column[Proposal[Invoice]]] = [
            Column(
                "Art",
                lambda row: (
                    row.figures.kind.label + (", geschätzt" if row.figures.estimated else "")
                ),
            ),
            Column("Von", lambda row: row.figures.start),
            Column("Bis", lambda row: row.figures.end),
            Column("kWh", lambda row: row.figures.kwh, lambda kwh: german.number(kwh, 0)),
            money("Betrag", lambda row: row.figures.gross),
            money("Zu zahlen", lambda row: row.figures.balance),
            money("Abschlag", lambda row: row.figures.next_abschlag),
        ]
        super().__init__(shell, BILLS, columns, options, history=None)

    def refresh(self) -> None:
        self._tariffs.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def make_run(self, values: Values) -> BillRun:
        return BillRun(
            until=values["until"], tariff_id=values["tariff"], estimate=values["estimate"]
        )

    def sums(self, figures: Sequence[Invoice]) -> str:
        return bill_sums(figures)


class BillingPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell,
            "Abrechnung",
            "Erst der Entwurf, dann die Rechnungen. Niemand wird doppelt abgerechnet.",
        )
        self.run = BillingPane(shell)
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
        runs.add_for_row("Öffnen", self._open, default=True)
        runs.add_for_row("Rückgängig …", self._cancel, lambda row: row.cancelled < row.bills)
        self.add_tab("runs", "Bisherige Läufe", runs)
        self.add_tab("advice", "Abschläge prüfen", AdvicePane(shell))
        self.add_tab(
            "information", "Abrechnungsinformation", LazyPane(lambda: InformationPane(shell))
        )

    def _open(self, row: RunTotals) -> None:
        issued = bills.list_invoices(self.shell.office, run_id=row.run.id)
        open_run(self.shell, f"Abrechnungslauf {row.run.id}", [bill.document_id for bill in issued])

    def _cancel(self, row: RunTotals) -> None:
        issued = bills.list_invoices(self.shell.office, run_id=row.run.id)
        standing = [bill.document_id for bill in issued if not bill.figures.storno_id]
        take_back_run(self.shell, f"Abrechnungslauf {row.run.id}", standing)
