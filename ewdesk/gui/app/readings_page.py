"""Ablesung: doubtful readings, and the tabs of the reading season."""

from ewdesk.actions.metering import readings
from ewdesk.actions.metering.meters import find_meter
from ewdesk.actions.metering.readings import Doubt
from ewdesk.domain.base import german
from ewdesk.gui.base.fields import Code, Values
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.billing import correction
from ewdesk.gui.billing.campaign_runs import EstimatePane, ReadingLetterPane
from ewdesk.gui.metering import meters
from ewdesk.gui.metering.campaign import CampaignPane
from ewdesk.gui.metering.districts import DistrictPane
from ewdesk.gui.metering.entry import FastEntry
from ewdesk.gui.metering.meter_tests import CalibrationPane, tests_pane
from ewdesk.gui.metering.tours import ToursPane
from ewdesk.gui.operation.takeover import TOPICS, choose_file


def _doubts(shell: Shell) -> ListPane[Doubt]:
    table = Table[Doubt](
        "Auffällige Zählerstände",
        [
            Column("Zähler", lambda doubt: doubt.meter.label(doubt.reading.register)),
            Column("Kunde", lambda doubt: doubt.supply.partner.full_name),
            Column("Datum", lambda doubt: doubt.reading.day),
            Column("Stand", lambda doubt: doubt.reading.value, german.number),
            Column("Befund", lambda doubt: doubt.reading.finding, wide=True),
        ],
        (
            "Kein Stand wartet auf eine Prüfung. Ein auffälliger Stand hält die Rechnung an, bis "
            "Sie ihn bestätigen, berichtigen oder verwerfen."
        ),
        wrap=True,
    )
    pane = ListPane(shell, table, lambda: readings.doubts(shell.office))
    pane.add_for_row(
        "Berichtigen …", lambda d: meters.correct(shell, d.meter, d.reading), default=True
    )
    pane.add_for_row("Bestätigen …", lambda doubt: meters.accept(shell, doubt.reading))
    pane.add_for_row("Verwerfen …", lambda doubt: meters.discard(shell, doubt.reading))
    pane.link_contract(lambda d: d.supply.contract.id, "meters", default=False)
    return pane


class ReadingsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Ablesung", "Zählerstände einholen, erfassen und prüfen.")
        self.add_button("Liste einlesen …", lambda: choose_file(shell, TOPICS["readings"]))
        self.add_button("Zählerstand erfassen …  F2", self._enter, key="F2")
        self.add_button(
            "Karten erfassen  F3", lambda: shell.go("readings/entry"), primary=True, key="F3"
        )
        self.add_tab("doubts", "Auffällige Stände", _doubts(shell))
        self.add_tab("entry", "Schnellerfassung", FastEntry(shell))
        self.add_tab("campaign", "Kampagne", CampaignPane(shell))
        self.add_tab("letters", "Briefe", ReadingLetterPane(shell))
        self.add_tab("tours", "Touren", ToursPane(shell))
        self.add_tab("estimates", "Schätzen", EstimatePane(shell))
        self.add_tab("districts", "Bezirke", DistrictPane(shell))
        self.add_tab("calibration", "Eichfrist", CalibrationPane(shell))
        self.add_tab("tests", "Befundprüfung", tests_pane(shell, correction.faulty_meter))

    def _enter(self) -> None:
        def find(values: Values) -> object:
            return find_meter(self.shell.office, values["meter"])

        dialog = self.shell.ask(
            "Zählerstand erfassen", [Code("meter", "Zählernummer", required=True)], find, "Weiter"
        )
        dialog.succeeded.connect(lambda found: meters.enter_reading(self.shell, *found))
