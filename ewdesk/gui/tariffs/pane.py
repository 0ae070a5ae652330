"""Tarife: the list, and the chosen tariff's prices, net beside gross."""

from decimal import Decimal

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.tariffs.dynamic_sheet import issue_sheet
from ewdesk.domain.base import german
from ewdesk.domain.base.money import gross_price
from ewdesk.domain.tariffs import hours
from ewdesk.domain.tariffs.tariff import Price, Tariff, tariff_warnings
from ewdesk.domain.tariffs.units import Unit
from ewdesk.gui.base import files
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import button, column, label, row, say
from ewdesk.gui.tariffs import dialogs
from ewdesk.gui.tariffs.time_dialogs import edit_modules, edit_off_peak

SAMPLE_PRICES = (
    "Das sind noch die Preise der Vorlage. Bitte berichtigen, dann „Preise stimmen“ drücken."
)


def _figure(value: Decimal) -> str:
    return german.number(value, at_least=2)


def describe(tariff: Tariff) -> str:
    term = (
        german.count(tariff.first_term_months, "Monat", "Monate")
        if tariff.first_term_months
        else ""
    )
    term = f"bis {german.day(tariff.first_term_until)}" if tariff.first_term_until else term
    parts = [
        f"Kürzel {tariff.code}",
        "Umlagen kommen hinzu" if tariff.levies_added else "Umlagen sind enthalten",
        ("Ersatzversorgung" if tariff.ersatzversorgung else "Grundversorgung")
        if tariff.grundversorgung
        else f"Kündigungsfrist {german.count(tariff.notice_months, 'Monat', 'Monate')}",
        f"Erstlaufzeit {term}" if term else "",
        f"Preisgarantie bis {german.day(tariff.guarantee_until)}" if tariff.guarantee_until else "",
        f"Wallbox für {german.euro(tariff.wallbox.gross)}" if tariff.wallbox else "",
        f"NT: {hours.written(tariff.off_peak)}" if tariff.off_peak else "",
        tariff.note,
    ]
    return " · ".join(filter(None, parts))


