"""Tarife: the prices, and changing them for running contracts."""

from functools import partial

from ewdesk.gui.base.pane import LazyPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.contracts.amendments import AmendmentPane, objections_pane
from ewdesk.gui.contracts.lists import ending_terms_pane
from ewdesk.gui.contracts.quotes import QuotesPane
from ewdesk.gui.contracts.runs import GridFeePane
from ewdesk.gui.tariffs.pane import TariffsPane


class TariffsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell, "Tarife", "Es gelten die Nettopreise. Gestellte Rechnungen behalten ihre Preise."
        )
        tariffs = TariffsPane(shell)

        def new() -> None:
            shell.go("tariffs/list")
            tariffs.new_tariff()

        self.add_button("Aus Datei …", tariffs.import_file)
        self.add_new("Neuer Tarif …", new)
        self.add_tab("list", "Tarife", tariffs)
        self.add_tab("quotes", "Tarifvergleich", LazyPane(partial(QuotesPane, shell)))
        under = "Preisänderung"
        self.add_tab("amendments", "Änderungen", LazyPane(partial(AmendmentPane, shell)), under)
        self.add_tab("objections", "Widersprüche", LazyPane(partial(objections_pane, shell)), under)
        self.add_tab("grid_fees", "Netzentgelte", LazyPane(partial(GridFeePane, shell)))
        self.add_tab("terms", "Laufzeiten", LazyPane(partial(ending_terms_pane, shell)))
