"""The Buchhaltung page and its tabs."""

from collections.abc import Callable
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress
from ewdesk.actions.bookkeeping import ledger
from ewdesk.actions.bookkeeping.abgrenzung import abgrenzung_report
from ewdesk.actions.bookkeeping.dues import dues_report
from ewdesk.actions.bookkeeping.receivables import open_items_report
from ewdesk.actions.bookkeeping.turnover import accounts_report, sales_report, vat_report
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.bookkeeping.reports import Report
from ewdesk.gui.base.fields import Day, Whole
from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import say
from ewdesk.gui.bookkeeping.accounts import AccountsPane
from ewdesk.gui.bookkeeping.exports import (
    ExportsPane,
    export_for_audit,
    export_period,
    period_fields,
)
from ewdesk.gui.bookkeeping.reports import ReportPane


class BookkeepingPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Buchhaltung")
        office, today = shell.office, shell.office.today
        # In January, the year that has just ended is the one in question.
        start = date((today.replace(day=1) - DAY).year, 1, 1)

        def over_period(make: Callable[[Office, date, date, Progress], Report]) -> ReportPane:
            fields = period_fields(start, min(today, date(start.year, 12, 31)))
            return ReportPane(shell, fields, lambda v, p: make(office, v["start"], v["end"], p))

        def on_day(make: Callable[[Office, date, Progress], Report], day: date) -> ReportPane:
            field = Day("day", "Stichtag", day, required=True)
            return ReportPane(shell, [field], lambda v, p: make(office, v["day"], p))

        year = Whole("year", "Kalenderjahr", today.year - 1, required=True)
        dues = ReportPane(shell, [year], lambda v, p: dues_report(office, v["year"], p))
        self.add_button("Betriebsprüfung …", lambda: export_for_audit(shell))
        self.add_button("Für DATEV exportieren …", lambda: export_period(shell), primary=True)
        self.add_tab("datev", "DATEV", ExportsPane(shell))
        self.add_tab("open", "Offene Posten", on_day(open_items_report, today))
        self.add_tab("sales", "Absatz", over_period(sales_report), "Auswertungen")
        self.add_tab("vat", "Umsatzsteuer", over_period(vat_report), "Auswertungen")
        self.add_tab("sums", "Summen je Konto", over_period(accounts_report), "Auswertungen")
        accrued = on_day(abgrenzung_report, date(today.year - 1, 12, 31))
        self.add_tab("abgrenzung", "Abgrenzung", accrued, "Jahresabschluss")
        self.add_tab("dues", "Stromsteuer", dues, "Jahresabschluss")
        self.add_tab("accounts", "Konten", AccountsPane(shell))

    def refresh(self) -> None:
        until = ledger.setup_of(self.shell.office).closings.until
        say(
            self.subtitle,
            f"Abgeschlossen ist bis zum {german.day(until)}."
            if until
            else "Noch ist kein Zeitraum abgeschlossen.",
        )
        super().refresh()
