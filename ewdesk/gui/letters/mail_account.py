"""The utility's e-mail account."""

from PySide6.QtWidgets import QWidget

from ewdesk.actions.letters.mail import mail_account
from ewdesk.domain.base import identifiers
from ewdesk.domain.letters.mail import Encryption, MailAccount
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Choice, Password, Text, Values, Whole, between, picked
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.form_pane import FormPane
from ewdesk.gui.base.pane import Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import button, label, row, say

_ENCRYPTIONS = {
    Encryption.STARTTLS: "STARTTLS (meist Port 587)",
    Encryption.TLS: "TLS (meist Port 465)",
}
_CERTIFICATES = "Zertifikate (*.pem *.crt *.cer);;Alle Dateien (*)"


class _AccountPane(FormPane):
    def __init__(self, shell: Shell) -> None:
        account = mail_account.mail_account(shell.office)
        self._certificate, self._trust = account.certificate, label()
        self._forget = button("Entfernen", lambda: self._use_certificate(""))
        trust, trial = QWidget(), QWidget()
        choose = button("Eigenes Zertifikat …", shell.guarded(lambda: self._choose_certificate()))
        row(choose, self._forget, None, on=trust)
        row(button("Testmail senden …", shell.guarded(lambda: self._test())), None, on=trial)
        fields: list[Item] = [
            Section("Konto"),
            Text(
                "sender", "Absender", account.sender, required=True, check=identifiers.email_fault
            ),
            Text(
                "host",
                "SMTP-Server",
                account.host,
                hint="etwa smtp.beispiel.de",
                check=identifiers.host_fault,
            ),
            Choice("encryption", "Verschlüsselung", _ENCRYPTIONS, account.encryption),
            Whole("port", "Port", account.port, required=True, check=between(1, 65535)),
            Whole(
                "per_minute",
                "Höchstens",
                account.per_minute,
                required=True,
                unit="E-Mails je Minute",
                check=between(1, 6000),
            ),
            Choice(
                "oauth",
                "Anmeldung",
                {False: "mit Passwort", True: "Microsoft 365 (OAuth)"},
                bool(account.tenant),
            ),
            Text(
                "tenant", "Verzeichnis-ID", account.tenant, required=True, when=lambda v: v["oauth"]
            ),
            Text(
                "application",
                "Anwendungs-ID",
                account.application,
                required=True,
                when=lambda v: v["oauth"],
            ),
            Text("user", "Benutzer", account.user, hint="leer, wenn keine Anmeldung nötig ist"),
            Password("password", "Passwort", hint="leer lassen, um es nicht zu ändern"),
            trial,
        ]
        notes: list[Item] = [
            Section("So wird gesendet"),
            Note(
                "Dokumente für Kunden, die E-Mail gewählt haben, warten im Postausgang, bis Sie "
                "sie "
                "senden. Ohne Server speichern Sie sie dort als Dateien für Ihr Mailprogramm."
            ),
            Note(
                "Das Passwort liegt im Schlüsselbund dieses Rechners, nie in der Datenbank oder "
                "einer Sicherung. Geben Sie es an jedem Arbeitsplatz einmal ein."
            ),
            Note(
                lambda v: (
                    "Server: smtp.office365.com. Benutzer ist das Postfach, Passwort der geheime "
                    "Schlüssel der App-Registrierung. Sie braucht das Recht SMTP.SendAsApp."
                    if v["oauth"]
                    else ""
                )
            ),
            Section("Zertifikat des Servers"),
            self._trust,
            trust,
        ]
        super().__init__(shell, [fields, notes], self._store)
        self._show_certificate()

    def _account(self, values: Values) -> MailAccount:
        values = values | {key: values[key] or "" for key in ("tenant", "application")}
        return MailAccount(**picked(values, MailAccount), certificate=self._certificate)

    def _store(self, values: Values) -> None:
        account = self._account(values)
        mail_account.save_account(self._shell.office, account)
        self.form.fill(password="")
        if values["password"] and not mail_account.keep_password(account, values["password"]):
            self._shell.inform(
                "Kein Schlüsselbund",
                "Dieser Rechner hat keinen Schlüsselbund, oder er ist gesperrt. Das Passwort gilt "
                "bis zum Beenden von ewdesk; danach fragt der Postausgang vor dem Senden danach.",
            )

    def _choose_certificate(self) -> None:
        if path := files.ask_open(self, "Zertifikat wählen", _CERTIFICATES):
            self._use_certificate(mail_account.read_certificate(path))

    def _use_certificate(self, certificate: str) -> None:
        self._certificate = certificate
        self._show_certificate()
        self.form.edited.emit("")

    def _show_certificate(self) -> None:
        own = "Es wird gegen das hinterlegte eigene Zertifikat geprüft."
        usual = "Es wird immer geprüft. Ein eigenes brauchen Sie nur für einen Server im Haus."
        say(self._trust, own if self._certificate else usual)
        self._forget.setEnabled(bool(self._certificate))

    def _test(self) -> None:
        shell, values = self._shell, self.form.values()
        account = self._account(values)

        def send(asked: Values) -> None:
            shell.work(
                "Die Testmail wird gesendet",
                lambda _: mail_account.send_test(
                    shell.office, account, values["password"], asked["to"]
                ),
                lambda _: shell.inform(
                    "Testmail gesendet",
                    (
                        "Der Server hat die Testmail angenommen. Bitte sehen Sie bei "
                        f"{asked['to']} nach."
                    ),
                ),
            )

        field = Text("to", "An", account.sender, required=True, check=identifiers.email_fault)
        shell.ask("Testmail senden", [field], lambda asked: asked, "Senden").succeeded.connect(send)


def mail_pane(shell: Shell) -> Pane:
    return _AccountPane(shell)
