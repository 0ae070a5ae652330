"""A form on a page."""

from collections.abc import Callable, Sequence

from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Form, Item
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import button, column, label, row, say, scrolling


class FormPane(Pane):
    """A form on a page, with its own button for saving."""

    def __init__(
        self, shell: Shell, columns: Sequence[Sequence[Item]], save: Callable[[Values], object]
    ) -> None:
        super().__init__()
        self._shell, self._save = shell, save
        self.form, self.state = Form(self, shell.office.today, starred=True), label()
        self.middle = row(scrolling(self.form.panel(*columns)), grow=0)
        saving = button("Speichern", self._submit, primary=True)
        column(self.middle, row(saving, self.state, None), on=self, grow=0).setContentsMargins(
            0, 12, 0, 0
        )
        self.state.setWordWrap(False)
        self.form.update()
        self.form.edited.connect(lambda _: say(self.state, "Noch nicht gespeichert.", "muted"))

    def _submit(self) -> None:
        try:
            self._save(self.form.values())
        except Refused as refusal:
            others = self.form.show_problems(refusal.problems)[1]
            say(self.state, "\n".join(others) or "Bitte prüfen Sie die markierten Felder.", "error")
        else:
            say(self.state, "")
            self._shell.finish("Die Einstellungen sind gespeichert.")
