"""Which tabs a customer's page has, and when each is offered."""

from collections.abc import Callable

from msgspec import Struct

from ewdesk.actions.app.overview import ContractView
from ewdesk.gui.app.customer.history import HistoryPane, documents_pane, readings_pane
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


def _mandates(shell: Shell, focus: Focus) -> Pane:
    return MandatesPane(shell, lambda: focus.customer, lambda: focus.view.supply.contract.id)


class Tab(Struct, frozen=True):
    """A tab, or a section `under` one."""

    title: str
    make: Callable[[Shell, Focus], Pane]
    under: str = ""
    applies: Callable[[ContractView], object] = _always


TABS = {
    "history": Tab("Verlauf", HistoryPane),
    "account": Tab("Buchungen", ledger_pane, "Konto"),
    "mandates": Tab("Mandate", _mandates, "Konto"),
    "agreements": Tab("Raten", plans_pane, "Konto"),
    "holds": Tab("Angehalten", holds_pane, "Konto"),
    "sperrung": Tab("Sperrung", CasePane, "Konto"),
    "securities": Tab("Sicherheit", SecuritiesPane, "Konto"),
    "meters": Tab("Stände", readings_pane, "Zähler"),
    "curve": Tab(
        "Lastgang", curve_pane, "Zähler", lambda v: any(m.load_curve for m in v.supply.meters)
    ),
    "wallbox": Tab("Wallbox", WallboxPane, "Zähler", lambda view: view.wallbox),
    "installations": Tab("Anlagen", installations.installations_pane, "Zähler"),
    "documents": Tab("Briefe", documents_pane, "Dokumente"),
    "attachments": Tab("Anhänge", attachments.attachments_pane, "Dokumente"),
    "complaints": Tab("Beschwerden", complaints.complaints_pane, "Dokumente"),
    "master": Tab("Daten", MasterData, "Stammdaten"),
    "privacy": Tab("Datenschutz", privacy_pane, "Stammdaten"),
    "trail": Tab("Protokoll", trail_pane, "Stammdaten"),
}
# The handbook's chapter for a tab that "Kunden" does not explain.
CHAPTERS = {
    "account": "payments",
    "mandates": "payments",
    "meters": "readings",
    "curve": "readings",
    "wallbox": "wallbox",
    "sperrung": "dunning",
    "agreements": "dunning",
    "securities": "dunning",
    "privacy": "settings",
    "trail": "settings",
}
# These also work for a customer without a contract.
WITHOUT_CONTRACT = ("documents", "master", "attachments", "privacy", "trail")
