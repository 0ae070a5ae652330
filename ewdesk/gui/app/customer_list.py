"""Kunden: the list of customers, and what concerns many of them."""

from functools import partial

from ewdesk.actions.customers import partners
from ewdesk.actions.customers.partners import SearchHit
from ewdesk.domain.base import german
from ewdesk.gui.base.pane import LazyPane, ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box, say
from ewdesk.gui.contracts.lists import all_complaints_pane, market_pane
from ewdesk.gui.contracts.new_customer import new_customer
from ewdesk.gui.contracts.orders import orders_pane
from ewdesk.gui.contracts.runs import MergePane


class CustomersPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Kunden")
        self.add_new("Neuer Kunde …  Strg+N", lambda: new_customer(shell))
        self.table = Table[SearchHit](
            "Kunden",
            [
                Column("Kunde", lambda found: found.partner.number, order="number"),
                Column("Name", lambda found: found.partner.full_name, wide=True, order="name"),
                Column(
                    "Anschrift",
                    lambda found: str(found.partner.address),
                    wide=True,
                    order="address",
                ),
                Column("Verträge", lambda found: ", ".join(c.number for c in found.contracts)),
                Column(
                    "Telefon",
                    lambda found: found.partner.phone or found.partner.mobile,
                    order="phone",
                ),
            ],
        )
        pane = ListPane(shell, self.table)
        self.filter = filter_box("Liste eingrenzen", self.refresh)
        pane.buttons.addWidget(self.filter)
        pane.add_for_row(
            "Öffnen", lambda found: shell.open_customer(found.partner.id), default=True
        )
        self.add_tab("list", "Kunden", pane)
        self.add_tab("orders", "Aufträge", LazyPane(partial(orders_pane, shell)))
        self.add_tab("complaints", "Beschwerden", LazyPane(partial(all_complaints_pane, shell)))
        self.add_tab("market", "Meldungen", LazyPane(partial(market_pane, shell)))
        self.add_tab("merge", "Serienbrief", LazyPane(partial(MergePane, shell)))

    def refresh(self) -> None:
        office, text = self.shell.office, self.filter.text()
        say(self.subtitle, german.count(partners.count_customers(office, text), "Kunde", "Kunden"))
        self.table.empty = (
            "Nichts gefunden."
            if text
            else (
                "Noch kein Kunde. Legen Sie den ersten an, oder lesen Sie unter Einstellungen › "
                "Betrieb › Übernahme eine Tabelle ein."
            )
        )
        self.table.show_rows(source=partial(partners.find_customers, office, text))
        super().refresh()
