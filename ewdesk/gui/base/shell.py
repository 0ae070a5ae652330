"""What every page can ask of the window."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from ewdesk.actions.base.faults import record_fault
from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Cancelled, Progress
from ewdesk.actions.letters import dispatch
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.documents import Document
from ewdesk.gui.base.dialog import FormDialog, MessageBox, Step
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.summary import SummaryDialog
from ewdesk.gui.base.viewer import DocumentViewer, PdfViewer
from ewdesk.gui.base.widgets import Action, shortcut

T = TypeVar("T")


def show_error(parent: QWidget | None, error: BaseException) -> None:
    if isinstance(error, Refused):
        MessageBox(parent, "Das geht so nicht", str(error)).open()
    else:
        MessageBox(parent, "Unerwarteter Fehler", record_fault(error)).open()


class Shell(QObject):
    changed = Signal()
    told = Signal(str)
    counted = Signal(str, int)  # a page, and the work that waits there
    help_wanted = Signal()
    page_wanted = Signal(str)
    customer_wanted = Signal(int, int, str)

    def __init__(self, office: Office, window: QWidget) -> None:
        super().__init__(window)
        self.office, self._window = office, window

    @property
    def top(self) -> QWidget:
        """The parent for a new dialog."""
        modal = QApplication.activeModalWidget()
        return modal if modal and modal.isVisible() else self._window

    def go(self, place: str) -> None:
        self.page_wanted.emit(place)

    def open_customer(self, partner_id: int, contract_id: int = 0, tab: str = "") -> None:
        self.customer_wanted.emit(partner_id, contract_id, tab)

    def open_contract(self, contract_id: int, tab: str = "") -> None:
        self.customer_wanted.emit(0, contract_id, tab)

    def tell(self, text: str) -> None:
        self.told.emit(text)

    def inform(self, title: str, text: str) -> None:
        MessageBox(self.top, title, text).open()

    def finish(self, result: object = None) -> None:
        """Reload the page after an action, tell any text, and show any document."""
        if self.office.rehearses:
            return
        self.changed.emit()
        parts = result if isinstance(result, tuple) else (result,)
        for text in (part for part in parts if isinstance(part, str)):
            self.tell(text)
        if ids := [part.id for part in parts if isinstance(part, Document)]:
            self.show_documents(dispatch.still_holding(self.office, ids))

    def guarded(self, action: Action) -> Action:
        def run() -> None:
            try:
                action()
            except Refused as refusal:
                show_error(self.top, refusal)

        return run

    def do(self, action: Action, title: str = "Bitte prüfen", confirm: str = "Ausstellen") -> None:
        def finish(last: Action) -> None:
            self.guarded(lambda: self.finish(last()))()

        self.guarded(lambda: self.review(title, confirm, action, finish))()

    def review(
        self,
        title: str,
        confirm: str,
        action: Action,
        then: Callable[[Action], None],
        *,
        always: bool = False,
    ) -> None:
        """Show what an action would do before it is done, if it issues a document or `always`."""
        from ewdesk.actions.operation.summary import Summary, rehearse

        result = rehearse(self.office, action, always=always)
        if isinstance(result, Summary):
            dialog = SummaryDialog(self.top, title, result, confirm)
            dialog.accepted.connect(lambda: then(action))
            dialog.open()
        else:
            then(lambda: result)

    def confirm(self, title: str, question: str, confirm: str, action: Action) -> None:
        dialog = MessageBox(self.top, title, question, confirm)
        dialog.accepted.connect(lambda: self.do(action, title, confirm))
        dialog.open()

    def ask(
        self,
        title: str,
        items: Sequence[Item],
        submit: Callable[[Values], object],
        confirm: str = "Speichern",
        about: str = "",
    ) -> FormDialog:
        return self.guide(title, [Step("", items)], submit, confirm, about)

    def guide(
        self,
        title: str,
        steps: Sequence[Step],
        submit: Callable[[Values], object],
        confirm: str = "Speichern",
        about: str = "",
    ) -> FormDialog:
        dialog = FormDialog(
            self.top, self.office.today, title, steps, submit, confirm=confirm, about=about
        )
        dialog.review = partial(self.review, title, confirm)
        dialog.succeeded.connect(self.finish)
        shortcut(dialog, "F1", self.help_wanted.emit)
        dialog.open()
        return dialog

    def work(
        self,
        title: str,
        work: Callable[[Progress], T],
        then: Callable[[T], object],
        *,
        aside: bool = False,
    ) -> None:
        job = Job(self._window if aside else self.top, title, work)
        job.succeeded.connect(lambda result: self.guarded(lambda: then(result))())
        job.failed.connect(self._failed)
        job.start(aside=aside)

    def show_document(self, document_id: int) -> None:
        self.show_documents([document_id])

    def show_documents(self, ids: Sequence[int]) -> None:
        if ids:
            viewer = DocumentViewer(self.top, self.office, ids)
            viewer.printed.connect(self.changed)
            viewer.open()

    def preview(self, title: str, pdf: bytes) -> None:
        PdfViewer(self.top, title, pdf).open()

    def _failed(self, error: Exception) -> None:
        self.changed.emit()
        if isinstance(error, Cancelled):
            self.tell(str(error))
        else:
            show_error(self.top, error)
