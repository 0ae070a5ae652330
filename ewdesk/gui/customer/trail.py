"""Who changed what of a customer's data."""

from ewdesk.actions.trail import Step, customer_trail
from ewdesk.gui.customer.focus import Focus
from ewdesk.gui.kit.pane import ListPane, Pane
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.table import Column, Table
from ewdesk.gui.kit.widgets import filter_box
from ewdesk.gui.privacy.trail import moment, step_columns


def trail_pane(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[Step]] = [
        Column("Nr.", lambda step: step.action.id, str),
        Column("Zeit", lambda step: moment(step.action)),
        Column("Wer", lambda step: step.action.author),
        Column("Vorgang", lambda s: ": ".join(filter(None, (s.action.action, s.action.reason)))),
        *step_columns(),
    ]

    def load() -> list[Step]:
        words = box.text().casefold().split()

        def fits(step: Step) -> bool:
            text = " ".join(column.text(step) for column in columns).casefold()
            return all(word in text for word in words)

        return list(filter(fits, customer_trail(shell.office, focus.customer.partner.id)))

    pane = ListPane(shell, Table("Protokoll", columns, "Nichts gefunden.", wrap=True), load)
    pane.buttons.addWidget(box := filter_box("Protokoll eingrenzen", shell.guarded(pane.refresh)))
    return pane