class TariffsPane(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.tariffs = Table[tuple[Tariff, int]](
            "Tarife",
            [
                Column("Tarif", lambda row: row[0].name, wide=True),
                Column("Verträge", lambda row: row[1], german.number),
            ],
            "Noch kein Tarif. „Neuer Tarif“ bietet fertige Preisblätter als Vorlage.",
            wrap=True,
        )
        self.tariffs.setFixedWidth(290)
        self.tariffs.moved.connect(self._show)
        self.prices = Table[Price](
            "Preise",
            [
                Column("Preis", lambda price: price.name, wide=True),
                Column("Bedingung", lambda price: price.conditions, wide=True),
                Column("Ab", lambda price: price.start),
                Column(
                    "Netto", lambda price: None if price.unit is Unit.SPOT else price.net, _figure
                ),
                Column("Brutto", self._gross, _figure),
                Column("Einheit", lambda price: price.unit.row.name),
            ],
            tone=self._tone,
            wrap=True,
        )
        pane = ListPane(shell, self.prices)
        pane.add("Preis hinzufügen …", lambda: dialogs.edit_price(shell, self._tariff, None))
        pane.add_for_row(
            "Neuer Preis ab …",
            lambda price: dialogs.edit_price(shell, self._tariff, price, successor=True),
        )
        pane.add_for_row(
            "Berichtigen …",
            lambda price: dialogs.edit_price(shell, self._tariff, price),
            default=True,
        )
        pane.add_for_row("Entfernen …", self._remove_price)
        self._name = label(role="heading")
        self._facts = label(role="muted")
        self._warning = label(role="banner")
        self._sheet = button(
            "Informationsblatt", lambda: shell.do(lambda: issue_sheet(shell.office, self._tariff))
        )
        self._off_peak = button("Schwachlastzeiten …", lambda: edit_off_peak(shell, self._tariff))
        self._checked = button(
            "Preise stimmen", lambda: shell.do(self._confirm_prices), primary=True
        )
        head = row(
            self._name,
            self._checked,
            self._sheet,
            self._off_peak,
            button("§ 14a …", lambda: edit_modules(shell, self._tariff)),
            button("Bedingungen …", lambda: dialogs.edit_tariff(shell, self._tariff)),
            button("Löschen …", self._delete),
            grow=0,
        )
        self._detail = QWidget()
        column(head, self._facts, self._warning, pane, on=self._detail, grow=3)
        row(self.tariffs, self._detail, on=self, grow=1).setContentsMargins(0, 8, 0, 0)
        self.start_at = self.tariffs
        self._rates = shell.office.rules().rates

    def new_tariff(self) -> None:
        dialogs.new_tariff(self.shell, self._select)

    def refresh(self) -> None:
        self._rates = self.shell.office.rules().rates
        self.tariffs.show_rows(tariffs.list_tariffs(self.shell.office))
        self._show()

    @property
    def _tariff(self) -> Tariff:
        return self.tariffs.selected[0][0]

    def _select(self, tariff: Tariff) -> None:
        self.tariffs.select(lambda row: row[0].id == tariff.id)

    def _show(self) -> None:
        self._detail.setEnabled(bool(self.tariffs.selected))
        tariff = self._tariff if self.tariffs.selected else Tariff(code="", name="")
        self._in_force = tariff.prices_on(self.shell.office.today)
        order = list(dict.fromkeys(price.history for price in tariff.prices))
        self._name.setText(tariff.name)
        self._checked.setVisible(tariff.unchecked)
        self._sheet.setVisible(tariff.dynamic)
        self._off_peak.setVisible(tariff.has_off_peak_price or bool(tariff.off_peak))
        self.prices.empty = (
            "Noch kein Preis. Legen Sie Grundpreis und Arbeitspreis an." if tariff.id else ""
        )
        say(self._facts, describe(tariff) if tariff.id else "")
        warnings = [*tariff_warnings(tariff), *([SAMPLE_PRICES] if tariff.unchecked else [])]
        say(self._warning, "\n".join(warnings) if tariff.id else "")
        self.prices.show_rows(
            sorted(tariff.prices, key=lambda p: (order.index(p.history), p.start))
        )
        if self.prices.current and self._tone(self.prices.current) == "muted":
            self.prices.select(lambda price: price in self._in_force)

    def _confirm_prices(self) -> None:
        tariffs.save_tariff(self.shell.office, replace(self._tariff, unchecked=False), self._tariff)

    def _gross(self, price: Price) -> Decimal | None:
        if price.unit is Unit.SPOT:
            return None
        return (
            price.gross
            if price.gross is not None
            else gross_price(price.net, self._rates.vat_on(price.start))
        )

    def _tone(self, price: Price) -> str:
        if price.start > self.shell.office.today:
            return "accent"
        return "" if price in self._in_force else "muted"

    def _remove_price(self, price: Price) -> None:
        before = self._tariff
        after = replace(before, prices=tuple(other for other in before.prices if other != price))
        question = (
            f"„{price.name}“ ab {german.day(price.start)} entfernen? Das wirkt auf alle Tage, die "
            "noch nicht abgerechnet sind."
        )
        self.shell.confirm(
            "Preis entfernen",
            question,
            "Entfernen",
            lambda: tariffs.save_tariff(self.shell.office, after, before),
        )

    def _delete(self) -> None:
        tariff = self._tariff
        self.shell.confirm(
            "Tarif löschen",
            f"„{tariff.name}“ mit allen Preisen löschen?",
            "Löschen",
            lambda: tariffs.delete_tariff(self.shell.office, tariff),
        )

    def import_file(self) -> None:
        if path := files.ask_open(self, "Tarif einlesen", "Tarife (*.toml)"):
            tariffs.import_tariffs(self.shell.office, [path])
            self.shell.finish(f"{path.name} ist übernommen.")
