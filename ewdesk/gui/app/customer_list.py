"""The list of customers."""

from functools import partial

from ewdesk.actions.customers import partners
from ewdesk.actions.customers.partners import SearchHit
from ewdesk.domain.base import german
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box, say
from ewdesk.gui.contracts.new_contract import new_contract
from ewdesk.gui.contracts.order import take_order
from ewdesk.gui.customers.partner import edit_partner


class CustomersPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Kunden")
        self.add_button("Kunde ohne Vertrag …", lambda: edit_partner(shell, None))
        self.add_button("Neuer Auftrag …", lambda: take_order(shell))
        self.add_new("Neuer Kunde mit Vertrag …", lambda: new_contract(shell, None))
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
        self.add_pane(pane)

    def refresh(self) -> None:
        office, text = self.shell.office, self.filter.text()
        say(self.subtitle, german.count(partners.count_customers(office, text), "Kunde", "Kunden"))
        self.table.empty = (
            "Nichts gefunden."
            if text
            else (
                "Noch kein Kunde. Legen Sie den ersten an, oder lesen Sie unter „Übernahme“ eine "
                "Tabelle ein."
            )
        )
        self.table.show_rows(source=partial(partners.find_customers, office, text))
