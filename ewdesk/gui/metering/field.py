"""A tour on the laptop, in large type. It needs its file, and no database."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ewdesk.actions.metering import tours
from ewdesk.actions.metering.tours import TourFile
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.metering.tours import Call, Finding, Found, results
from ewdesk.domain.metering.typing_errors import Slip, all_fit
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import Dialog, FormDialog, Step
from ewdesk.gui.base.fields import Code, Number, Password, Text, Values, not_negative
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import Action, column, label, row, say, shortcut
from ewdesk.gui.metering import dials
from ewdesk.gui.metering.dials import ENTER, ESCAPE, Dials, KeyEdit, key_button

TOURS = "ewdesk-Tour (*.ewtour);;Alle Dateien (*)"
PHOTOS = "Fotos (*.jpg *.jpeg *.png);;Alle Dateien (*)"
LARGE = "* { font-size: 15pt; } QLabel[role='title'] { font-size: 24pt; }"


def ask_passphrase(parent: QWidget | None, path: Path, confirm: str) -> FormDialog:
    """Ask for a tour's passphrase. The dialog succeeds with the opened file."""
    passphrase = Password("passphrase", "Kennwort", required=True)
    dialog = FormDialog(
        parent,
        date.today(),
        "Tour öffnen",
        [Step("", [passphrase])],
        lambda values: tours.open_tour(path, values["passphrase"]),
        confirm=confirm,
        about=path.name,
    )
    dialog.open()
    return dialog


def choose_tour(parent: QWidget, day: date | None) -> None:
    if path := files.ask_open(parent, "Tour öffnen", TOURS):
        dialog = ask_passphrase(parent, path, "Öffnen")
        dialog.succeeded.connect(lambda file: FieldView(parent, file, day).start())


