"""Schnellerfassung: a stack of cards, by scanner or keypad."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication

from ewdesk.actions.metering import entry, meters, readings
from ewdesk.actions.metering.entry import Card
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, Reading, Source, Status
from ewdesk.domain.metering.typing_errors import Slip, values_text
from ewdesk.gui.base.fields import Choice
from ewdesk.gui.base.form import Form
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import card, column, label, row, say
from ewdesk.gui.metering.dials import ENTER, ESCAPE, LOCKED, Dials, KeyEdit, Values

POINTS = 20
SHOWN = 200
KEYS = (
    "Enter: weiter   ·   /: Ablesetag ändern   ·   −: Karte abbrechen, im leeren Feld „Zähler“ die "
    "letzte Karte zurücknehmen"
)


class Entered(Struct, frozen=True):
    card: Card
    values: Values
    stored: list[Reading]

    @property
    def state(self) -> str:
        if odd := next((r for r in self.stored if r.status is not Status.VALID), None):
            return f"{odd.status.label}: {odd.finding}" if odd.finding else odd.status.label
        return "gespeichert" if self.stored else "war schon erfasst"


class FastEntry(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self._card: Card | None = None
        self._entered: list[Entered] = []
        self._undoing = False
        self.number = KeyEdit("meter", "Zähler", self._number_key, POINTS)
        self.start_at = self.number
        self.number.setFixedWidth(19 * POINTS)
        self.number.textEdited.connect(lambda _: self._show_card(None))
        self.number.swallowed.connect(self._stop)
        self.day = KeyEdit("day", "Abgelesen am", self._day_key, 10)
        self.day.setFixedWidth(110)
        self.day.setText(german.day(shell.office.today))
        self.form = Form(self, shell.office.today)
        sources = {source: source.label for source in (Source.CUSTOMER, Source.READER)}
        source = self.form.panel([Choice("source", "Herkunft", sources, width=230)])
        self.dials = Dials(self._judge, self._save, POINTS, office=True)
        self.dials.left.connect(self._next)
        for edit in self.dials.edits.values():
            edit.hand_over("/", self.day)
        self._who = label(role="strong")
        self._notice = label(role="banner")
        self._count = label(role="muted")
        name = label("Zähler", "strong")
        name.setFixedWidth(9 * POINTS // 2)
        self.table = Table[Entered](
            "Erfasste Karten",
            [
                Column("Zähler", lambda done: done.card.meter.number),
                Column("Kunde", lambda done: done.card.supply.partner.full_name),
                Column("Datum", lambda done: done.card.day),
                Column("Stand", lambda done: values_text(done.values), str),
                Column("Ergebnis", lambda done: done.state, wide=True),
            ],
            (
                "Scannen Sie den Strichcode, oder tippen Sie die Zählernummer oder ihre letzten "
                "Stellen."
            ),
            lambda done: "warn" if any(reading.finding for reading in done.stored) else "",
        )
        self.table.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.table.opened.connect(
            lambda done: shell.open_contract(done.card.supply.contract.id, "meters")
        )
        column(
            row(label("Abgelesen am", wrap=False), self.day, source, None, self._count),
            card(
                "Nächste Karte",
                row(name, self.number, self._who, grow=2),
                self.dials,
                self._notice,
                label(KEYS, "muted"),
            ),
            self.table,
            on=self,
            grow=2,
        ).setContentsMargins(0, 8, 0, 0)
        self._count.setWordWrap(False)
        self._notice.hide()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if self._card:
            self.dials.focus()
        else:
            self.number.take_focus()

    def _complain(self, text: str, field: KeyEdit) -> None:
        say(self._notice, text, "alarm")
        QApplication.beep()
        field.take_focus()
        field.lock(field is self.number)

    def _stop(self) -> None:
        say(self._notice, f"{self._notice.text().removesuffix(LOCKED).strip()}\n{LOCKED}", "alarm")

    def _read_day(self) -> date | None:
        try:
            day = german.parse_day(self.day.text(), self.shell.office.today)
        except ValueError as error:
            self._complain(str(error), self.day)
            return None
        if day > self.shell.office.today:
            self._complain(f"Der {german.day(day)} liegt in der Zukunft.", self.day)
            return None
        self.day.setText(german.day(day))
        return day

    def _day_key(self, key: str) -> bool:
        if key == ENTER and self._read_day():
            typed = {name: edit.text() for name, edit in self.dials.edits.items()}
            self._look_up()
            for name, text in typed.items() if self._card else ():
                self.dials.edits[name].setText(text)
            self.refresh()
        return key == ENTER

    def _number_key(self, key: str) -> bool:
        """Handle a command key, but only in an empty field: a meter's number may hold any sign."""
        undoing, self._undoing = self._undoing, False
        if key == ENTER:
            self._look_up()
        elif key == ESCAPE:
            self._next()
        elif key == "/" and not self.number.text():
            self.day.take_focus()
        elif key == "-" and not self.number.text():
            self._take_back(undoing)
        else:
            return False
        return True

    def _look_up(self) -> None:
        self._notice.hide()
        if self.number.text().strip() and (day := self._read_day()):
            try:
                self._show_card(entry.look_up(self.shell.office, self.number.text(), day))
            except Refused as refusal:
                self._complain(str(refusal), self.number)

    def _show_card(self, shown: Card | None) -> None:
        self._card, self.start_at = shown, self.dials.edits[HT] if shown else self.number
        self.number.lock(locked=False)
        self.dials.expect(shown.expected if shown else ())
        self._who.setText(
            f"{shown.supply.partner.full_name}\n{shown.supply.location.address}" if shown else ""
        )
        known = values_text({r.register: r.value for r in shown.known}) if shown else ""
        text = f"Für diesen Tag ist schon {known} erfasst. Ein anderer Stand ersetzt ihn."
        say(self._notice, text if known else "", "banner")
        if shown:
            self.number.setText(shown.meter.number)
            self.dials.focus()

    def _next(self) -> None:
        self.number.clear()
        self.number.setFocus()
        self._show_card(None)

    def _readings(self, values: Values) -> list[Reading]:
        assert self._card
        if (day := self._read_day()) is None:
            raise Refused("Bitte zuerst den Ablesetag berichtigen.")
        if day != self._card.day:
            self._card = entry.look_up(self.shell.office, self._card.meter.number, day)
        source, meter = self.form.current()["source"], self._card.meter
        return [
            Reading(meter_id=meter.id, register=name, day=day, value=value, source=source)
            for name, value in values.items()
        ]

    def _judge(self, values: Values) -> str:
        verdicts = readings.check_readings(self.shell.office, self._readings(values))
        named = zip(values, verdicts, strict=True)
        return "\n".join(f"{n}: " * (len(values) > 1) + v.finding for n, v in named if v.finding)

    def _save(self, values: Values, vouched: bool, slip: Slip | None) -> None:
        office, typed = self.shell.office, self._readings(values)
        assert self._card
        if slip and slip.digits:
            meter = self._card.meter
            meters.change_meter(office, meter, replace(meter, digits=slip.digits))
        done = Entered(self._card, values, readings.record_readings(office, typed, vouched))
        self._entered.append(done)
        self._list()
        self._next()
        if any(reading.finding for reading in done.stored):
            say(self._notice, f"Zähler {done.card.meter.number}, {done.state}", "banner")

    def _take_back(self, asked: bool) -> None:
        if not self._entered:
            return
        last = self._entered[-1]
        what = f"Zähler {last.card.meter.number}, Stand {values_text(last.values)}"
        if not asked:
            self._undoing = True
            say(self._notice, f"{what} zurücknehmen? Dann noch einmal − drücken.", "banner")
            return
        try:
            if last.stored:
                entry.take_back(self.shell.office, last.stored, last.card.known)
        except Refused as refusal:
            self._complain(str(refusal), self.number)
            return
        self._entered.pop()
        self._list()
        say(self._notice, f"Zurückgenommen: {what}.", "info")

    def _list(self) -> None:
        self.table.show_rows(self._entered[: -SHOWN - 1 : -1])
        self._count.setText(f"{german.count(len(self._entered), 'Karte', 'Karten')} erfasst")
