"""The tab Stammdaten."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from ewdesk.domain.customers.contracts import Contract
from ewdesk.gui.app.customer import facts
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import FactList, button, card, row, scrolling
from ewdesk.gui.customers import contract, location, partner
from ewdesk.gui.metering import meters


class MasterData(Pane):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        super().__init__()
        self._shell, self._focus = shell, focus
        self._lists = FactList(), FactList(), FactList()

        def others() -> list[Contract]:
            return [view.supply.contract for view in focus.customer.contracts]

        actions: list[dict[str, Callable[[], object]]] = [
            {
                "Kundendaten …": lambda: partner.edit_partner(shell, focus.customer.partner),
                "Zusammenführen …": lambda: partner.merge(shell, focus.customer.partner),
            },
            {
                "Vertragsdaten …": lambda: contract.edit_contract(
                    shell, focus.view.supply, others()
                ),
                "Tarif und Geräte …": lambda: contract.edit_choice(shell, focus.view.supply),
            },
            {
                "Lieferstelle …": lambda: location.edit_location(shell, focus.view.supply.location),
                "Zählerdaten …": lambda: meters.edit_meter(shell, focus.view.supply),
            },
        ]
        self._cards = [
            card(
                title,
                shown,
                None,
                row(*(button(text, shell.guarded(run)) for text, run in own.items()), None),
            )
            for title, shown, own in zip(
                ("Kunde", "Vertrag", "Lieferstelle"), self._lists, actions, strict=True
            )
        ]
        holder = QWidget()
        layout = row(on=holder)
        for each in self._cards:
            layout.addWidget(each, 1)
        row(scrolling(holder), on=self).setContentsMargins(0, 8, 0, 0)

    def refresh(self) -> None:
        customer, view, today = self._focus.customer, self._focus.chosen, self._shell.office.today
        self._lists[0].show_facts(facts.partner_facts(customer.partner))
        for each in self._cards[1:]:
            each.setVisible(view is not None)
        if view:
            self._lists[1].show_facts(facts.contract_facts(view.supply, customer.rules, today))
            self._lists[2].show_facts(facts.site_facts(view.supply, today))
