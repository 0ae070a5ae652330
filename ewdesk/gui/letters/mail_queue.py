"""The Postausgang's queue of e-mails."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QComboBox

from ewdesk.actions.letters.mail import mail_account, mail_queue, sending
from ewdesk.actions.letters.mail.mail_queue import MailRow
from ewdesk.domain.base import german
from ewdesk.domain.letters.mail import OPEN, MailState
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Password
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box, label, say

_MOST_NAMED = 8
_SENDING = "Die E-Mails werden gesendet"
_TONES = {MailState.UNKNOWN: "warn", MailState.FAILED: "bad"}
_ADVICE = {
    MailState.UNKNOWN: "Ob sie angekommen ist, wissen der Kunde oder Ihr Mailanbieter. ewdesk "
    "sendet sie nicht von selbst noch einmal.",
    MailState.FAILED: "Das Dokument liegt wieder zum Drucken bereit. Sie können auch die Adresse "
    "berichtigen und erneut senden.",
}


def _mails(count: int) -> str:
    return german.count(count, "E-Mail", "E-Mails")


def _address(row: MailRow) -> str:
    return row.partner.email if row.mail.state is MailState.WAITING else row.mail.address


def queue_documents(shell: Shell, ids: Sequence[int], question: str) -> None:
    def queue() -> str:
        mail_queue.queue_documents(shell.office, ids)
        return "Zum Senden vorgemerkt. „Alle senden“ unter „E-Mail“ schickt sie ab."

    if ids:
        shell.confirm("Per E-Mail senden", question, f"{_mails(len(ids))} vormerken", queue)


class MailPane(ListPane[MailRow]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[MailRow]] = [
            Column("Nummer", lambda row: row.document.number, order="number"),
            Column("Dokument", lambda row: row.document.title, wide=True, order="title"),
            Column("An", lambda row: row.partner.full_name, wide=True, order="name"),
            Column("Adresse", _address, wide=True),
            Column("Stand", lambda row: row.mail.state.label, order="state"),
            Column("Am", lambda row: row.mail.day, order="day"),
        ]
        super().__init__(shell, Table("E-Mails", columns, several=True))
        self.table.tone = lambda row: _TONES.get(row.mail.state, "")
        self.which = QComboBox()
        self.which.setAccessibleName("Auswahl")
        self.which.addItems(["Offene E-Mails", "Alle E-Mails"])
        self.which.currentIndexChanged.connect(lambda _: self.refresh())
        self.filter = filter_box("Nummer, Art oder Name", self.refresh)
        self.buttons.addWidget(self.which)
        self.buttons.addWidget(self.filter)
        self.add_for_row("Öffnen", lambda row: shell.show_document(row.document.id), default=True)
        self.add_for_row(
            "Erneut senden …",
            lambda _: self._again(),
            lambda r: r.mail.state is not MailState.WAITING,
        )
        self.add_for_row(
            "Auf Papier", lambda _: shell.do(self._on_paper), lambda row: row.mail.state in OPEN
        ).setToolTip("Nicht senden, sondern zum Drucken vormerken")
        more = [
            ("Unklare als gesendet vermerken", lambda: shell.do(self._arrived)),
            ("Zum Kunden", self._open_customer),
        ]
        self.add_menu_for_rows("Mehr", more)
        self.result = label()
        self.body.addWidget(self.result)
        self.table.moved.connect(self._show)

    def refresh(self) -> None:
        only_open, text = self.which.currentIndex() == 0, self.filter.text()
        self.table.empty = (
            "Nichts zu senden. Hier warten die Dokumente der Kunden, die E-Mail gewählt haben."
            if only_open and not text
            else "Nichts gefunden."
        )
        self.table.show_rows(
            source=partial(mail_queue.list_mails, self.shell.office, only_open, text)
        )

    def send(self) -> None:
        shell, account = self.shell, mail_account.mail_account(self.shell.office)

        def start(*_: object) -> None:
            work = partial(sending.send_waiting, shell.office)
            shell.work(_SENDING, work, partial(self._done, "gesendet."), aside=True)

        if any(job.windowTitle() == _SENDING for job in Job.running):
            shell.tell("Der Versand läuft schon.")
        elif not account.host:
            shell.confirm(
                "Kein Mailserver",
                "Unter „Einstellungen › Werk › E-Mail“ ist kein Server eingetragen. Sie können die "
                "E-Mails als Dateien speichern und mit Ihrem Mailprogramm senden.",
                "Als Dateien speichern …",
                self.save,
            )
        elif mail_account.lacks_password(account):
            shell.ask(
                "Passwort des Mailservers",
                [
                    Note("Auf diesem Rechner ist es nicht gespeichert."),
                    Password("password", "Passwort", required=True),
                ],
                lambda values: mail_account.keep_password(account, values["password"]),
                "Senden",
                f"{account.user} bei {account.host}",
            ).succeeded.connect(start)
        else:
            count = _mails(mail_queue.open_counts(shell.office).get(MailState.WAITING, 0))
            question = (
                f"{count} von {account.sender} über {account.host} senden? Es gehen höchstens "
                f"{account.per_minute} je Minute hinaus; Sie können währenddessen weiterarbeiten."
            )
            shell.confirm("E-Mails senden", question, f"{count} senden", start)

    def save(self) -> None:
        if folder := files.ask_folder(self, "Ordner für die E-Mails"):
            self.shell.work(
                "Die E-Mails werden gespeichert",
                partial(sending.save_waiting, self.shell.office, folder),
                partial(self._done, f"gespeichert in {folder}. Bitte mit dem Mailprogramm senden."),
            )

    def _done(self, how: str, result: sending.Sent) -> None:
        self.shell.finish(f"{_mails(result.count)} {how}")
        if held := [str(problem) for problem in result.held]:
            named = held if len(held) <= _MOST_NAMED else [*held[: _MOST_NAMED - 1], "…", held[-1]]
            self.shell.inform("Nicht gesendet", "\n\n".join(named))

    def _chosen(self) -> list[int]:
        return [row.mail.id for row in self.table.selected]

    def _again(self) -> None:
        ids = list(dict.fromkeys(row.document.id for row in self.table.selected))
        question = "Ist die frühere E-Mail angekommen, erhält der Kunde das Dokument zweimal."
        queue_documents(self.shell, ids, question)

    def _on_paper(self) -> str:
        mail_queue.print_instead(self.shell.office, self._chosen())
        return "Was noch nicht gedruckt ist, wartet unter „Kundenpost“."

    def _arrived(self) -> None:
        mail_queue.confirm_arrival(self.shell.office, self._chosen())

    def _open_customer(self) -> None:
        if row := self.table.current:
            self.shell.open_customer(row.partner.id, row.document.contract_id or 0, "documents")

    def _show(self) -> None:
        row = self.table.current
        parts = (row.mail.result, _ADVICE.get(row.mail.state, "")) if row else ()
        say(self.result, "\n".join(filter(None, parts)), "info")
