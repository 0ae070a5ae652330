"""The sections of the tab Smart Meter."""

from datetime import date
from decimal import Decimal

from PySide6.QtWidgets import QComboBox

from ewdesk.actions.metering.curves import curves, inbox, prices
from ewdesk.actions.metering.curves.curves import Coverage
from ewdesk.actions.metering.curves.inbox import Received
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.quarter_hours import month_quarters
from ewdesk.domain.customers.curves import PriceMonth, Quarters, Transmission
from ewdesk.domain.utility.utility import Operator
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label
from ewdesk.gui.metering.curves import imports
from ewdesk.gui.metering.curves.chart import CurveChart, spots

MONTHS_OFFERED = 37


def _lacking(count: int) -> str:
    return (
        german.count(count, "Viertelstunde fehlt", "Viertelstunden fehlen")
        if count
        else "vollständig"
    )


class CurvesPane(ListPane[Coverage]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Coverage]] = [
            Column("Vertrag", lambda row: row.supply.contract.number),
            Column("Kunde", lambda row: row.supply.partner.full_name, wide=True),
            Column("Marktlokation", lambda row: row.supply.location.malo),
            Column("Tarif", lambda row: row.tariff),
            Column("kWh", lambda row: row.kwh, lambda kwh: german.number(kwh, 1)),
            Column("Lastgang", lambda row: _lacking(row.lacking)),
            Column("Abgerechnet", lambda row: row.billed),
        ]
        empty = (
            "In diesem Monat hat kein Vertrag einen Lastgang. Lesen Sie die Dateien des "
            "Messstellenbetreibers ein."
        )
        table = Table(
            "Lastgänge", columns, empty, lambda row: "bad" if row.lacking and not row.billed else ""
        )
        super().__init__(shell, table, lambda: curves.coverage(shell.office, self._month))
        first = shell.office.today.replace(day=1)
        self._months = [add_months(first, -back) for back in range(MONTHS_OFFERED)]
        self._choice = QComboBox()
        self._choice.setAccessibleName("Monat")
        self._choice.addItems(list(map(german.month, self._months)))
        self._choice.setCurrentIndex(1)
        self._choice.activated.connect(lambda _: self.refresh())
        self.buttons.addWidget(self._choice)
        self.add("MSCONS einlesen …", lambda: imports.read_mscons(shell), primary=True)
        self.add("MSCONS-Ordner …", lambda: imports.read_mscons(shell, folder=True))
        self.add("Lastgang-Tabelle …", lambda: imports.read_curves(shell))
        self.add_for_row(
            "Lastgang ansehen",
            lambda row: shell.open_contract(row.supply.contract.id, "curve"),
            default=True,
        )

    @property
    def _month(self) -> date:
        return self._months[self._choice.currentIndex()]


class PricesPane(ListPane[PriceMonth]):
    def __init__(self, shell: Shell) -> None:
        def lacking(row: PriceMonth) -> int:
            return len(month_quarters(row.month)) - row.firm

        def cents(per_mwh: Decimal) -> str:
            return f"{german.number(per_mwh / 10, 2)} ct/kWh"

        columns: list[Column[PriceMonth]] = [
            Column("Monat", lambda row: row.month, german.month),
            Column("Mittel, netto", lambda row: row.mean, cents),
            Column("Preise", lambda row: _lacking(lacking(row)), wide=True),
        ]
        empty = (
            "Noch keine Börsenpreise. Laden Sie die Großhandelspreise für Deutschland/Luxemburg "
            "bei www.smard.de als CSV herunter, und lesen Sie die Datei ein."
        )
        table = Table("Börsenpreise", columns, empty, lambda row: "warn" if lacking(row) else "")
        super().__init__(shell, table, lambda: prices.list_prices(shell.office))
        self.chart = CurveChart("Börsenpreise", "")
        self.body.addWidget(self.chart, 1)
        self.add("Börsenpreise einlesen …", lambda: imports.read_prices(shell), primary=True)
        self.add("Ganzer Monat", self._draw)
        self.buttons.addWidget(label("Ein Klick ins Diagramm zeigt den Tag.", "muted", wrap=False))
        table.moved.connect(self._draw)
        self.chart.chosen.connect(self._draw)

    def _draw(self, day: date | None = None) -> None:
        row = self.table.current
        series = Quarters.unpacked(row.month, row.values) if row else None
        self.chart.show_spots(
            spots(None, series, *((day, day) if day else series.period)) if series else ()
        )


def _content(record: Transmission) -> str:
    return "Zählerstand" if record.reading_id else "Lastgang oder Menge"


class MessagesPane(ListPane[Received]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Received]] = [
            Column("Eingelesen", lambda row: row.record.day),
            Column("Nachricht oder Datei", lambda row: row.record.reference),
            Column("Lieferstelle", lambda row: str(row.location.address), wide=True),
            Column("Marktlokation", lambda row: row.location.malo),
            Column("Inhalt", lambda row: _content(row.record)),
            Column("Von", lambda row: row.record.start),
            Column("Bis", lambda row: row.record.end),
            Column("Storniert", lambda row: row.record.cancelled),
        ]
        empty = "Noch ist keine Nachricht des Messstellenbetreibers eingelesen."
        table = Table(
            "Nachrichten", columns, empty, lambda row: "muted" if row.record.cancelled else ""
        )
        super().__init__(shell, table, lambda: inbox.list_transmissions(shell.office))
        self.add_for_row("Zurücknehmen …", self._withdraw, lambda row: not row.record.cancelled)

    def _withdraw(self, row: Received) -> None:
        self.shell.confirm(
            "Messwerte zurücknehmen",
            (
                f"Die Werte aus „{row.record.reference}“ für {row.location.address} gelten dann "
                "nicht mehr."
            ),
            "Zurücknehmen",
            lambda: inbox.withdraw_transmission(self.shell.office, row.record),
        )


class RegistersPane(ListPane[tuple[Operator, bool]]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[tuple[Operator, bool]]] = [
            Column("Netzbetreiber", lambda row: row[0].name or "ohne Angabe", wide=True),
            Column("Codenummer", lambda row: row[0].code),
            Column("1.8.1 ist", lambda row: "NT" if row[1] else "HT"),
            Column("1.8.2 ist", lambda row: "HT" if row[1] else "NT"),
        ]
        super().__init__(
            shell, Table("Zählwerke", columns), lambda: curves.grid_operators(shell.office)
        )
        self.add_for_row("HT und NT tauschen …", self._swap, default=True)

    def _swap(self, row: tuple[Operator, bool]) -> None:
        operator, swapped = row
        self.shell.confirm(
            "HT und NT tauschen",
            f"Bei diesem Netzbetreiber ist 1.8.1 dann {'HT' if swapped else 'NT'}. Das gilt für "
            "alles, was Sie ab jetzt einlesen; erfasste Stände bleiben, wie sie sind.",
            "Tauschen",
            lambda: curves.swap_registers(self.shell.office, operator, not swapped),
        )
