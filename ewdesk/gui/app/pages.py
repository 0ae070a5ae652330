"""The window's pages. Each is imported when it is first opened, which keeps the start quick."""

from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell

PAGES = {
    "today": "Heute",
    "customers": "Kunden",
    "contracts": "Verträge",
    "readings": "Ablesung",
    "billing": "Abrechnung",
    "payments": "Zahlungen",
    "dunning": "Mahnwesen",
    "outbox": "Postausgang",
    "tariffs": "Tarife",
    "smart": "Smart Meter",
    "bookkeeping": "Buchhaltung",
    "takeover": "Übernahme",
    "privacy": "Datenschutz",
    "operation": "Betrieb",
    "settings": "Einstellungen",
}


def make_page(name: str, shell: Shell) -> Page:
    match name:
        case "today":
            from ewdesk.gui.app.today import TodayPage

            return TodayPage(shell)
        case "customers":
            from ewdesk.gui.app.customer_list import CustomersPage

            return CustomersPage(shell)
        case "contracts":
            from ewdesk.gui.contracts.page import ContractsPage

            return ContractsPage(shell)
        case "readings":
            from ewdesk.gui.app.readings_page import ReadingsPage

            return ReadingsPage(shell)
        case "billing":
            from ewdesk.gui.billing.page import BillingPage

            return BillingPage(shell)
        case "payments":
            from ewdesk.gui.payments.page import PaymentsPage

            return PaymentsPage(shell)
        case "dunning":
            from ewdesk.gui.dunning.page import DunningPage

            return DunningPage(shell)
        case "outbox":
            from ewdesk.gui.letters.outbox import OutboxPage

            return OutboxPage(shell)
        case "tariffs":
            from ewdesk.gui.tariffs.page import TariffsPage

            return TariffsPage(shell)
        case "smart":
            from ewdesk.gui.app.smart_meter_page import SmartPage

            return SmartPage(shell)
        case "bookkeeping":
            from ewdesk.gui.bookkeeping.page import BookkeepingPage

            return BookkeepingPage(shell)
        case "takeover":
            from ewdesk.gui.operation.takeover import TakeoverPage

            return TakeoverPage(shell)
        case "privacy":
            from ewdesk.gui.operation.privacy.page import PrivacyPage

            return PrivacyPage(shell)
        case "operation":
            from ewdesk.gui.operation.page import OperationPage

            return OperationPage(shell)
        case "settings":
            from ewdesk.gui.app.settings_page import SettingsPage

            return SettingsPage(shell)
    raise KeyError(name)
