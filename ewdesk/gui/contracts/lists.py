"""The lists of complaints, market notices and ending terms."""

from ewdesk.actions.contracts import complaints, market, tasks
from ewdesk.domain.base import german
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.gui.base import files
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.contracts.complaints import complaints_table


def all_complaints_pane(shell: Shell) -> Pane:
    pane = ListPane(
        shell, complaints_table(shell, named=True), lambda: complaints.list_complaints(shell.office)
    )
    pane.link_contract(lambda row: row[0].contract_id, "complaints")
    return pane


def market_pane(shell: Shell) -> Pane:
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


def ending_terms_pane(shell: Shell) -> Pane:
    columns: list[Column[tuple[TariffChoice, str]]] = [
        Column("Erstlaufzeit bis", lambda row: row[0].first_term_end),
        Column("Kunde", lambda row: row[1], wide=True),
    ]
    table = Table("Laufzeiten", columns, "In den nächsten zwei Monaten endet keine Erstlaufzeit.")
    pane = ListPane(shell, table, lambda: tasks.ending_terms(shell.office))
    pane.link_contract(lambda row: row[0].contract_id)
    return pane
