"""The tab Datenbank: where the utility lies, and moving it."""

from functools import partial

from ewdesk.actions.operation import restoring
from ewdesk.actions.operation.restoring import server_address
from ewdesk.actions.operation.tasks import NETWORK_DRIVE
from ewdesk.domain.base.users import Right
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import FactList, button, card, column, label, row, say
from ewdesk.gui.operation.databases import open_server, server_fields
from ewdesk.gui.operation.session import Session

_AFTERWARDS = "Die bisherige Datenbank bleibt erhalten, lässt sich aber nur noch lesen."


class DatabasePane(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._facts, self._alarm = shell, FactList(), label(role="alarm")
        offers = (
            (
                "Mehrere PCs",
                "Eine Datei genügt für einen PC, auch mit mehreren Fenstern. Für mehrere PCs "
                "zieht das Werk einmal auf einen PostgreSQL-Server um.",
                ("Auf den Server umziehen …", self._to_server),
            ),
            (
                "Weiterer Arbeitsplatz",
                "Das Werk liegt schon auf dem Server, und dieser PC soll damit arbeiten.",
                ("Mit dem Server verbinden …", lambda: open_server(shell.top, self._open)),
            ),
            (
                "Zurück, oder an einen anderen Ort",
                "Das Werk zieht in eine Datei auf der Festplatte dieses PCs um.",
                ("In eine Datei umziehen …", self._to_file),
            ),
        )
        cards = []
        for title, text, (caption, action) in offers:
            (widget := button(caption, shell.guarded(action))).setMinimumWidth(230)
            cards.append(card(title, row(label(text), widget, grow=0)))
        column(self._facts, self._alarm, *cards, None, on=self).setContentsMargins(0, 8, 0, 0)

    def refresh(self) -> None:
        database = self._shell.office.database
        kind = "Datei (SQLite)" if database.path else "Server (PostgreSQL)"
        self._facts.show_facts({"Ort": database.name, "Art": kind})
        say(self._alarm, NETWORK_DRIVE if database.address.on_network_drive else "")

    def _open(self, address: str) -> None:
        Session.of(self._shell).database_wanted.emit(address)

    def _to_server(self) -> None:
        self._shell.office.require(Right.ADMINISTER)
        items = [Note(f"Das Ziel ist eine leere Datenbank. {_AFTERWARDS}"), *server_fields()]
        dialog = self._shell.ask("Auf den Server umziehen", items, self._vacant, "Umziehen")
        dialog.succeeded.connect(lambda values: self._move(server_address(**values)))

    def _vacant(self, values: Values) -> Values:
        """Tried while the dialog is open, so that a typing error costs no input."""
        restoring.require_vacant(server_address(**values))
        return values

    def _to_file(self) -> None:
        self._shell.office.require(Right.ADMINISTER)
        if path := files.ask_save(self, "Neue Datei", "ewdesk.db", "ewdesk-Datenbank (*.db)"):
            question = f"Das Werk zieht nach {path} um. {_AFTERWARDS}"
            move = partial(self._move, str(path))
            self._shell.confirm("In eine Datei umziehen", question, "Umziehen", move)

    def _move(self, address: str) -> None:
        work = partial(restoring.move, self._shell.office, address)
        self._shell.work("Das Werk zieht um", work, lambda _: self._open(address))
