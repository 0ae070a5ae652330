"""Everything about one customer on one screen."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QTabWidget, QVBoxLayout, QWidget

from ewdesk.actions.app.overview import overview
from ewdesk.actions.contracts.complaints import list_complaints
from ewdesk.actions.dunning.sperrung import case_of, open_case
from ewdesk.domain.base import german
from ewdesk.gui.app.customer import commands, facts
from ewdesk.gui.app.customer.tabs import CHAPTERS, TABS, WITHOUT_CONTRACT
from ewdesk.gui.base.chart import Chart
from ewdesk.gui.base.focus import Command, Focus
from ewdesk.gui.base.pane import NEW_KEY, LazyPane, ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import Designed, FactList, button, menu_button, restyle, say, shortcut
from ewdesk.gui.billing import bills
from ewdesk.gui.contracts.new_contract import new_contract
from ewdesk.gui.contracts.order import take_order


class CustomerPage(Designed):
    def __init__(self, shell: Shell) -> None:
        super().__init__("customer")
        self.shell, self.focus = shell, Focus()
        self._partner_id = self._contract_id = 0
        self._for_contract: list[QWidget] = [
            *(
                button(f"{text}  {key}", partial(self.run, run), key=key)
                for text, key, run in commands.BUTTONS
            ),
            *(
                menu_button(title, [(text, partial(self.run, run)) for text, run in entries])
                for title, entries in commands.MENUS.items()
            ),
        ]
        buttons = self.part(QHBoxLayout, "buttons")
        for widget in self._for_contract:
            buttons.addWidget(widget)
        self._without_contract = [
            button(
                "Neuer Auftrag …", shell.guarded(lambda: take_order(shell, self.focus.customer))
            ),
            button(
                "Neuer Vertrag …", shell.guarded(lambda: new_contract(shell, self.focus.customer))
            ),
        ]
        for widget in self._without_contract:
            buttons.addWidget(widget)
            widget.hide()
        buttons.addStretch(1)
        shortcut(self, commands.BILL_KEY, partial(self.run, bills.open_latest_bill))
        shortcut(self, NEW_KEY, shell.guarded(lambda: new_contract(shell, None)))
        self.contracts = self.part(QComboBox, "contracts")
        self.contracts.setMinimumWidth(130)
        self.contracts.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.contracts.activated.connect(self._choose)
        self.contract_card, self.payment_card = FactList(), FactList()
        self._chart = Chart("Verbrauch", "Der Verbrauch erscheint mit der ersten Rechnung.")
        for name, widget in (("contract", self.contract_card), ("payment", self.payment_card)):
            self.part(QVBoxLayout, name).addWidget(widget)
            self.part(QVBoxLayout, name).addStretch(1)
        self.part(QVBoxLayout, "usage").addWidget(self._chart, 1)
        self._tabs = self.part(QTabWidget, "tabs")
        self.panes = {
            name: LazyPane(partial(make, shell, self.focus)) for name, (_, make, _) in TABS.items()
        }
        for name, pane in self.panes.items():
            self._tabs.addTab(pane, TABS[name][0])
        self._more = menu_button(
            "Weitere",
            [(title, partial(self.turn_to, name)) for name, (title, _, _) in TABS.items()],
        )
        self._tabs.setCornerWidget(self._more)
        self._tabs.currentChanged.connect(lambda index: list(self.panes.values())[index].refresh())

    @property
    def chapter(self) -> str:
        return CHAPTERS.get(list(TABS)[self._tabs.currentIndex()], "customers")

    def open(self, partner_id: int, contract_id: int, tab: str) -> None:
        self._partner_id, self._contract_id = partner_id, contract_id
        self.turn_to(tab or "history")

    def turn_to(self, tab: str) -> None:
        self.refresh(tab)
        pane = list(self.panes.values())[self._tabs.currentIndex()].content
        (pane.table if isinstance(pane, ListPane) else self._tabs).setFocus()

    def refresh(self, tab: str = "") -> None:
        customer = self.focus.customer = overview(self.shell.office, self._partner_id)
        partner, views, today = customer.partner, customer.contracts, self.shell.office.today
        ids = [view.supply.contract.id for view in views]
        index = ids.index(self._contract_id) if self._contract_id in ids else 0
        view = self.focus.chosen = views[index] if views else None
        self.part(QLabel, "name").setText(partner.full_name)
        details = (
            f"Kunde {partner.number}",
            str(partner.address),
            partner.phone or partner.mobile,
            partner.email,
            facts.all_contracts(views),
        )
        self.part(QLabel, "details").setText(" · ".join(filter(None, details)))
        self.contracts.clear()
        self.contracts.addItems([facts.contract_line(v.supply, today) for v in views])
        self.contracts.view().setMinimumWidth(self.contracts.sizeHint().width())
        self.contracts.setCurrentIndex(index)
        self.contracts.setVisible(len(views) > 1)
        for widget in (*self._for_contract, self.part(QWidget, "cards")):
            widget.setVisible(view is not None)
        for widget in self._without_contract:
            widget.setVisible(view is None)
        self._show_balance()
        concerned = self._show_alerts()
        if view:
            several = f" ({index + 1} von {len(views)})" if len(views) > 1 else ""
            self.part(QLabel, "contractTitle").setText(
                f"Vertrag {view.supply.contract.number}{several}"
            )
            self.contract_card.show_facts(facts.contract_card(view.supply, customer.rules, today))
            self.payment_card.show_facts(facts.payment_card(view, customer.rules, today))
            self._chart.show_values(facts.usage_chart(view.supply))
        self._show_tabs(tab or list(self.panes)[self._tabs.currentIndex()], concerned)

    def _show_alerts(self) -> list[str]:
        """The tabs that they concern."""
        office, view, banner = self.shell.office, self.focus.chosen, self.part(QLabel, "alerts")
        if view is None:
            say(banner, "Dieser Kunde hat noch keinen Vertrag.", "banner")
            return []
        key = view.supply.contract.id
        cut, complaints = open_case(office, key), [c for c, _ in list_complaints(office, key)]
        urgent = facts.urgent_step(case_of(office, key)) if cut else ""
        lines = filter(None, (urgent, *facts.alerts(view, office.today, cut, complaints)))
        say(banner, "\n".join(lines), "alarm" if urgent else "banner")
        return [tab for tab, found in (("sperrung", cut), ("complaints", complaints)) if found]

    def _show_tabs(self, wanted: str, concerned: list[str]) -> None:
        view = self.focus.chosen
        wanted = wanted if view or wanted in WITHOUT_CONTRACT else "master"
        kept = (wanted, *concerned)
        with QSignalBlocker(self._tabs):
            for place, (name, entry) in enumerate(
                zip(TABS, self._more.menu().actions(), strict=True)
            ):
                shown = name in kept or bool(
                    TABS[name][2](view) if view else name in WITHOUT_CONTRACT
                )
                self._tabs.setTabVisible(place, shown)
                entry.setVisible(not shown and view is not None)
            self._more.setVisible(view is not None)
            self._tabs.setCurrentWidget(self.panes[wanted])
        self.panes[wanted].refresh()

    def _show_balance(self) -> None:
        """Show the balance, in red only if some of it is overdue."""
        widget, view = self.part(QLabel, "balance"), self.focus.chosen
        balance = view.account.balance if view else 0
        overdue = view and view.account.overdue()
        text = (
            f"{'Offen' if balance > 0 else 'Guthaben'}: {german.euro(abs(view.account.balance))}"
            if view and balance
            else "Nichts offen"
        )
        say(widget, text if view else "")
        restyle(widget, "tone", "bad" if overdue and balance > 0 else "good" if balance < 0 else "")

    def _choose(self, index: int) -> None:
        self._contract_id = self.focus.customer.contracts[index].supply.contract.id
        self.refresh()

    def run(self, command: Command) -> None:
        if self.focus.chosen:
            self.shell.guarded(lambda: command(self.shell, self.focus.view))()
