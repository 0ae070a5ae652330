"""Wallbox: every sale by its step, the Einmalzahlungen outstanding, and what is on offer."""

from functools import partial

from ewdesk.actions.wallbox import sales
from ewdesk.actions.wallbox.sales import Outstanding, Sale
from ewdesk.domain.base.users import Role
from ewdesk.domain.wallbox import Milestone
from ewdesk.gui.base.pane import LazyPane, ListPane, Page, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.wallbox import dialogs
from ewdesk.gui.wallbox.catalogue import catalogue_pane


def _next_step(sale: Sale) -> str:
    box = sale.wallbox
    return box.pending.label if box.pending else "rückabgewickelt" if box.unwound else "in Betrieb"


def _sales(shell: Shell) -> Pane:
    order = [*Milestone, None]

    def rows() -> list[Sale]:
        return sorted(sales.sales(shell.office), key=lambda sale: order.index(sale.wallbox.pending))

    columns: list[Column[Sale]] = [
        Column("Bestellt", lambda sale: sale.wallbox.sold),
        Column("Kunde", lambda sale: sale.customer, wide=True),
        Column("Nächster Schritt", _next_step, wide=True),
        money("Offen", lambda sale: sale.unpaid or None),
        Column("Eigentümer", lambda sale: sale.owner),
        Column("Gewährleistung bis", lambda sale: sale.wallbox.warranty_end),
    ]
    table = Table(
        "Wallboxen",
        columns,
        "Noch keine Wallbox. Sie wird mit dem Tarif bestellt, zu dem sie gehört.",
        lambda sale: "" if sale.wallbox.pending or sale.unpaid else "muted",
        wrap=True,
    )
    pane = ListPane(shell, table, rows)
    pane.add_for_row(
        "Nächster Schritt …",
        lambda sale: (step := sale.wallbox.pending) and dialogs.STEPS[step](shell, sale),
        lambda sale: sale.wallbox.pending,
    )
    pane.link_contract(lambda sale: sale.wallbox.contract_id, "wallbox")
    return pane


def _einmalzahlungen(shell: Shell) -> Pane:
    columns: list[Column[Outstanding]] = [
        Column("Kunde", lambda row: row.customer, wide=True),
        Column("Lieferende", lambda row: row.last_day),
        money("Einmalzahlung", lambda row: row.amount),
        Column("Stand", lambda row: "berechnet, offen" if row.invoiced else "noch zu berechnen"),
    ]
    table = Table("Einmalzahlungen", columns, "Keine Einmalzahlung steht aus.")
    pane = ListPane(shell, table, lambda: sales.outstanding(shell.office))
    pane.add_for_row(
        "Berechnen …",
        lambda row: dialogs.invoice_payoff(shell, sales.sales(shell.office, row.contract_id)[0]),
        lambda row: not row.invoiced,
    )
    pane.link_contract(lambda row: row.contract_id, "wallbox")
    return pane


class WallboxPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Wallbox", "Von der Bestellung bis zur Einmalzahlung.")
        self.add_tab("sales", "Verkäufe", _sales(shell))
        self.add_tab("payoffs", "Einmalzahlungen", _einmalzahlungen(shell))
        if shell.office.role is not Role.COUNTER:
            self.add_tab("catalogue", "Angebot", LazyPane(partial(catalogue_pane, shell)))
