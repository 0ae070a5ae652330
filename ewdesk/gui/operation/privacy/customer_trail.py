"""Who changed what of a customer's data."""

from ewdesk.actions.operation.trail import TrailStep, customer_trail
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box, label, say
from ewdesk.gui.operation.privacy.trail import moment, step_columns


def _occasion(step: TrailStep) -> str:
    return ": ".join(filter(None, (step.action.action, step.action.reason)))


def _in_full(step: TrailStep) -> str:
    sides = (
        f"{side}: {text}"
        for side, text in (("Vorher", step.before), ("Nachher", step.after))
        if text
    )
    return " · ".join((_occasion(step), step.what, *sides))


def trail_pane(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[TrailStep]] = [
        Column("Nr.", lambda step: step.action.id, str),
        Column("Zeit", lambda step: moment(step.action)),
        Column("Wer", lambda step: step.action.author),
        Column("Vorgang", _occasion, wide=True),
        *step_columns(),
    ]

    def load() -> list[TrailStep]:
        words = box.text().casefold().split()

        def fits(step: TrailStep) -> bool:
            text = " ".join(column.text(step) for column in columns).casefold()
            return all(word in text for word in words)

        return list(filter(fits, customer_trail(shell.office, focus.customer.partner.id)))

    pane = ListPane(shell, Table("Protokoll", columns, "Nichts gefunden."), load)
    pane.buttons.addWidget(box := filter_box("Protokoll eingrenzen", shell.guarded(pane.refresh)))
    pane.body.addWidget(detail := label(role="info"))
    pane.table.moved.connect(lambda: say(detail, "".join(map(_in_full, pane.table.selected))))
    return pane
