"""Ablesung: doubtful readings, and the tabs of the reading season."""

from collections.abc import Callable
from functools import partial

from ewdesk.actions.metering import readings
from ewdesk.actions.metering.meters import find_meter
from ewdesk.actions.metering.readings import Doubt
from ewdesk.domain.base import german
from ewdesk.domain.base.users import Right
from ewdesk.gui.app import smart_meters
from ewdesk.gui.base.fields import Code, Values
from ewdesk.gui.base.pane import LazyPane, ListPane, Page, Pane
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
        enter = self.add_button("Zählerstand erfassen …  F2", self._enter, primary=True)
        self.keys["reading"] = enter.click
        self.add_tab("entry", "Schnellerfassung", FastEntry(shell))
        self.add_tab("doubts", "Auffällige Stände", _doubts(shell))
        sections: dict[str, dict[str, tuple[str, Callable[[Shell], Pane]]]] = {
            "Jahresablesung": {
                "campaign": ("Kampagne", CampaignPane),
                "letters": ("Briefe", ReadingLetterPane),
                "tours": ("Touren", ToursPane),
                "estimates": ("Schätzen", EstimatePane),
                "districts": ("Bezirke", DistrictPane),
            },
            "Smart Meter": {
                "curves": ("Lastgänge", smart_meters.CurvesPane),
                "prices": ("Börsenpreise", smart_meters.PricesPane),
                "messages": ("Nachrichten", smart_meters.MessagesPane),
                "registers": ("Zählwerke", smart_meters.RegistersPane),
            },
            "Zähler": {
                "calibration": ("Eichfrist", CalibrationPane),
                "tests": ("Befundprüfung", lambda s: tests_pane(s, correction.faulty_meter)),
            },
        }
        if not shell.office.may(Right.SEE_ACCOUNTS):
            del sections["Smart Meter"]
        for under, own in sections.items():
            for name, (title, make) in own.items():
                self.add_tab(name, title, LazyPane(partial(make, shell)), under)

    def _enter(self) -> None:
        def find(values: Values) -> object:
            return find_meter(self.shell.office, values["meter"])

        dialog = self.shell.ask(
            "Zählerstand erfassen", [Code("meter", "Zählernummer", required=True)], find, "Weiter"
        )
        dialog.succeeded.connect(lambda found: meters.enter_reading(self.shell, *found))
