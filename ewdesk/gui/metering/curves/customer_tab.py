"""A customer's load curve, and the Abrechnungsinformation."""

from datetime import date

from PySide6.QtWidgets import QComboBox

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.billing import information
from ewdesk.actions.metering.curves import curves
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import month_end
from ewdesk.domain.base.quarter_hours import days, quarters
from ewdesk.domain.billing.intervals import mean_price
from ewdesk.domain.customers.curves import Quality, Quarters, figure
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Choice, Day, Flag, Values
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import button, column, label, row
from ewdesk.gui.metering.curves.chart import CurveChart, spots
from ewdesk.gui.metering.curves.imports import read_curves
from ewdesk.gui.metering.meters import REMOTE


class CurvePane(Pane):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        super().__init__()
        self._shell, self._focus = shell, focus
        self._months: list[date] = []
        self._days: list[date] = []
        self._month, self._day = QComboBox(), QComboBox()
        for box, name in ((self._month, "Monat"), (self._day, "Tag")):
            box.setAccessibleName(name)
            box.setMinimumWidth(150)
        self._month.activated.connect(lambda _: self._load())
        self._day.activated.connect(lambda _: self._draw())
        self._summary = label(role="muted")
        self.chart = CurveChart("Lastgang", "Für diesen Vertrag gibt es keinen Lastgang.")
        self.chart.chosen.connect(self._turn_to)
        self._save = button("Als Tabelle …", self._export)
        read = button("Einlesen …", lambda: read_curves(shell, focus.view.supply.contract.id))
        head = row(self._month, self._day, self._summary, read, self._save, grow=2)
        column(head, self.chart, on=self, grow=1).setContentsMargins(0, 8, 0, 0)

    def refresh(self) -> None:
        shown = self._month.currentText()
        self._months = curves.months_of(self._shell.office, self._focus.view.supply.contract)
        self._month.clear()
        self._month.addItems(list(map(german.month, self._months)))
        self._month.setCurrentText(shown)
        for widget in (self._month, self._day, self._save):
            widget.setVisible(bool(self._months))
        if self._months:
            self._load()
        else:
            self._summary.clear()
            self.chart.show_spots(())

    def _load(self) -> None:
        supply, month = self._focus.view.supply, self._months[self._month.currentIndex()]
        end = max(month, supply.contract.start, min(month_end(month), self._shell.office.today))
        self._curve, prices = curves.curve_of(self._shell.office, supply.contract, month, end)
        self._prices = prices if supply.tariff(self._focus.customer.rules, end).dynamic else None
        self._days = list(days(*self._curve.period))
        self._day.clear()
        self._day.addItems(["alle Tage", *map(german.day, self._days)])
        self._draw()

    @property
    def _period(self) -> tuple[date, date]:
        index = self._day.currentIndex()
        return (self._days[index - 1],) * 2 if index else self._curve.period

    def _turn_to(self, day: date) -> None:
        """Turn from the month to a day, and back."""
        self._day.setCurrentIndex(0 if self._day.currentIndex() else self._days.index(day) + 1)
        self._draw()

    def _draw(self) -> None:
        span = quarters(*self._period)
        self.chart.show_spots(spots(self._curve, self._prices, *self._period))
        self._summary.setText(
            _summary(self._curve.part(span), self._prices and self._prices.part(span))
        )

    def _export(self) -> None:
        save_table(self._shell, self._focus.view, self._period)


def _summary(curve: Quarters, prices: Quarters | None) -> str:
    mean = mean_price(curve.values, prices) if prices else None
    lacking, substitutes = len(curve.span) - curve.firm, curve.quality.count(Quality.SUBSTITUTE)
    parts = (
        german.kwh(figure(sum(curve.values))),
        "" if mean is None else f"Börsenpreis im Mittel {german.number(mean, 2)} ct/kWh",
        german.count(substitutes, "Ersatzwert", "Ersatzwerte") if substitutes else "",
        german.count(lacking, "Wert fehlt", "Werte fehlen") if lacking else "",
    )
    return " · ".join(filter(None, parts))


def curve_pane(shell: Shell, focus: Focus) -> Pane:
    return CurvePane(shell, focus)


def save_table(shell: Shell, view: ContractView, period: tuple[date, date] | None = None) -> None:
    """Save the quarter hours as a table, by default those of the latest bill."""
    supply = view.supply
    latest = (supply.bills[-1].start, supply.bills[-1].end) if supply.bills else None
    start, end = period or latest or (supply.contract.first_unbilled, shell.office.today)

    def save(values: Values) -> None:
        name = (
            f"Lastgang {supply.contract.number} {german.period(values['start'], values['end'])}.csv"
        )
        if path := files.ask_save(
            shell.top, "Lastgang speichern", name, "CSV (*.csv);;Excel (*.xlsx)"
        ):
            shell.work(
                "Der Lastgang wird gespeichert",
                lambda _: curves.save_intervals(
                    shell.office, supply, values["start"], values["end"], path
                ),
                lambda _: shell.tell(f"Gespeichert: {path}"),
            )

    items: list[Item] = [
        Day("start", "Von", start, required=True),
        Day("end", "Bis", end, required=True),
        Note("Jede Viertelstunde mit Verbrauch, Status und Börsenpreis.", role="muted"),
    ]
    shell.ask(
        "Lastgang als Tabelle", items, lambda values: values, "Speichern …", about(supply)
    ).succeeded.connect(save)


def set_metering(shell: Shell, view: ContractView) -> None:
    supply = view.supply
    meter = supply.meter_on(date.max)

    def hint(values: Values) -> str:
        if values["by_curve"]:
            return "Wer fernausgelesen wird, erhält sie jeden Monat (§ 40b Abs. 3 EnWG)."
        return (
            "Wer seine Rechnungen elektronisch erhält, bekommt sie halbjährlich, auf Wunsch "
            "vierteljährlich (§ 40b Abs. 2 EnWG)."
        )

    items: list[Item] = [
        Flag("by_curve", REMOTE, bool(meter and meter.load_curve)),
        Choice(
            "information_months",
            "Abrechnungsinformation",
            curves.INFORMATION,
            supply.contract.information_months,
            when=lambda values: not values["by_curve"],
        ),
        Note(lambda values: f"Die Abrechnungsinformation ist kostenlos. {hint(values)}"),
    ]
    shell.ask(
        "Fernauslesung und Information",
        items,
        lambda values: curves.set_metering(
            shell.office, supply, values["by_curve"], values["information_months"] or 0
        ),
        about=about(supply),
    )


def write_information(shell: Shell, view: ContractView) -> None:
    items: list[Item] = [
        Day("end", "Bis zum", information.last_month_end(shell.office.today), required=True),
        Flag("estimate", "Fehlende Stände schätzen"),
        Note("Der Brief nennt Verbrauch und Kosten. Er fordert kein Geld.", role="muted"),
    ]
    shell.ask(
        "Abrechnungsinformation",
        items,
        lambda values: information.issue(
            shell.office, view.supply.contract.id, values["end"], estimate=values["estimate"]
        ),
        "Schreiben",
        about(view.supply),
    )
