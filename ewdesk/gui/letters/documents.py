"""The lists of issued documents: the customers' post, orders to third parties, and the archive."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QSplitter

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document, Tray
from ewdesk.domain.letters.kinds import Effect
from ewdesk.gui.base import files, printing
from ewdesk.gui.base.fields import Day
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.undo import offer_undo
from ewdesk.gui.base.viewer import PdfPane
from ewdesk.gui.base.widgets import Action, filter_box
from ewdesk.gui.letters.mail_queue import queue_documents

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
        dispatch.mark_posted(shell.office, sent)
        rest = " Der Rest wurde nicht gedruckt." if len(sent) < len(ids) else ""
        shell.finish(f"{_documents(len(sent))} gedruckt und als heute versandt vermerkt.{rest}")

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
        lambda values: dispatch.record_receipt(shell.office, document.id, values["day"]),
        about=f"{document.number} {document.title}",
    )


def _mark_posted(shell: Shell, ids: Sequence[int]) -> None:
    day = Day("day", "Versandt oder übergeben am", shell.office.today, required=True)
    shell.ask(
        "Als versandt vermerken",
        [day],
        lambda values: dispatch.mark_posted(shell.office, ids, values["day"]),
        about=_documents(len(ids)),
    )


_EMPTY = {
    Tray.POST: "Es wartet kein Brief. Frühere finden Sie unter „Stapel“ und im „Archiv“.",
    Tray.ORDERS: "Es wartet kein Auftrag an Netzbetreiber, Handwerker oder Ämter.",
}


class DocumentsPane(ListPane[Row]):
    """One of the `trays` at a time, beside a preview."""

    def __init__(self, shell: Shell, *trays: Tray) -> None:
        whom = "Betrifft" if trays[0] is Tray.ORDERS else "An"
        columns: list[Column[Row]] = [
            Column("Nummer", lambda row: row[0].number, order="number"),
            Column("Datum", lambda row: row[0].day, order="day"),
            Column("Dokument", lambda row: row[0].title, wide=True, order="title"),
            Column(whom, lambda row: row[1].full_name if row[1] else "", wide=True, order="name"),
            Column("Versand", lambda row: dispatch.whereabouts(row[0]), order="printed"),
        ]
        super().__init__(shell, Table("Dokumente", columns, tone=self._tone, several=True))
        self._trays, self.which = trays, QComboBox()
        self.which.setAccessibleName("Auswahl")
        self.which.addItems([tray.label for tray in trays])
        self.which.currentIndexChanged.connect(lambda _: self.refresh())
        self.filter = filter_box("Nummer, Art oder Name", self.refresh)
        for widget in (self.which, self.filter)[len(trays) == 1 :]:
            self.buttons.addWidget(widget)
        self.add_for_row("Öffnen", lambda row: shell.show_document(row[0].id), default=True)
        self.add_for_row("Drucken …", lambda _: print_documents(shell, self._chosen()))
        if self.tray is Tray.ORDERS:
            self.add_for_row("Ist angekommen …", lambda row: record_receipt(shell, row[0]))
        else:
            offer_undo(
                self, lambda r: Target(document_id=r[0].id), lambda r: f"{r[0].number} {r[0].title}"
            )
        self.add_menu_for_rows("Mehr", self._more())
        self.preview, splitter = PdfPane(), QSplitter()
        splitter.addWidget(self.table)
        splitter.addWidget(self.preview)
        splitter.setSizes([800, 320])
        self.body.addWidget(splitter, 1)
        self.table.moved.connect(self._show)

    @property
    def tray(self) -> Tray:
        return self._trays[self.which.currentIndex()]

    def refresh(self) -> None:
        text = self.filter.text()
        self.table.empty = ("" if text else _EMPTY.get(self.tray)) or "Nichts gefunden."
        source = partial(outbox.list_documents, self.shell.office, self.tray, text)
        self.table.show_rows(source=source)

    def listed(self) -> list[int]:
        return outbox.document_ids(self.shell.office, self.tray, self.filter.text())

    def _more(self) -> Iterator[tuple[str, Action]]:
        shell = self.shell
        yield "Als einzelne PDFs speichern …", self._save_each
        yield "Als versandt vermerken …", lambda: _mark_posted(shell, self._chosen())
        if self.tray is not Tray.ORDERS:
            yield "XML der E-Rechnung speichern …", self._save_xml
            yield "Per E-Mail senden …", self._mail
            yield "Zugang vermerken …", lambda: record_receipt(shell, self.table.selected[0][0])
        if self.tray is Tray.ALL:
            again = partial(dispatch.queue_again, shell.office)
            yield "Wieder zum Versand vormerken", lambda: shell.do(lambda: again(self._chosen()))
        yield "Zum Kunden", self._open_customer

    def _tone(self, row: Row) -> str:
        urgent = self.tray is Tray.ORDERS and Effect.URGENT in row[0].kind.effect
        return "bad" if urgent else "muted" if row[0].withdrawn else ""

    def _chosen(self) -> list[int]:
        return [document.id for document, _ in self.table.selected]

    def _show(self) -> None:
        self.preview.setVisible(bool(self.table.rows))
        if row := self.table.current:
            self.preview.show_pdf(outbox.pdf_of(self.shell.office, row[0].id))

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
