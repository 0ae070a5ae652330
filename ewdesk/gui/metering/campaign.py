"""Kampagne: what is in, what is missing, and what is in doubt."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QProgressBar

from ewdesk.actions.contracts.changes import supply_of
from ewdesk.actions.metering import campaigns
from ewdesk.actions.metering.districts import MeterToRead, Pick
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.campaigns import Campaign, ReadingState
from ewdesk.gui.base.fields import Choice, Day, Text, Values
from ewdesk.gui.base.form import Form, Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box, label, menu_button, row
from ewdesk.gui.metering import meters, visits
from ewdesk.gui.metering.choices import district_choices, paged, place_columns

_TONES = {ReadingState.DOUBTFUL: "warn", ReadingState.IN: "muted", ReadingState.ESTIMATED: "muted"}


def _history(place: MeterToRead) -> str:
    objection = place.objection.label if place.objection else ""
    return "; ".join(filter(None, (str(place.visit), objection)))


class CampaignPane(ListPane[MeterToRead]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[MeterToRead]] = [
            *place_columns(),
            Column("Stand", lambda place: place.standing.label),
            Column("Zuletzt", _history, wide=True),
        ]
        table = Table("Kampagne", columns, tone=lambda place: _TONES.get(place.standing, ""))
        super().__init__(shell, table)
        self._campaigns: dict[int, Campaign] = {}
        self._which = Choice("campaign", "Kampagne", {})
        self._district = Choice("district", "Bezirk", {})
        standing = Choice(
            "standing", "Stand", {None: "alle", **dict(ReadingState.labels().items())}
        )
        self.form = Form(self, shell.office.today)
        self.form.edited.connect(lambda _: self._show())
        self._filter = filter_box("Name, Straße oder Zähler", self._list)
        self._bar, self._sums = QProgressBar(), label(role="strong", wrap=False)
        self._bar.setTextVisible(False)
        self._bar.setAccessibleName("Abgelesen")
        self._bar.setFixedHeight(10)
        choices = self.form.panel([self._which], [self._district], [standing])
        self.body.insertLayout(0, row(choices, self._filter, grow=0))
        self.body.insertLayout(1, row(self._sums, self._bar, grow=1))
        own = [
            ("Neue Kampagne …", self._start),
            ("Abschließen …", self._close),
            ("Wieder öffnen", self._reopen),
        ]
        self.buttons.addWidget(menu_button("Kampagne", [(t, shell.guarded(a)) for t, a in own]))
        self.add("Ableseliste drucken", self._print)
        self.add_for_row("Stand erfassen …", self._enter, default=True)
        trouble = [(text, partial(self._on_row, do)) for text, do in visits.COMMANDS]
        self.add_menu_for_rows("Vor Ort", trouble)
        self.link_contract(lambda p: p.contract.id, "meters", default=False)

    def refresh(self) -> None:
        self._campaigns = {each.id: each for each in campaigns.list_campaigns(self.shell.office)}
        self._which.offer(
            {k: c.name + " (abgeschlossen)" * bool(c.closed) for k, c in self._campaigns.items()}
            or {None: "noch keine"}
        )
        self._district.offer(district_choices(self.shell.office))
        self._show()

    def _chosen(self) -> Campaign:
        if campaign := self._campaigns.get(self._which.read()):
            return campaign
        raise Refused("Bitte beginnen Sie zuerst eine Kampagne: „Kampagne › Neue Kampagne“.")

    def _show(self) -> None:
        for widget in (self._bar, self._sums):
            widget.setVisible(bool(self._campaigns))
        if self._campaigns:
            counts = campaigns.tally(self.shell.office, self._chosen(), self._district.read())
            whole = sum(counts.values())
            self._bar.setRange(0, max(1, whole))
            self._bar.setValue(counts[ReadingState.IN] + counts[ReadingState.ESTIMATED])
            parts = (
                f"{text}: {german.number(counts[key])}"
                for key, text in ReadingState.labels().items()
            )
            day = german.day(self._chosen().day)
            self._sums.setText(
                f"{german.number(whole)} Zähler zum {day}   ·   {'   ·   '.join(parts)}"
            )
        self._list()

    def _list(self) -> None:
        if not self._campaigns:
            self.table.empty = (
                "Mit „Kampagne › Neue Kampagne“ beginnen Sie die Ablesung zu einem Stichtag. "
                "Danach "
                "sehen Sie hier, welche Stände vorliegen und welche fehlen."
            )
            self.table.show_rows()
            return
        values, self.table.empty = self.form.current(), "Kein Zähler passt zu dieser Auswahl."
        pick = Pick(
            district_id=values["district"], standing=values["standing"], text=self._filter.text()
        )
        load = partial(campaigns.places, self.shell.office, self._chosen())
        self.table.show_rows(source=paged(load, pick))

    def _start(self) -> None:
        office = self.shell.office
        terms = office.rules().terms.billing

        def start(values: Values) -> str:
            name = values["name"] or f"Ablesung zum {german.day(values['day'])}"
            campaign = campaigns.start_campaign(office, name, values["day"], values["everyone"])
            self._which.offer({campaign.id: name})
            return f"„{name}“ läuft. Als Nächstes: Karten unter „Briefe“, oder eine Tour."

        whom = {False: "Verträge, die dann abgerechnet werden", True: "alle Verträge"}
        items: list[Item] = [
            Day("day", "Stichtag", campaigns.usual_day(terms, office.today), required=True),
            Choice("everyone", "Abzulesen sind", whom),
            Text("name", "Name", hint="Ablesung zum Stichtag"),
            Note(
                f"Es zählt jeder Stand ab {terms.projection_days} Tagen vor dem Stichtag. Zähler "
                "mit "
                "Lastgang bleiben außen vor.",
                role="muted",
            ),
        ]
        self.shell.ask("Neue Kampagne", items, start, "Beginnen")

    def _close(self) -> None:
        office, campaign = self.shell.office, self._chosen()
        counts = campaigns.tally(office, campaign)
        self.shell.confirm(
            "Kampagne abschließen",
            f"„{campaign.name}“ abschließen? Fehlende Stände: {counts[ReadingState.MISSING]}, "
            "auffällige: "
            f"{counts[ReadingState.DOUBTFUL]}. Stände und Touren können Sie weiterhin einlesen.",
            "Abschließen",
            lambda: campaigns.close_campaign(office, campaign),
        )

    def _reopen(self) -> None:
        campaigns.close_campaign(self.shell.office, self._chosen(), closed=False)
        self.shell.finish()

    def _print(self) -> None:
        office, key, district = self.shell.office, self._chosen().id, self._district.read()
        self.shell.work(
            "Die Ableseliste wird erstellt",
            lambda _: campaigns.print_list(office, key, district),
            self.shell.finish,
        )

    def _enter(self, place: MeterToRead) -> None:
        meters.enter_reading(self.shell, supply_of(self.shell.office, place.contract.id))

    def _on_row(self, command: Callable[[Shell, Supply], object]) -> None:
        command(self.shell, supply_of(self.shell.office, self.table.selected[0].contract.id))
