"""A customer's own generation and controllable devices."""

from msgspec.structs import replace

from ewdesk.actions.customers import installations
from ewdesk.domain.base import german
from ewdesk.domain.customers.installations import (
    CONTROLLABLE,
    DIMMED_ABOVE_KW,
    MODULES,
    Device,
    Installation,
)
from ewdesk.gui.base.fields import Choice, Day, Decimals, Text, Values, not_negative
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table


def _edit_installation(shell: Shell, shown: Installation) -> None:
    def dimmed(values: Values) -> str:
        above = values["device"] in CONTROLLABLE and values["kilowatts"] > DIMMED_ABOVE_KW
        return (
            "Über 4,2 kW gilt für neue Anlagen § 14a EnWG. Den Nachlass wählen Sie unter „Tarif "
            "und Geräte“."
            if above
            else ""
        )

    def save(values: Values) -> None:
        changed = replace(shown, **values | {"module": values["module"] or ""})
        installations.save_installation(shell.office, changed, shown if shown.id else None)

    items: list[Item] = [
        Choice("device", "Anlage", Device.labels(), shown.device),
        Decimals("kilowatts", "Leistung", shown.kilowatts, unit="kW", check=not_negative),
        Day("since", "In Betrieb seit", shown.since, required=True),
        Day("until", "Stillgelegt am", shown.until),
        Choice(
            "module",
            "§ 14a EnWG",
            MODULES,
            shown.module,
            when=lambda v: v["device"] in CONTROLLABLE,
        ),
        Note(dimmed, "kilowatts"),
        Text("note", "Notiz", shown.note),
    ]
    shell.ask("Anlage", items, save)


def installations_pane(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[Installation]] = [
        Column("Anlage", lambda row: row.device.label),
        Column("kW", lambda row: row.kilowatts, german.number),
        Column("Seit", lambda row: row.since),
        Column("Bis", lambda row: row.until),
        Column("§ 14a", lambda row: MODULES[row.module] if row.module else ""),
        Column("Notiz", lambda row: row.note, wide=True),
    ]
    table = Table(
        "Anlagen", columns, "Keine Eigenerzeugung und kein steuerbares Gerät ist vermerkt."
    )
    pane = ListPane(
        shell,
        table,
        lambda: installations.list_installations(shell.office, focus.view.supply.location.id),
    )
    pane.add(
        "Anlage vermerken …",
        lambda: _edit_installation(
            shell,
            Installation(
                location_id=focus.view.supply.location.id,
                device=Device.SOLAR,
                since=shell.office.today,
            ),
        ),
    )
    pane.add_for_row("Ändern …", lambda row: _edit_installation(shell, row), default=True)
    return pane
