"""Everything about one customer on one screen."""

from functools import partial
from operator import itemgetter

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout

from ewdesk.actions.app.concerns import all_concerns
from ewdesk.actions.app.overview import ContractView, overview
from ewdesk.actions.contracts.complaints import list_complaints
from ewdesk.actions.dunning.sperrung import case_of, open_case
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.app.customer import concerns, facts
from ewdesk.gui.app.customer.concern_list import ConcernList
from ewdesk.gui.app.customer.sites import Sites
from ewdesk.gui.app.customer.tabs import CHAPTERS, TABS, WITHOUT_CONTRACT
from ewdesk.gui.app.search import KEYS
from ewdesk.gui.base.fields import Choice
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.pane import LazyPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.tabs import Tabs
from ewdesk.gui.base.widgets import Designed, button, restyle, say

MOST_NOTICES = 5
_BUTTONS = "F2", "F3", "F4"


class CustomerPage(Designed):
    def __init__(self, shell: Shell) -> None:
        super().__init__("customer")
        self.shell, self.focus = shell, Focus()
        self._partner_id = self._contract_id = 0
        self._common = [
            button(f"{all_concerns()[KEYS[key]].job}  {key}", partial(self.take_up, KEYS[key]))
            for key in _BUTTONS
        ]
        buttons, body = self.part(QHBoxLayout, "buttons"), self.part(QVBoxLayout, "body")
        for widget in (
            *self._common,
            button("Anliegen …  F7", partial(self.take_up, ""), primary=True),
        ):
            buttons.addWidget(widget)
        buttons.addStretch(1)
        self._sites = Sites(self.focus)
        self._sites.moved.connect(self._choose)
        self._sites.opened.connect(lambda _: self.take_up(""))
        body.insertWidget(2, self._sites)
        self._tabs, self.panes = Tabs(), dict[str, LazyPane]()
        for name, tab in TABS.items():
            self.panes[name] = LazyPane(partial(tab.make, shell, self.focus))
            self._tabs.add(name, tab.title, self.panes[name], tab.under)
        self._tabs.turned.connect(lambda: self.panes[self._tabs.current].refresh())
        body.addWidget(self._tabs, 1)

    @property
    def chapter(self) -> str:
        return CHAPTERS.get(self._tabs.current, "customers")

    def open(self, partner_id: int, contract_id: int, tab: str) -> None:
        self._partner_id, self._contract_id = partner_id, contract_id
        self.refresh(tab or "history")
        (self.panes[self._tabs.current].start_at or self._tabs).setFocus()

    def refresh(self, tab: str = "") -> None:
        customer = self.focus.customer = overview(self.shell.office, self._partner_id)
        partner, views = customer.partner, customer.contracts
        wanted = (view for view in views if view.supply.contract.id == self._contract_id)
        self.focus.chosen = next(wanted, views[0] if views else None)
        self.part(QLabel, "name").setText(partner.full_name + " †" * bool(partner.died))
        phone = partner.phone or partner.mobile
        details = f"Kunde {partner.number}", str(partner.address), phone, partner.email
        self.part(QLabel, "details").setText(" · ".join(filter(None, details)))
        with QSignalBlocker(self._sites):
            self._sites.show_sites(views, self.focus.chosen)
        for widget in self._common:
            widget.setVisible(bool(views))
        self._show_balance(views)
        self._show_notices(views)
        self._show_tabs(tab or self._tabs.current)

    def take_up(self, key: str, *, ask: bool = False) -> None:
        """Deal with an Anliegen, or with none, list them. It may `ask` which contract is meant."""
        views = [v for v in self.focus.customer.contracts if concerns.applies(key, v)]
        if ask and key and concerns.is_for_one_contract(key) and views:
            if len(views) > 1:
                self._ask_for_contract(key, views)
                return
            self._sites.select(lambda view: view is views[0])
        self.shell.guarded(partial(self._take_up, key) if key else self._list_concerns)()

    def _take_up(self, key: str) -> None:
        if not concerns.applies(key, self.focus.chosen):
            raise Refused(
                f"„{all_concerns()[key].job}“ geht hier nicht. „Anliegen“ zeigt, was möglich ist."
            )
        concerns.take_up(self.shell, self.focus, key)

    def _list_concerns(self) -> None:
        view = self.focus.chosen
        whose = about(view.supply) if view else self.focus.customer.partner.full_name
        offered = [key for key in all_concerns() if concerns.applies(key, view)]
        dialog = ConcernList(self.shell.top, whose, offered)
        dialog.chosen.connect(self.take_up)
        dialog.open()

    def _ask_for_contract(self, key: str, views: list[ContractView]) -> None:
        def go_on(contract_id: int) -> None:
            self._sites.select(lambda view: view.supply.contract.id == contract_id)
            self.take_up(key)

        today, name = self.shell.office.today, self.focus.customer.partner.full_name
        lines = {v.supply.contract.id: facts.contract_line(v.supply, today) for v in views}
        items = [Choice("contract", "Lieferstelle", lines)]
        dialog = self.shell.ask(
            all_concerns()[key].job, items, itemgetter("contract"), "Weiter", name
        )
        dialog.succeeded.connect(go_on)

    def _choose(self) -> None:
        if view := self._sites.current:
            self.focus.chosen, self._contract_id = view, view.supply.contract.id
            self._show_tabs(self._tabs.current)

    def _show_notices(self, views: list[ContractView]) -> None:
        office = self.shell.office
        urgent, lines = list[str](), facts.customer_notices(self.focus.customer)
        for view in views:
            key = view.supply.contract.id
            whose = f"{view.supply.contract.number}: " if len(views) > 1 else ""
            cut, complaints = open_case(office, key), [c for c, _ in list_complaints(office, key)]
            if cut and (step := facts.urgent_step(case_of(office, key))):
                urgent.append(whose + step)
            lines += (whose + line for line in facts.alerts(view, office.today, cut, complaints))
        lines = [*urgent, *lines, *([] if views else ["Dieser Kunde hat noch keinen Vertrag."])]
        if len(lines) > MOST_NOTICES + 1:
            lines[MOST_NOTICES:] = [f"… und {len(lines) - MOST_NOTICES} weitere Hinweise"]
        say(self.part(QLabel, "alerts"), "\n".join(lines), "alarm" if urgent else "banner")

    def _show_tabs(self, wanted: str) -> None:
        view = self.focus.chosen
        wanted = wanted if view or wanted in WITHOUT_CONTRACT else "master"
        for name, tab in TABS.items():
            offered = tab.applies(view) if view else name in WITHOUT_CONTRACT
            self._tabs.offer(name, name == wanted or bool(offered))
        self._tabs.turn_to(wanted)
        self.panes[wanted].refresh()

    def _show_balance(self, views: list[ContractView]) -> None:
        """Show that of all contracts, in red only if some of it is overdue."""
        widget, balance = self.part(QLabel, "balance"), total(v.account.balance for v in views)
        overdue = any(view.account.overdue() for view in views)
        text = f"{'Offen' if balance > 0 else 'Guthaben'}: {german.euro(abs(balance))}"
        say(widget, text if balance else "Nichts offen" if views else "")
        restyle(widget, "tone", "bad" if overdue and balance > 0 else "good" if balance < 0 else "")
