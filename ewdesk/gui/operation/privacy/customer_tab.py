"""A customer's consents, and their rights of access and erasure."""

from ewdesk.actions.customers import consents
from ewdesk.actions.customers.consents import Permission
from ewdesk.actions.operation.privacy import access, erasure
from ewdesk.actions.operation.privacy.access import Printout
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.consents import Purpose
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Day, Flags, Text, Values
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, menu_button
from ewdesk.gui.operation.privacy.erasure import erase


def _ground(permission: Permission) -> str:
    latest, lapses = permission.latest, permission.lapses
    if latest and not latest.granted:
        return f"Widerspruch vom {german.day(latest.day)}"
    if not latest and not permission.allowed:
        return "keine Einwilligung"
    text = f"Einwilligung vom {german.day(latest.day)}" if latest else "Kunde, kein Widerspruch"
    if lapses:
        text += f", {'gilt' if permission.allowed else 'galt'} bis {german.day(lapses)}"
    return text


def print_auskunft(shell: Shell, key: int, *, copies: bool) -> None:
    def show(printout: Printout) -> None:
        shell.finish(printout.document)
        if printout.left_out:
            shell.inform(
                "Nicht alles liegt bei",
                f"Diese Anhänge lassen sich nicht drucken: {', '.join(printout.left_out)}. "
                "Die Auskunft als Datei enthält sie.",
            )

    shell.work(
        "Die Auskunft wird zusammengestellt",
        lambda _: access.print_auskunft(shell.office, key, copies),
        show,
    )


class _PrivacyPane(ListPane[Permission]):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        columns: list[Column[Permission]] = [
            Column("Zweck", lambda row: row.purpose.label),
            Column("Erlaubt", lambda row: "ja" if row.allowed else "nein"),
            Column("Grundlage", _ground),
            Column("Nachweis", lambda row: row.latest and row.latest.note, wide=True),
        ]
        table = Table("Einwilligungen", columns, tone=lambda row: "" if row.allowed else "muted")
        super().__init__(shell, table, lambda: consents.permissions(shell.office, self._id))
        self._focus, self._kept = focus, label(role="muted")
        self.add("Einwilligung …", lambda: self._record(granted=True))
        self.add("Widerspruch …", lambda: self._record(granted=False))
        entries = {
            "Drucken, mit Kopien aller Unterlagen": lambda: print_auskunft(
                shell, self._id, copies=True
            ),
            "Drucken, nur die Daten": lambda: print_auskunft(shell, self._id, copies=False),
            "Als Datei speichern …": self._export_all,
        }
        self.buttons.addWidget(menu_button("Auskunft", entries.items()))
        self.add("Löschen …", self._erase)
        self.buttons.addWidget(self._kept)
        self._kept.setWordWrap(False)

    @property
    def _id(self) -> int:
        return self._focus.customer.partner.id

    def refresh(self) -> None:
        super().refresh()
        erased = self._focus.customer.partner.erased
        kept = erasure.retention_of(self.shell.office, self._id)
        if erased:
            self._kept.setText(f"Gelöscht am {german.day(erased)}")
        elif kept.until and (kept.last_day or not kept.contract_id):
            self._kept.setText(f"Aufzubewahren bis {german.day(kept.until)}")
        else:
            self._kept.setText("")

    def _record(self, granted: bool) -> None:
        office, key, current = self.shell.office, self._id, self.table.current
        advertising = [
            purpose for purpose in Purpose.labels() if purpose is not Purpose.CREDIT_CHECK
        ]

        def save(values: Values) -> None:
            consents.record_consents(
                office,
                key,
                values["purposes"],
                granted=granted,
                day=values["day"],
                note=values["note"],
            )

        ticked = [current.purpose] if granted and current else advertising
        items: list[Item] = [
            Flags("purposes", "Gilt für", Purpose.labels(), ticked),
            Day("day", "Erklärt am", office.today, required=True),
            Text("note", "Nachweis", hint="etwa: Antwortkarte, am Schalter", required=granted),
        ]
        title = "Einwilligung" if granted else "Widerspruch oder Widerruf"
        self.shell.ask(title, items, save, about=self._focus.customer.partner.full_name)

    def _export_all(self) -> None:
        shell, partner = self.shell, self._focus.customer.partner
        name = f"Auskunft {partner.number}.zip"
        if path := files.ask_save(self, "Auskunft speichern", name, "ZIP-Archiv (*.zip)"):
            shell.work(
                "Die Auskunft wird zusammengestellt",
                lambda _: access.export_auskunft(shell.office, partner.id, path),
                lambda _: shell.finish(f"Gespeichert: {path}"),
            )

    def _erase(self) -> None:
        kept = erasure.retention_of(self.shell.office, self._id)
        if reason := erasure.obstacle(kept, self.shell.office.today):
            raise Refused(
                f"Die Daten dürfen noch nicht gelöscht werden (Art. 17 Abs. 3 DSGVO). {reason} "
                "Einen Widerspruch gegen Werbung können Sie sofort erfassen."
            )
        erase(self.shell, kept)


def privacy_pane(shell: Shell, focus: Focus) -> Pane:
    return _PrivacyPane(shell, focus)
