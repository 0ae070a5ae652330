"""Postausgang: the dispatch desk."""

from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail import mail_queue
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.letters.mail import MailState
from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import say
from ewdesk.gui.letters.batches import batches_pane, make_batch
from ewdesk.gui.letters.documents import DocumentsPane
from ewdesk.gui.letters.mail_queue import MailPane


class OutboxPage(Page):
    """The buttons at the top are those of the tab that is on view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Postausgang")
        post, self._queue = DocumentsPane(shell, Tray.POST), MailPane(shell)
        self._print = self.add_button(
            "Stapel drucken …", lambda: self._make_batch(post), primary=True
        )
        self._sending = [
            self.add_button("Alle als Dateien …", self._queue.save),
            self.add_button("Alle senden …", self._queue.send, primary=True),
        ]
        self.add_tab("post", "Kundenpost", post)
        self.add_tab("batches", "Stapel", batches_pane(shell))
        self.add_tab("orders", "An Dritte", DocumentsPane(shell, Tray.ORDERS))
        self.add_tab("mail", "E-Mail", self._queue)
        self.add_tab("archive", "Archiv", DocumentsPane(shell, Tray.ALL, Tray.WAITING, Tray.HOUSE))

    def refresh(self) -> None:
        office = self.shell.office
        letters, orders = (outbox.count_in(office, tray) for tray in (Tray.POST, Tray.ORDERS))
        mails = mail_queue.open_counts(office).get(MailState.WAITING, 0)
        waiting = [
            german.count(count, *words)
            for count, words in (
                (letters, ("Brief", "Briefe")),
                (orders, ("Schreiben an Dritte", "Schreiben an Dritte")),
                (mails, ("E-Mail", "E-Mails")),
            )
            if count
        ]
        say(
            self.subtitle,
            f"Noch zu versenden: {german.listing(waiting)}." if waiting else "Es wartet nichts.",
        )
        on_view = self._on_view()[0]
        self._print.setVisible(on_view is self.panes["post"])
        self._print.setEnabled(letters > 0)
        for button in self._sending:
            button.setVisible(on_view is self._queue)
            button.setEnabled(mails > 0)
        super().refresh()

    def _make_batch(self, post: DocumentsPane) -> None:
        if not (ids := post.listed()):
            raise Refused("Zu dieser Suche wartet kein Brief.")
        make_batch(self.shell, ids)
