"""The list of orders, and confirming or declining one."""

from functools import partial

from ewdesk.actions.app.overview import overview
from ewdesk.actions.contracts import orders
from ewdesk.actions.operation.undo import taking_back
from ewdesk.domain.base import german
from ewdesk.domain.contracts.orders import Order, OrderState
from ewdesk.domain.customers.partners import Partner
from ewdesk.gui.base.fields import Choice, Text
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.undo import offer_undo
from ewdesk.gui.contracts.new_contract import guide_contract, known_site, known_terms

Row = tuple[Order, Partner]


def _is_open(row: Row) -> bool:
    return row[0].state is OrderState.OPEN


def _confirm(shell: Shell, row: Row) -> None:
    office, order = shell.office, row[0]
    customer = overview(office, order.partner_id)
    known = known_terms(order.tariff_id, order.devices, order.options, order) | {
        "load_curve": customer.rules.tariffs[order.tariff_id].dynamic,
        "malo": order.malo,
        "meter": order.meter,
        "opening": order.opening,
        "opening_nt": order.opening_nt,
        "start": orders.expected_start(customer.rules, order, office.today),
    }
    if order.address != customer.partner.address:
        known |= known_site(order.address)
    guide_contract(
        shell,
        customer,
        "Auftrag bestätigen",
        "Bestätigen",
        partial(orders.confirm_order, office, order.id),
        known=known,
        remark=f"Anfangsstand von der Übergabe am {german.day(order.handover)}"
        if order.handover and order.opening is not None
        else "",
    )


def _decline(shell: Shell, row: Row) -> None:
    items: list[Item] = [
        Choice(
            "withdrawn",
            "Der Auftrag wird",
            {False: "von uns abgelehnt", True: "vom Kunden zurückgenommen"},
        ),
        Text("reason", "Grund", required=True, hint="steht im Brief an den Kunden"),
    ]
    shell.ask(
        "Auftrag nicht ausführen",
        items,
        lambda v: orders.decline_order(shell.office, row[0].id, v["reason"], v["withdrawn"]),
        "Brief schreiben",
        row[1].full_name,
    )


def orders_pane(shell: Shell) -> Pane:
    columns: list[Column[Row]] = [
        Column("Vom", lambda row: row[0].received),
        Column("Kunde", lambda row: row[1].full_name, wide=True),
        Column("Lieferstelle", lambda row: str(row[0].address), wide=True),
        Column("Anlass", lambda row: "Wechsel" if row[0].switch else "Einzug"),
        Column("Gewünscht ab", lambda row: row[0].wished),
        Column("Bestätigen bis", lambda row: row[0].confirm_by if _is_open(row) else None),
        Column("Stand", lambda row: row[0].state.label),
    ]
    table = Table(
        "Aufträge",
        columns,
        "Kein Auftrag. „Neuer Kunde“ nimmt einen Einzug oder Wechsel auf.",
        lambda row: "" if _is_open(row) else "muted",
    )
    pane = ListPane(shell, table, lambda: orders.list_orders(shell.office))
    pane.add_for_row("Bestätigen …", partial(_confirm, shell), _is_open, default=True)
    pane.add_for_row("Ablehnen …", partial(_decline, shell), _is_open)
    offer_undo(
        pane,
        lambda row: taking_back.target_of(shell.office, row[0]),
        lambda row: f"Auftrag von {row[1].full_name}",
    )
    pane.add_for_row("Auftrag öffnen", lambda row: shell.show_document(row[0].document_id or 0))
    pane.add_for_row(
        "Zum Kunden", lambda row: shell.open_customer(row[1].id, row[0].contract_id or 0)
    )
    return pane
