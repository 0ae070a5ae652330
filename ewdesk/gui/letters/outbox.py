"""Postausgang: every document as it was issued."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QPushButton, QSplitter

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail import mail_queue
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Effect
from ewdesk.domain.letters.mail import MailState
from ewdesk.gui.base import files, printing
from ewdesk.gui.base.fields import Day, Flag, Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.viewer import PdfPane
from ewdesk.gui.base.widgets import filter_box, say
from ewdesk.gui.letters.mail_queue import MailPane, queue_documents

Row = tuple[Document, Partner | None]


def _documents(count: int) -> str:
    return german.count(count, "Dokument", "Dokumente")


def print_documents(shell: Shell, ids: Sequence[int]) -> None:
    """Print documents. A cancelled job ends after a whole one: not every system recalls it."""
    sent: list[int] = []

    def pdfs(progress: Progress) -> Iterator[bytes]:
        for document, pdf in outbox.archived(shell.office, ids):
            yield pdf
            sent.append(document.id)
            if not progress(len(sent), len(ids)):
                return

    def done(_: None) -> None:
        outbox.mark_printed(shell.office, sent)
        rest = " Der Rest wurde nicht gedruckt." if len(sent) < len(ids) else ""
        shell.finish(f"{_documents(len(sent))} an den Drucker gegeben.{rest}")

    if ids and (printer := printing.choose_printer(shell.top)):
        shell.work(
            "Es wird gedruckt", lambda progress: printing.print_pdfs(printer, pdfs(progress)), done
        )


def record_receipt(shell: Shell, document: Document) -> None:
    assumed = replace(document, received=None).arrival(shell.office.rules().calendar)
    shell.ask(
        "Zugang vermerken",
        [
            Note(
                f"Ohne Vermerk gilt der Brief als am {german.day(assumed)} zugegangen. Fristen, "
                "die ewdesk noch berechnet, laufen ab dem vermerkten Tag."
            ),
            Day("day", "Zugegangen am", document.received or shell.office.today, required=True),
        ],
        lambda values: outbox.record_receipt(shell.office, document.id, values["day"]),
        about=f"{document.number} {document.title}",
    )


def way(document: Document) -> str:
    if document.printed:
        return german.day(document.printed)
    return (
        ""
        if document.paper
        else "entfällt"
        if Effect.THREATENS in document.kind.effect
        else "per E-Mail"
    )


class _DocumentsPane(ListPane[Row]):
    shown = Signal(int)

    def __init__(self, shell: Shell) -> None:
        table = Table[Row](
            "Dokumente",
            [
                Column("Nummer", lambda row: row[0].number, order="number"),
                Column("Datum", lambda row: row[0].day, order="day"),
                Column("Dokument", lambda row: row[0].title, wide=True, order="title"),
                Column(
                    "An", lambda row: row[1].full_name if row[1] else "", wide=True, order="name"
                ),
                Column("Gedruckt", lambda row: way(row[0]), order="printed"),
            ],
            several=True,
        )
        super().__init__(shell, table)
        self.which = QComboBox()
        self.which.setAccessibleName("Auswahl")
        self.which.addItems(["Noch zu drucken", "Alle Dokumente"])
        self.which.currentIndexChanged.connect(lambda _: self.refresh())
        self.filter = filter_box("Nummer, Art oder Name", self.refresh)
        self.buttons.addWidget(self.which)
        self.buttons.addWidget(self.filter)
        self.add_for_row("Öffnen", lambda row: shell.show_document(row[0].id), default=True)
        self.add_for_row("Drucken …", lambda _: print_documents(shell, self._chosen()))
        more = [
            ("Als einzelne PDFs speichern …", self._save_each),
            ("XML der E-Rechnung speichern …", self._save_xml),
            ("Per E-Mail senden …", self._mail),
            (
                "Als gedruckt vermerken",
                lambda: shell.do(lambda: outbox.mark_printed(shell.office, self._chosen())),
            ),
            (
                "Wieder zum Drucken vormerken",
                lambda: shell.do(
                    lambda: outbox.mark_printed(shell.office, self._chosen(), printed=False)
                ),
            ),
            ("Zugang vermerken …", self._record_receipt),
            ("Zum Kunden", self._open_customer),
        ]
        self.add_menu_for_rows("Mehr", more)
        self.preview, splitter = PdfPane(), QSplitter()
        splitter.addWidget(self.table)
        splitter.addWidget(self.preview)
        splitter.setSizes([800, 320])
        self.body.addWidget(splitter, 1)
        self.table.moved.connect(self._show)

    def refresh(self) -> None:
        count = len(self._all())
        self.shown.emit(count)
        self.table.empty = (
            "Nichts zu drucken. Frühere Briefe finden Sie unter „Alle Dokumente“."
            if self._unprinted and not self.filter.text()
            else "Nichts gefunden."
        )
        self.table.show_rows(
            source=partial(
                outbox.list_documents, self.shell.office, self._unprinted, self.filter.text()
            )
        )

    @property
    def _unprinted(self) -> bool:
        return self.which.currentIndex() == 0

    def _all(self) -> list[int]:
        return outbox.document_ids(self.shell.office, self._unprinted, self.filter.text())

    def _chosen(self) -> list[int]:
        return [document.id for document, _ in self.table.selected]

    def _show(self) -> None:
        self.preview.setVisible(bool(self.table.rows))
        if row := self.table.current:
            self.preview.show_pdf(outbox.pdf_of(self.shell.office, row[0].id))

    def _record_receipt(self) -> None:
        if row := self.table.current:
            record_receipt(self.shell, row[0])

    def _open_customer(self) -> None:
        if (row := self.table.current) and row[1]:
            self.shell.open_customer(row[1].id, row[0].contract_id or 0, "documents")

    def _save_each(self) -> None:
        shell, ids = self.shell, self._chosen()
        if ids and (folder := files.ask_folder(self, "Ordner für die PDFs")):
            shell.work(
                "Die PDFs werden gespeichert",
                lambda _: outbox.save_documents(shell.office, ids, folder),
                lambda _: shell.tell(f"{_documents(len(ids))} gespeichert in {folder}"),
            )

    def _save_xml(self) -> None:
        if row := self.table.current:
            xml, name = outbox.xml_of(self.shell.office, row[0].id), f"{row[0].number}.xml"
            if path := files.ask_save(self, "E-Rechnung speichern", name, "XML (*.xml)"):
                outbox.save_bytes(path, xml)
                self.shell.tell(f"Gespeichert: {path}")

    def _mail(self) -> None:
        question = (
            "Die markierten Dokumente gehen an die E-Mail-Adresse ihres Kunden, auch wenn er sonst "
            "Post erhält. Privatkunden müssen damit einverstanden sein."
        )
        queue_documents(self.shell, self._chosen(), question)

    def print_all(self) -> None:
        print_documents(self.shell, self._all())

    def save_batches(self) -> None:
        shell, ids = self.shell, self._all()

        def save(values: Values) -> None:
            def done(_: object) -> None:
                if values["mark"]:
                    outbox.mark_printed(shell.office, ids)
                shell.finish(f"{_documents(len(ids))} als Druckdatei gespeichert in {folder}")

            if folder := files.ask_folder(self, "Ordner für die Druckdateien"):
                shell.work(
                    "Die Druckdateien werden geschrieben",
                    lambda progress: outbox.save_batches(
                        shell.office, ids, folder, values["duplex"], progress
                    ),
                    done,
                )

        items = [
            Flag(
                "duplex",
                "Für beidseitigen Druck: jeder Brief beginnt auf einem neuen Blatt",
                value=True,
            ),
            Flag("mark", "Die Briefe gehen heute zur Post: Ihre Fristen beginnen"),
        ]
        if ids:
            about = f"{_documents(len(ids))}, je {outbox.PRINT_BATCH} in einer PDF-Datei"
            shell.ask(
                "Druckdatei speichern", items, lambda values: values, "Ordner wählen …", about
            ).succeeded.connect(save)


class OutboxPage(Page):
    """The buttons at the top are those of the tab that is on view."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Postausgang")
        documents, self._queue = _DocumentsPane(shell), MailPane(shell)
        self._printing = [
            self.add_button("Alle als Druckdatei …", documents.save_batches),
            self.add_button("Alle drucken …", documents.print_all, primary=True),
        ]
        self._sending = [
            self.add_button("Alle als Dateien …", self._queue.save),
            self.add_button("Alle senden …", self._queue.send, primary=True),
        ]
        documents.shown.connect(self._show_documents)
        self._queue.shown.connect(self._show_mails)
        self.add_tab("documents", "Dokumente", documents)
        self.add_tab("mail", "E-Mail", self._queue)

    def _show_documents(self, count: int) -> None:
        self._offer(self._printing, count, f"{_documents(count)} in dieser Liste. ")

    def _show_mails(self) -> None:
        self._offer(self._sending, self._waiting(), "")

    def _waiting(self) -> int:
        return mail_queue.open_counts(self.shell.office).get(MailState.WAITING, 0)

    def _offer(self, buttons: list[QPushButton], count: int, text: str) -> None:
        mails = self._waiting()
        waiting = (
            german.count(mails, "E-Mail wartet", "E-Mails warten")
            if mails
            else "Keine E-Mail wartet"
        )
        say(self.subtitle, f"{text}{waiting}.")
        for button in (*self._printing, *self._sending):
            button.setVisible(button in buttons)
            button.setEnabled(count > 0)
