"""The tab Benutzer, and changing one's own password."""

from ewdesk.actions.operation import users
from ewdesk.domain.base import german
from ewdesk.domain.base.users import Right, Role, User
from ewdesk.gui.base.fields import Choice, Flag, Password, Text, Values, Whole, between
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, say
from ewdesk.gui.operation.passwords import agreed, show_rescue_key, typed_twice

DUTIES = {
    Role.COUNTER: "Kunden, Verträge, Zählerstände, Kasse und einzelne Rechnungen",
    Role.ACCOUNTS: "Alles außer Benutzern, Wiederherstellen und Umzug der Datenbank",
    Role.READER: "Nur die Ablesung, ohne Konten und Bankdaten",
    Role.VIEWER: "Alles ansehen und exportieren, nichts ändern",
    Role.ADMIN: "Alles",
}


def change_password(shell: Shell) -> None:
    if not shell.office.user_id:
        shell.tell("Es gibt noch keine Benutzer: Einstellungen › Betrieb › Benutzer.")
        return

    def save(values: Values) -> str:
        users.change_password(shell.office, values["old"], agreed(values))
        return "Ihr Passwort ist geändert."

    items = [Password("old", "Bisheriges Passwort", required=True), *typed_twice()]
    shell.ask("Mein Passwort ändern", items, save, about=shell.office.user)


def _role_items(role: Role) -> list[Item]:
    return [
        Choice("role", "Rolle", Role.labels(), role),
        Note(lambda values: f"{DUTIES[values['role']]}.", role="muted"),
    ]


class UsersPane(ListPane[User]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[User]] = [
            Column("Name", lambda user: user.name),
            Column("Rolle", lambda user: user.role.label),
            Column("Darf", lambda u: DUTIES[u.role] if u.active else "Nichts: gesperrt", wide=True),
        ]
        empty = (
            "Ohne Benutzer darf jeder alles, der an diesem PC sitzt. Mit dem ersten Benutzer "
            "schalten Sie Anmeldung, Rollen und Bildschirmsperre ein."
        )
        table = Table("Benutzer", columns, empty, tone=lambda u: "" if u.active else "muted")
        super().__init__(shell, table, lambda: users.list_users(shell.office))
        self._lock = label(role="muted")
        self.body.addWidget(self._lock)
        self.add("Neuer Benutzer …", self._add, primary=True)
        self.add_for_row("Ändern …", self._change, default=True)
        self.add_for_row("Passwort neu setzen …", self._reset)
        self._for_users = [
            self.add("Notfallschlüssel …", self._renew_key),
            self.add("Bildschirmsperre …", self._set_lock),
        ]

    def refresh(self) -> None:
        super().refresh()
        office = self.shell.office
        for widget in self._for_users:
            widget.setEnabled(bool(office.user_id))
        minutes = users.lock_minutes(office)
        idle = f", und nach {german.count(minutes, 'Minute', 'Minuten')} ohne Eingabe"
        text = f"Der Bildschirm wird mit Strg+L gesperrt{idle if minutes else ''}."
        say(self._lock, text if office.user_id else "")

    def _add(self) -> None:
        shell, first = self.shell, not self.shell.office.has_users
        shell.office.require(Right.ADMINISTER)
        note = Note(
            "Der erste Benutzer sind Sie, mit der Rolle „Administration“. Danach öffnet sich "
            "ewdesk nur noch mit Name und Passwort."
        )
        items = [
            *([note] if first else []),
            Text("name", "Name", required=True),
            *([] if first else _role_items(Role.COUNTER)),
            *typed_twice("Passwort"),
        ]

        def save(values: Values) -> users.Enrolled:
            role = values.get("role", Role.ADMIN)
            return users.add_user(shell.office, values["name"], role, agreed(values))

        def added(enrolled: users.Enrolled) -> None:
            shell.tell(f"{enrolled.user.name} kann sich jetzt anmelden.")
            if enrolled.rescue_key:
                show_rescue_key(shell.top, enrolled.rescue_key)

        shell.ask("Neuer Benutzer", items, save, "Anlegen").succeeded.connect(added)

    def _change(self, user: User) -> None:
        office = self.shell.office
        office.require(Right.ADMINISTER)

        def save(values: Values) -> str:
            users.change_user(office, user, values["role"], values["active"])
            return f"{user.name} ist geändert."

        items = [*_role_items(user.role), Flag("active", "Darf sich anmelden", user.active)]
        self.shell.ask("Benutzer ändern", items, save, about=user.name)

    def _reset(self, user: User) -> None:
        office = self.shell.office
        office.require(Right.ADMINISTER)

        def save(values: Values) -> str:
            users.reset_password(office, user, agreed(values))
            return f"{user.name} hat ein neues Passwort."

        self.shell.ask("Passwort neu setzen", typed_twice(), save, about=user.name)

    def _renew_key(self) -> None:
        shell = self.shell
        shell.office.require(Right.ADMINISTER)
        items: list[Item] = [
            Note("Er hilft, wenn Sie Ihr Passwort vergessen. Ihr bisheriger Schlüssel verfällt."),
            Password("password", "Ihr Passwort", required=True),
        ]
        made: list[str] = []  # not the dialog's result, which the window would tell
        dialog = shell.ask(
            "Neuer Notfallschlüssel",
            items,
            lambda values: made.append(users.renew_rescue_key(shell.office, values["password"])),
            "Erzeugen",
        )
        dialog.succeeded.connect(lambda _: show_rescue_key(shell.top, made[0]))

    def _set_lock(self) -> None:
        office = self.shell.office
        office.require(Right.ADMINISTER)
        field = Whole(
            "minutes",
            "Sperren nach",
            users.lock_minutes(office),
            required=True,
            unit="Minuten ohne Eingabe (0: nie)",
            check=between(0, 480),
        )
        self.shell.ask(
            "Bildschirmsperre", [field], lambda v: users.set_lock_minutes(office, v["minutes"])
        )