class FieldView(Dialog):
    """The reader's view of a tour. Without `day`, the date follows the clock."""

    def __init__(self, parent: QWidget | None, file: TourFile, day: date | None) -> None:
        super().__init__(parent, f"Tour {file.route.name} – ewdesk")
        self.file, self._day, self.call = file, day, file.route.calls[0]
        self._results = results(file.findings)
        self.setStyleSheet(LARGE)
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.search = KeyEdit("search", "Suchen", self._search_key, 15)
        self.search.setPlaceholderText("Zähler, Name, Straße (F3)")
        self.table = Table[Call](
            "Laufweg",
            [
                Column("Lieferstelle", lambda call: call.address.rsplit(", ", 1)[0], wide=True),
                Column("Stand", self._mark),
            ],
            tone=lambda call: {"offen": "", "erfasst": "good"}.get(self._mark(call), "warn"),
        )
        self.table.setSortingEnabled(False)
        self.table.verticalHeader().setDefaultSectionSize(42)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setFixedWidth(400)
        self.table.show_rows(file.route.calls)
        self.table.setColumnWidth(1, 140)
        self.table.moved.connect(lambda: self._turn_to(self.table.current or self.call))
        self._count, self._address = label(role="strong"), label(role="title")
        self._name, self._meter, self._hint = label(), label(role="title"), label(role="info")
        self._so_far, self._status = label(role="strong"), label(role="info")
        self.dials = Dials(self._judge, self._read, 26, office=False)
        self.dials.left.connect(self._show)
        work = column(
            self._address,
            self._name,
            self._meter,
            self._hint,
            self.dials,
            self._so_far,
            None,
            self._status,
            *self._buttons(),
        )
        layout = row(column(self._count, self.search, self.table), work, on=self, grow=1)
        self.search.setFixedWidth(400)
        layout.setSpacing(24)
        layout.setContentsMargins(16, 14, 20, 16)
        shortcut(self, "F3", self.search.take_focus)
        self.resize(1340, 720)

    def start(self) -> None:
        self.open()
        self.setWindowState(Qt.WindowState.WindowMaximized)
        self._turn_to(self._next_open(0) or self.call)
        self._show()
        warnings = {
            "Ein Eintrag ist unlesbar, etwa nach einem Stromausfall. Bitte prüfen Sie den zuletzt "
            "abgelesenen Zähler.": self.file.unreadable,
            f"Die Uhr dieses Laptops zeigt den {german.day(self.today)}. Bitte zuerst stellen.": (
                self.today < self.file.route.day
            ),
        }
        say(self._status, "\n".join(text for text, holds in warnings.items() if holds), "banner")

    @property
    def today(self) -> date:
        return self._day or date.today()

    def reject(self) -> None:
        if not self._is_unsaved():
            super().reject()

    def _buttons(self) -> list[Any]:
        def key(text: str, keys: str, action: Action) -> QWidget:
            return key_button(f"{text} {keys}", self._guarded(action), keys)

        events = row(
            key("Kein Zugang", "F5", lambda: self._finish(Found.NO_ACCESS)),
            key("Zutritt verweigert", "F6", lambda: self._finish(Found.REFUSED)),
            key("Zähler gewechselt", "F7", self._exchanged),
        )
        others = row(
            key("Notiz", "F8", self._note),
            key("Foto", "F9", self._photo),
            key_button("Zurück", lambda: self._step(-1), "PgUp"),
            key_button("Weiter", lambda: self._step(1), "PgDown"),
            key_button("Schließen", self.reject),
        )
        return [events, others]

    def _guarded(self, action: Action) -> Action:
        def run() -> None:
            try:
                action()
            except Refused as refusal:
                self.dials.complain(str(refusal))

        return run

    def _mark(self, call: Call) -> str:
        if not (result := self._results.get(call.meter_id)):
            return "offen"
        return "erfasst" if result.kind in (Found.READ, Found.EXCHANGED) else "kein Zugang"

    def _next_open(self, start: int) -> Call | None:
        calls = self.file.route.calls
        return next((c for c in (*calls[start:], *calls) if c.meter_id not in self._results), None)

    def _is_unsaved(self) -> bool:
        if self.dials.is_typed:
            self.dials.complain(
                "Dieser Stand ist nicht gespeichert. Enter speichert, Esc verwirft."
            )
        return self.dials.is_typed

    def _turn_to(self, call: Call) -> None:
        if call is not self.call and not self._is_unsaved():
            self.call = call
            self._show()
        if self.table.current is not self.call:
            self.table.select(lambda other: other is self.call)

    def _step(self, by: int) -> None:
        calls = self.file.route.calls
        self._turn_to(calls[(calls.index(self.call) + by) % len(calls)])

    def _search_key(self, key: str) -> bool:
        """Handle a key in the search, which goes on from the meter on view."""
        calls, words = self.file.route.calls, german.folded(self.search.text()).split()
        if key == ENTER:
            after = calls.index(self.call) + 1
            ordered = (*calls[after:], *calls[:after])
            exact = (c for c in calls if [german.folded(c.number)] == words)
            texts = ((c, german.folded(f"{c.number} {c.name} {c.address}")) for c in ordered)
            loose = (c for c, text in texts if all(word in text for word in words))
            if not (found := next(exact, None) or next(loose, None)):
                say(self._status, "Das steht nicht auf dieser Tour.", "banner")
                self.search.selectAll()
                return True
            self._turn_to(found)
        if key in (ENTER, ESCAPE):
            self.dials.focus()
        return key in (ENTER, ESCAPE)

    def _show(self) -> None:
        call = self.call
        self._address.setText(call.address)
        self._name.setText(call.name)
        self._meter.setText(f"Zähler {call.number}")
        say(self._hint, call.hint)
        self.dials.expect(call.registers)
        self.dials.focus()
        self._sum_up()

    def _sum_up(self) -> None:
        key, calls = self.call.meter_id, self.file.route.calls
        own = [f for f in self.file.findings if f.meter_id == key]
        shown = [f for f in own if f.kind in (Found.NOTE, Found.PHOTO) or f is self._results[key]]
        say(self._so_far, f"Gespeichert: {'; '.join(map(str, shown[-4:]))}" if shown else "")
        self._count.setText(f"{len(self._results)} von {len(calls)} · {german.day(self.today)}")
        self.table.viewport().update()

    def _keep(self, kind: Found, **content: Any) -> None:
        finding = Finding(meter_id=self.call.meter_id, day=self.today, kind=kind, **content)
        tours.note_down(self.file, finding)
        self._results = results(self.file.findings)
        say(self._status, f"Gespeichert für Zähler {self.call.number}: {finding}", "info")
        self._sum_up()

    def _finish(self, kind: Found, **content: Any) -> None:
        self._keep(kind, **content)
        self._show()
        if following := self._next_open(self.file.route.calls.index(self.call)):
            self._turn_to(following)
        else:
            done = "Die Tour ist fertig. Bringen Sie die Datei ins Büro."
            say(self._status, f"{self._status.text()}\n{done}")

    def _judge(self, values: dials.Values) -> str:
        if any(value < 0 for value in values.values()):
            raise Refused("Ein Zählerstand kann nicht negativ sein.")
        fits = all_fit(self.call.registers, values)
        return (
            ""
            if fits
            else "Der Stand liegt nicht im erwarteten Bereich. Bitte noch einmal ablesen."
        )

    def _read(self, values: dials.Values, vouched: bool, slip: Slip | None) -> None:
        self._finish(Found.READ, values=values)

    def _ask(self, title: str, items: list[Item], save: Callable[[Values], object]) -> None:
        dialog = FormDialog(
            self, self.today, title, [Step("", items)], save, about=self.call.address
        )
        dialog.finished.connect(lambda _: self.dials.focus())
        dialog.resize(760, 190 + 50 * len(items))
        dialog.open()

    def _note(self) -> None:
        note = Text("note", "Notiz", required=True)
        self._ask("Notiz", [note], lambda values: self._keep(Found.NOTE, note=values["note"]))

    def _photo(self) -> None:
        if path := files.ask_open(self, "Foto wählen", PHOTOS):
            self._keep(Found.PHOTO, photo=tours.photo_from(path))

    def _exchanged(self) -> None:
        old = [outlook.register for outlook in self.call.registers]

        def number(key: str, name: str, **options: Any) -> Number:
            return Number(key, name, check=not_negative, width=190, **options)

        def save(values: Values) -> None:
            new = {name: v for name in (HT, NT) if (v := values[f"new_{name}"]) is not None}
            out = {name: values[name] for name in old if values[name] is not None}
            if out and len(out) < len(old):
                raise Refused("Bitte beide Ausbaustände eintragen, oder keinen.")
            self._finish(Found.EXCHANGED, new_number=values["number"], new_values=new, values=out)

        items: list[Item] = [
            Code("number", "Neue Zählernummer", required=True),
            number(f"new_{HT}", "Stand des neuen Zählers", required=True),
            number(f"new_{NT}", "Sein Stand NT", unit="falls vorhanden"),
            *(number(r, f"Ausbaustand {r * (len(old) > 1)}", unit="falls bekannt") for r in old),
        ]
        self._ask("Zähler gewechselt", items, save)
