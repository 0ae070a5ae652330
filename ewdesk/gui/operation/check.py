"""The pane that verifies the database."""

from PySide6.QtCore import Qt

from ewdesk.actions.operation.check import REMEDY, CheckResult, check, read_fingerprint
from ewdesk.domain.base import german
from ewdesk.gui.base.fields import Text, Values
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, say

_SOUND = "in Ordnung"


class _CheckPane(ListPane[tuple[str, str]]):
    def __init__(self, shell: Shell) -> None:
        table = Table[tuple[str, str]](
            "Prüfung",
            [Column("Bereich", lambda r: r[0]), Column("Ergebnis", lambda r: r[1], wide=True)],
            "Die Prüfung liest die ganze Datenbank und findet Schäden und Änderungen, die an "
            "ewdesk vorbei gemacht wurden. Sie selbst ändert nichts.",
            tone=lambda r: "" if r[1] == _SOUND else "bad",
            wrap=True,
        )
        super().__init__(shell, table)
        self.add("Jetzt prüfen", self._start, primary=True)
        self.add("Mit notierter Prüfsumme …", self._ask)
        self._result = label(role="info")
        self._result.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body.insertWidget(1, self._result)
        say(self._result, "")

    def _start(self, earlier: str = "") -> None:
        self.shell.work(
            "Die Datenbank wird geprüft",
            lambda progress: check(self.shell.office, progress, earlier),
            self._show,
        )

    def _ask(self) -> None:
        noted: list[str] = []

        def take(values: Values) -> None:
            noted.append(read_fingerprint(values["earlier"]))

        dialog = self.shell.ask(
            "Mit notierter Prüfsumme prüfen",
            [Text("earlier", "Prüfsumme", required=True)],
            take,
            "Prüfen",
            "Mit der Prüfsumme einer früheren Prüfung fällt auch auf, wenn das ganze Protokoll "
            "neu geschrieben oder die Datenbank gegen einen älteren Stand getauscht wurde.",
        )
        dialog.succeeded.connect(lambda _: self._start(noted[-1]))

    def _show(self, verdict: CheckResult) -> None:
        self.table.show_rows(
            [
                (part.title, text)
                for part in verdict.parts
                for text in [*map(str, part.problems)] or [_SOUND]
            ]
        )
        if found := len(verdict.problems):
            say(self._result, f"{german.count(found, 'Befund', 'Befunde')}. {REMEDY}", "alarm")
        else:
            text = (
                f"Alles in Ordnung: {german.number(verdict.rows)} Datensätze geprüft. Notieren Sie "
                f"die Prüfsumme außerhalb dieses Rechners: {verdict.fingerprint}"
            )
            say(self._result, text, "info")


def check_pane(shell: Shell) -> Pane:
    return _CheckPane(shell)
