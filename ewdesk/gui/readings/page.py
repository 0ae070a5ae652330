"""Ablesung: entering readings by meter number, and clearing the doubtful ones."""

from ewdesk.actions import readings
from ewdesk.actions.readings import Doubt
from ewdesk.domain import german
from ewdesk.gui.customer import meters
from ewdesk.gui.kit.fields import Code, Values
from ewdesk.gui.kit.pane import ListPane, Page
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.table import Column, Table
from ewdesk.gui.takeover import TOPICS, choose_file


class ReadingsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell,
            "Ablesung",
            "Auffällige Stände halten die Rechnung an, bis Sie sie bestätigen, berichtigen oder "
            "verwerfen.",
        )
        self.add_button("Liste einlesen …", lambda: choose_file(shell, TOPICS["readings"]))
        self.add_button("Zählerstand erfassen …", self._enter, True, "F2")
        table = Table[Doubt](
            "Auffällige Zählerstände",
            [
                Column("Zähler", lambda doubt: doubt.meter.label(doubt.reading.register)),
                Column("Kunde", lambda doubt: doubt.supply.partner.full_name),
                Column("Datum", lambda doubt: doubt.reading.day),
                Column("Stand", lambda doubt: doubt.reading.value, german.number),
                Column("Befund", lambda doubt: doubt.reading.finding, wide=True),
            ],
            "Kein Stand wartet auf eine Prüfung.",
            wrap=True,
        )
        pane = ListPane(shell, table, lambda: readings.doubts(shell.office))
        pane.add_for_row(
            "Berichtigen …", lambda d: meters.correct(shell, d.meter, d.reading), default=True
        )
        pane.add_for_row("Bestätigen", lambda doubt: meters.accept(shell, doubt.reading))
        pane.add_for_row("Verwerfen …", lambda doubt: meters.discard(shell, doubt.reading))
        pane.add_for_row(
            "Zum Kunden", lambda d: shell.open_contract(d.supply.contract.id, "meters")
        )
        self.add_pane(pane)

    def _enter(self) -> None:
        def find(values: Values) -> object:
            return readings.find_meter(self.shell.office, values["meter"])

        dialog = self.shell.ask(
            "Zählerstand erfassen", [Code("meter", "Zählernummer", required=True)], find, "Weiter"
        )
        dialog.succeeded.connect(lambda found: meters.enter_reading(self.shell, *found))
