"""The window's pages. Each is imported when it is first opened, which keeps the start quick."""

from importlib import import_module

from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell

_PAGES = {
    "today": ("Heute", "app.today.TodayPage"),
    "customers": ("Kunden", "app.customer_list.CustomersPage"),
    "contracts": ("Verträge", "contracts.page.ContractsPage"),
    "readings": ("Ablesung", "app.readings_page.ReadingsPage"),
    "billing": ("Abrechnung", "billing.page.BillingPage"),
    "payments": ("Zahlungen", "payments.page.PaymentsPage"),
    "dunning": ("Mahnwesen", "dunning.page.DunningPage"),
    "outbox": ("Postausgang", "letters.outbox.OutboxPage"),
    "tariffs": ("Tarife", "tariffs.page.TariffsPage"),
    "smart": ("Smart Meter", "app.smart_meter_page.SmartPage"),
    "bookkeeping": ("Buchhaltung", "bookkeeping.page.BookkeepingPage"),
    "takeover": ("Übernahme", "operation.takeover.TakeoverPage"),
    "privacy": ("Datenschutz", "operation.privacy.page.PrivacyPage"),
    "operation": ("Betrieb", "operation.page.OperationPage"),
    "settings": ("Einstellungen", "app.settings_page.SettingsPage"),
}
PAGES = {name: title for name, (title, _) in _PAGES.items()}


def make_page(name: str, shell: Shell) -> Page:
    module, _, kind = _PAGES[name][1].rpartition(".")
    page: Page = getattr(import_module(f"ewdesk.gui.{module}"), kind)(shell)
    return page
