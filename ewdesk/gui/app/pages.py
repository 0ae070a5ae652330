"""The window's pages. Each is imported when it is first opened, which keeps the start quick."""

from importlib import import_module

from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell

_PAGES = {
    "today": ("Heute", "app.today.TodayPage"),
    "customers": ("Kunden", "app.customer_list.CustomersPage"),
    "wallbox": ("Wallbox", "wallbox.page.WallboxPage"),
    "readings": ("Ablesung", "app.readings_page.ReadingsPage"),
    "billing": ("Abrechnung", "billing.page.BillingPage"),
    "payments": ("Zahlungen", "payments.page.PaymentsPage"),
    "dunning": ("Mahnwesen", "dunning.page.DunningPage"),
    "outbox": ("Postausgang", "letters.outbox.OutboxPage"),
    "tariffs": ("Tarife", "app.tariffs_page.TariffsPage"),
    "bookkeeping": ("Buchhaltung", "bookkeeping.page.BookkeepingPage"),
    "settings": ("Einstellungen", "app.settings_page.SettingsPage"),
}
GROUPS = {"today": "SCHALTER", "billing": "LÄUFE", "tariffs": "VERWALTUNG"}  # by their first page
PAGES = {name: title for name, (title, _) in _PAGES.items()}


def make_page(name: str, shell: Shell) -> Page:
    module, _, kind = _PAGES[name][1].rpartition(".")
    page: Page = getattr(import_module(f"ewdesk.gui.{module}"), kind)(shell)
    return page
