"""The Verträge page and its tabs."""

from ewdesk.actions.contracts import complaints, market, tasks
from ewdesk.actions.wallbox import sales
from ewdesk.actions.wallbox.sales import Sale
from ewdesk.domain.base import german
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.gui.base import files
from ewdesk.gui.base.pane import ListPane, Page, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.contracts.amendments import AmendmentPane, objections_pane
from ewdesk.gui.contracts.complaints import complaints_table
from ewdesk.gui.contracts.order import take_order
from ewdesk.gui.contracts.orders import orders_pane
from ewdesk.gui.contracts.quotes import QuotesPane
from ewdesk.gui.contracts.runs import GridFeePane, MergePane


def _wallboxes(shell: Shell) -> Pane:
    def rows() -> list[Sale]:
        return sorted(sales.sales(shell.office), key=lambda sale: sale.wallbox.pending is None)

    columns: list[Column[Sale]] = [
        Column("Verkauft", lambda sale: sale.wallbox.sold),
        Column("Kunde", lambda sale: sale.customer, wide=True),
        Column(
            "Nächster Schritt",
            lambda sale: step.label if (step := sale.wallbox.pending) else "",
            wide=True,
        ),
        Column("Eigentümer", lambda sale: sale.owner),
        Column("Gewährleistung bis", lambda sale: sale.wallbox.warranty_end),
    ]
    table = Table(
        "Wallboxen",
        columns,
        "Noch keine Wallbox verkauft. Das geht beim Kunden, im Menü „Vertrag“.",
        lambda sale: "" if sale.wallbox.pending else "muted",
        wrap=True,
    )
    pane = ListPane(shell, table, rows)
    pane.link_contract(lambda sale: sale.wallbox.contract_id, "wallbox")
    return pane


def _complaints(shell: Shell) -> Pane:
    pane = ListPane(
        shell, complaints_table(shell, named=True), lambda: complaints.list_complaints(shell.office)
    )
    pane.link_contract(lambda row: row[0].contract_id, "complaints")
    return pane


def _market(shell: Shell) -> Pane:
    def export() -> None:
        if path := files.ask_save(
            shell.top, "Meldungen speichern", f"Meldungen {shell.office.today}.csv", "CSV (*.csv)"
        ):
            count = german.count(market.export_due(shell.office, path), "Meldung", "Meldungen")
            shell.finish(f"{count} gespeichert: {path}")

    columns: list[Column[market.ListedNotice]] = [
        Column("Meldung", lambda row: row[0].event.label),
        Column("Termin", lambda row: row[0].day),
        Column("MaLo-ID", lambda row: row[1].location.malo),
        Column("Kunde", lambda row: row[1].partner.full_name, wide=True),
        Column("Netzbetreiber", lambda row: row[1].location.grid_operator.name, wide=True),
        Column("Übergeben", lambda row: row[0].reported),
    ]
    table = Table(
        "Meldungen",
        columns,
        "Nichts ist an- oder abzumelden.",
        lambda row: "muted" if row[0].reported else "",
    )
    pane = ListPane(shell, table, lambda: market.list_notices(shell.office))
    pane.add("Fällige als CSV übergeben …", export)
    pane.link_contract(lambda row: row[0].contract_id)
    return pane


def _terms(shell: Shell) -> Pane:
    columns: list[Column[tuple[TariffChoice, str]]] = [
        Column("Erstlaufzeit bis", lambda row: row[0].first_term_end),
        Column("Kunde", lambda row: row[1], wide=True),
    ]
    table = Table("Laufzeiten", columns, "In den nächsten zwei Monaten endet keine Erstlaufzeit.")
    pane = ListPane(shell, table, lambda: tasks.ending_terms(shell.office))
    pane.link_contract(lambda row: row[0].contract_id)
    return pane


class ContractsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell,
            "Verträge",
            "Aufträge, Meldungen und alles, was viele Verträge zugleich betrifft.",
        )
        self.add_new("Neuer Auftrag …", lambda: take_order(shell))
        self.add_tab("orders", "Aufträge", orders_pane(shell))
        self.add_tab("quotes", "Tarifvergleich", QuotesPane(shell))
        self.add_tab("wallboxes", "Wallboxen", _wallboxes(shell))
        self.add_tab("complaints", "Beschwerden", _complaints(shell))
        self.add_tab("market", "Meldungen", _market(shell))
        self.add_tab("terms", "Laufzeiten", _terms(shell))
        self.add_tab("amendments", "Preise und Bedingungen", AmendmentPane(shell))
        self.add_tab("objections", "Widersprüche", objections_pane(shell))
        self.add_tab("grid_fees", "Netzentgelte", GridFeePane(shell))
        self.add_tab("merge", "Serienbrief", MergePane(shell))
