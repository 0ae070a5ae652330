"""Comparing the tariffs for a consumption."""

from decimal import Decimal

from ewdesk.actions.contracts import quotes
from ewdesk.actions.contracts.quotes import Quote
from ewdesk.gui.base.fields import Flag, Number, between
from ewdesk.gui.base.form import Form
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money

USUAL_KWH = Decimal(3000)


class QuotesPane(ListPane[Quote]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Quote]] = [
            Column("Tarif", lambda quote: quote.tariff.name, wide=True),
            money("Erstes Jahr", lambda quote: quote.cost),
            money("Abschlag", lambda quote: quote.abschlag),
            money("Nach der Erstlaufzeit", lambda quote: quote.later),
            Column("Laufzeit", lambda quote: quote.term, wide=True),
            Column("Hinweis", lambda quote: quote.note, wide=True),
        ]
        super().__init__(
            shell,
            Table("Tarifvergleich", columns, "Bitte einen Jahresverbrauch eingeben.", wrap=True),
        )
        self.form, sane = Form(self, shell.office.today), between(0, 100_000_000)
        self.body.insertWidget(
            0,
            self.form.panel(
                [Number("kwh", "Jahresverbrauch", USUAL_KWH, unit="kWh", check=sane)],
                [Number("kwh_nt", "dazu im NT", unit="kWh", check=sane)],
                [Flag("heat_pump", "Wärmepumpe mit eigenem Zähler")],
            ),
        )
        self.form.edited.connect(lambda _: self.refresh())
        self.add("Vergleich drucken", self._print)
        self.add_for_row(
            "Preisblatt",
            lambda quote: shell.preview(
                "Preisblatt", quotes.print_prices(shell.office, quote.tariff)
            ),
            default=True,
        )

    def refresh(self) -> None:
        values = self.form.current()
        self.table.show_rows(
            quotes.compare(self.shell.office, values["kwh"], values["kwh_nt"], values["heat_pump"])
            if values["kwh"]
            else []
        )

    def _print(self) -> None:
        values = self.form.values()
        kwh = (values["kwh"] or Decimal(0)) + (values["kwh_nt"] or 0)
        self.shell.preview(
            "Tarifvergleich", quotes.print_quotes(self.shell.office, kwh, list(self.table.rows))
        )
