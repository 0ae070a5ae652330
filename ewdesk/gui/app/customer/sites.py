"""The table of a customer's Lieferstellen. Its chosen row is the contract that is worked on."""

from datetime import date

from ewdesk.actions.app.overview import ContractView
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.table import Column, Table, money

ROW_HEIGHT, MOST_ROWS = 28, 4


def _address(view: ContractView) -> str:
    supply, site = view.supply, view.supply.location.address
    end = supply.contract.last_day
    parts = site.street_line, site.addition, f"bis {german.day(end)}" if end else ""
    return ", ".join(filter(None, parts))


def _meter(view: ContractView) -> str:
    contract = view.supply.contract
    day = max(contract.start, min(view.account.today, contract.last_day or date.max))
    return meter.number if (meter := view.supply.meter_on(day)) else ""


def _tone(view: ContractView) -> str:
    return "bad" if view.account.overdue() else "muted" if view.supply.contract.fully_billed else ""


class Sites(Table[ContractView]):
    def __init__(self, focus: Focus) -> None:
        columns: list[Column[ContractView]] = [
            Column("Vertrag", lambda view: view.supply.contract.number),
            Column("Lieferstelle", _address, wide=True),
            Column("Tarif", lambda v: v.supply.tariff(focus.customer.rules, v.account.today).name),
            Column("Zähler", _meter),
            money("Abschlag", lambda view: latest_amount(view.supply.plans) or None),
            money("Offen", lambda view: max(view.account.balance, ZERO) or None),
            money("Guthaben", lambda view: max(-view.account.balance, ZERO) or None),
        ]
        super().__init__("Lieferstellen", columns, tone=_tone)

    def show_sites(self, views: list[ContractView], chosen: ContractView | None) -> None:
        self.show_rows(views)
        self.select(lambda view: view is chosen)
        head = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        self.setFixedHeight(head + ROW_HEIGHT * min(len(views), MOST_ROWS))
        self.setVisible(bool(views))
