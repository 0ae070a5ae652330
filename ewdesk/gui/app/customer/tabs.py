"""Which tabs a customer's page has, and when each stands in the bar."""

from collections.abc import Callable

from ewdesk.actions.app.overview import ContractView
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.standing import overdue_in
from ewdesk.gui.app.customer.history import documents_pane, history_pane, readings_pane
from ewdesk.gui.app.customer.master import MasterData
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.contracts import complaints
from ewdesk.gui.customers import attachments, installations
from ewdesk.gui.customers.account import ledger_pane
from ewdesk.gui.customers.holds import holds_pane
from ewdesk.gui.dunning.agreements import plans_pane
from ewdesk.gui.dunning.case import CasePane
from ewdesk.gui.dunning.securities import SecuritiesPane
from ewdesk.gui.metering.curves.customer_tab import curve_pane
from ewdesk.gui.operation.privacy.customer_tab import privacy_pane
from ewdesk.gui.operation.privacy.customer_trail import trail_pane
from ewdesk.gui.payments.mandates import MandatesPane
from ewdesk.gui.wallbox.tab import WallboxPane


def _always(_: ContractView) -> bool:
    return True


def _never(_: ContractView) -> bool:
    return False


def _overdue(view: ContractView) -> object:
    return overdue_in(view.account.unhindered())


def _secured(view: ContractView) -> bool:
    prepaid = any(plan.prepayment or plan.by_meter for plan in view.supply.plans)
    return prepaid or any(e.ledger is Ledger.DEPOSITS for e in view.account.entries.values())


def _mandates(shell: Shell, focus: Focus) -> Pane:
    return MandatesPane(shell, lambda: focus.customer, lambda: focus.view.supply.contract.id)


# A tab's title, its maker, and when it stands in the bar. The others are in the menu beside it.
TABS: dict[str, tuple[str, Callable[[Shell, Focus], Pane], Callable[[ContractView], object]]] = {
    "history": ("Verlauf", history_pane, _always),
    "account": ("Konto", ledger_pane, _always),
    "mandates": ("Mandate", _mandates, _always),
    "meters": ("Zähler", readings_pane, _always),
    "curve": ("Lastgang", curve_pane, lambda view: any(m.load_curve for m in view.supply.meters)),
    "wallbox": ("Wallbox", WallboxPane, lambda view: view.account.in_force(Kind.WALLBOX)),
    "documents": ("Dokumente", documents_pane, _always),
    "master": ("Stammdaten", MasterData, _always),
    "holds": ("Angehalten", holds_pane, lambda view: view.supply.holds),
    "sperrung": ("Sperrung", CasePane, _overdue),
    "agreements": ("Raten", plans_pane, lambda view: view.account.ratenplan or _overdue(view)),
    "securities": ("Sicherheit", SecuritiesPane, _secured),
    "complaints": ("Beschwerden", complaints.complaints_pane, _never),
    "installations": ("Anlagen", installations.installations_pane, _never),
    "attachments": ("Anhänge", attachments.attachments_pane, _never),
    "privacy": ("Datenschutz", privacy_pane, _never),
    "trail": ("Protokoll", trail_pane, _never),
}
# The handbook's chapter for a tab that "Kunden" does not explain.
CHAPTERS = {
    "account": "payments",
    "mandates": "payments",
    "meters": "readings",
    "curve": "smart",
    "sperrung": "dunning",
    "agreements": "dunning",
    "securities": "dunning",
    "privacy": "privacy",
    "trail": "privacy",
}
# These also work for a customer without a contract.
WITHOUT_CONTRACT = ("documents", "master", "attachments", "privacy", "trail")
