"""Bezirke: which meters a reader walks, and in which order."""

from functools import partial

from ewdesk.actions.metering import districts
from ewdesk.actions.metering.districts import UNASSIGNED, MeterToRead, Pick, Street
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.metering.campaigns import District
from ewdesk.gui.base.fields import Choice, Flag, Text, Values, Whole
from ewdesk.gui.base.form import Form, Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import Action, filter_box, menu_button, row
from ewdesk.gui.metering.choices import paged, place_columns


class DistrictPane(ListPane[MeterToRead]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[MeterToRead]] = [
            Column("Nr.", lambda place: place.stop.position or None, str, order="position"),
            *place_columns(),
            Column("Hinweis für den Ableser", lambda place: place.stop.hint, wide=True),
        ]
        super().__init__(shell, Table("Laufweg", columns, several=True))
        self._districts: dict[int, District] = {}
        self._which = Choice("district", "Bezirk", {}, width=300)
        self.form = Form(self, shell.office.today)
        self.form.edited.connect(lambda _: self._list())
        self._filter = filter_box("Name, Straße oder Zähler", self._list)
        self.body.insertLayout(0, row(self.form.panel([self._which]), None, self._filter))
        own: list[tuple[str, Action]] = [
            ("Neuer Bezirk …", partial(self._name, None)),
            ("Umbenennen …", lambda: self._name(self._chosen())),
            ("Auflösen …", self._dissolve),
        ]
        self.buttons.addWidget(menu_button("Bezirk", [(t, shell.guarded(a)) for t, a in own]))
        self.add("Straßen aufnehmen …", self._add_streets)
        self.add_for_row("Früher", partial(self._shift, -1), lambda place: place.stop.position > 1)
        self.add_for_row("Später", partial(self._shift, 1), lambda place: place.stop.position)
        self.add_for_row("Verschieben …", self._move)
        self.add_for_row("Hinweis …", self._hint, default=True)

    def refresh(self) -> None:
        self._districts = {each.id: each for each in districts.list_districts(self.shell.office)}
        self._which.offer(self._names())
        self._list()

    def _names(self) -> dict[int, str]:
        return {key: each.name for key, each in self._districts.items()} | {
            UNASSIGNED: "ohne Bezirk"
        }

    def _chosen(self) -> District:
        if district := self._districts.get(self._which.read()):
            return district
        raise Refused("Bitte zuerst einen Bezirk wählen oder mit „Bezirk › Neuer Bezirk“ anlegen.")

    def _list(self) -> None:
        pick = Pick(district_id=self._which.read(), text=self._filter.text())
        empty = pick.district_id and not pick.text
        self.table.empty = (
            "Füllen Sie den Bezirk mit „Straßen aufnehmen“." if empty else "Kein Zähler."
        )
        self.table.show_rows(source=paged(partial(districts.walk, self.shell.office), pick))

    def _name(self, known: District | None) -> None:
        def save(values: Values) -> None:
            saved = districts.save_district(self.shell.office, values["name"], known)
            self._which.offer({saved.id: saved.name})

        name = Text("name", "Name", known.name if known else "", required=True)
        self.shell.ask("Bezirk umbenennen" if known else "Neuer Bezirk", [name], save)

    def _dissolve(self) -> None:
        district = self._chosen()
        self.shell.confirm(
            "Bezirk auflösen",
            f"„{district.name}“ auflösen? Seine Zähler stehen dann unter „ohne Bezirk“, und der "
            "Laufweg geht verloren.",
            "Auflösen",
            lambda: districts.dissolve(self.shell.office, district),
        )

    def _add_streets(self) -> None:
        office, district = self.shell.office, self._chosen()
        streets = Table[Street](
            "Straßen",
            [
                Column("Straße", lambda street: street.name, wide=True),
                Column("Ort", lambda street: street.town),
                Column("Lieferstellen", lambda street: len(street.houses), german.number),
            ],
            "Jede Lieferstelle gehört schon zu einem Bezirk.",
            several=True,
        )
        streets.setMinimumHeight(340)
        streets.show_rows(districts.free_streets(office))

        def add(values: Values) -> None:
            districts.add_streets(office, district.id, streets.selected, values["by_sides"])

        items: list[Item] = [
            streets,
            Note("Mit Strg oder Umschalt markieren Sie mehrere Straßen.", role="muted"),
            Flag("by_sides", "Ungerade Hausnummern hin, gerade zurück"),
        ]
        dialog = self.shell.ask("Straßen aufnehmen", items, add, "Aufnehmen", district.name)
        streets.opened.connect(lambda _: dialog.advance())
        streets.setFocus()

    def _shift(self, step: int, place: MeterToRead) -> None:
        site, stop = place.location.id, place.stop
        districts.move(
            self.shell.office, [site], stop.district_id or UNASSIGNED, stop.position + step
        )
        self._list()
        index = self.table.model().index(0, 0).parent()
        while all(
            p.location.id != site for p in self.table.rows
        ) and self.table.model().canFetchMore(index):
            self.table.model().fetchMore(index)
        self.table.select(lambda other: other.location.id == site)

    def _move(self, place: MeterToRead) -> None:
        sites = [each.location.id for each in self.table.selected]
        items: list[Item] = [
            Choice("to", "In den Bezirk", self._names(), place.stop.district_id),
            Whole("position", "An die Nr.", unit="leer: ans Ende", when=lambda v: v["to"]),
        ]
        self.shell.ask(
            "Verschieben",
            items,
            lambda v: districts.move(self.shell.office, sites, v["to"], v["position"]),
            "Verschieben",
            german.count(len(sites), "Lieferstelle", "Lieferstellen"),
        )

    def _hint(self, place: MeterToRead) -> None:
        self.shell.ask(
            "Hinweis für den Ableser",
            [
                Text(
                    "hint", "Hinweis", place.stop.hint, hint="Keller links, Schlüssel beim Nachbarn"
                )
            ],
            lambda values: districts.set_hint(self.shell.office, place.location.id, values["hint"]),
            about=str(place.location.address),
        )
