"""Uses the window as a clerk does: only what is visible and enabled, found by its text.

Texts are compared with plain spaces, and a button's trailing "…" or key may be left out.
Whatever starts a job returns when the job has ended. A summary is confirmed unread and kept in
`summary`, unless the clerk `reads_summaries`.
"""

import re
import time

from PySide6.QtCore import QEvent, Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QPushButton,
    QTabBar,
    QWidget,
)

from ewdesk.gui.app.application import Launcher
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.side_tabs import SideTabs
from ewdesk.gui.base.summary import SummaryDialog
from ewdesk.gui.base.table import Table
from ewdesk.gui.base.tabs import Tabs
from ewdesk.gui.base.viewer import PdfPane
from tests.support import pdf

PATIENCE_SECONDS = 60
_BESIDE = {"Lieferstellen", "Einrichtung", "Jeden Monat", "Jedes Jahr"}  # only found by their title
LEFT = Qt.MouseButton.LeftButton


def plain(text):
    return " ".join(text.split())


def caption(text):
    return re.sub(r" (…|F\d+|\(\d+\))$", "", plain(text.replace("&&", "&")))


def one(wanted, offered):
    """Of (text, thing) pairs, the one with this caption, or else the only one that begins so."""
    offered = [(caption(text), thing) for text, thing in offered]
    found = [thing for text, thing in offered if text == caption(wanted)] or [
        thing for text, thing in offered if text.startswith(wanted)
    ]
    assert len(found) == 1, f"{wanted!r} fits {len(found)} of {[text for text, _ in offered]}"
    return found[0]


class Clerk:
    def __init__(self, monkeypatch):
        self.launcher = Launcher()
        self._paths, self.files_asked = [], 0
        self.reads_summaries, self.summary = False, ""
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (self._path(), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (self._several(), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: self._path())
        monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: self._print_to_file(dialog))

    def start(self, address, today):
        self.launcher.day = today
        self.launcher.open(str(address))
        self.wait()
        return self

    def leave(self):
        self.wait()
        while self.dialog:
            self.escape()
        if self.window:
            self.window.close()
            self.window.deleteLater()
            self.launcher.window = None
            self.wait()

    @property
    def window(self):
        return self.launcher.window

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    @property
    def top(self):
        return self.dialog or self.window

    def wait(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if isinstance(self.dialog, SummaryDialog) and not self.reads_summaries:
                self.summary = self.sees()
                self.dialog.next.click()
                continue
            if not any(
                job.isVisible() and (job is self.dialog or not job.isModal()) for job in Job.running
            ):
                break
            assert time.monotonic() < deadline, "a job does not end"
            time.sleep(0.005)  # QTest.qWait would keep Python's lock from the job
        if self.window and self.top.isVisible() and not self.top.isActiveWindow():
            self.top.activateWindow()  # no window manager does it
            QApplication.processEvents()

    # Moving about

    def go(self, page, tab=""):
        assert not self.dialog, f"{self.dialog.windowTitle()} is still open: {self.sees()}"
        pages = self.window.findChild(QListWidget, "pages")
        item = one(page, ((pages.item(i).text(), pages.item(i)) for i in range(pages.count())))
        QTest.mouseClick(pages.viewport(), LEFT, pos=pages.visualItemRect(item).center())
        self.wait()
        if tab:
            self.tab(tab)

    def tab(self, title):
        """A tab on view, or else a section under one."""
        shown = [bar.tabText(i) for bar in self._visible(QTabBar) for i in range(bar.count())]
        if not any(text.startswith(title) for text in shown):
            (tabs,) = self._visible(Tabs)
            for sections in tabs.findChildren(SideTabs):
                if any(sections.tabText(i).startswith(title) for i in range(sections.count())):
                    tabs.setCurrentWidget(sections)
            self.wait()
        bar, index = one(
            title,
            (
                (bar.tabText(index), (bar, index))
                for bar in self._visible(QTabBar)
                for index in range(bar.count())
                if bar.isTabVisible(index)
            ),
        )
        bar.setCurrentIndex(index)
        self.wait()

    def search(self, text):
        """The hits."""
        self.key("Ctrl+K")
        self._write(QApplication.focusWidget(), text)
        return self.rows("Treffer")

    def open_customer(self, text, tab=""):
        assert self.search(text), f"nobody is found by {text!r}"
        self.enter()
        if tab:
            self.tab(tab)

    # Acting

    def press(self, text, entry=""):
        """A button, or an `entry` of its menu."""
        button = self._button(text)
        assert button.isEnabled(), f"{text!r} is disabled"
        if entry:
            action = one(entry, ((action.text(), action) for action in button.menu().actions()))
            assert action.isEnabled(), f"{entry!r} is disabled"
            action.trigger()
        else:
            QTest.mouseClick(button, LEFT)
        self.wait()

    def concern(self, job):
        """An Anliegen of the customer on view, from the list."""
        self.key("F7")
        index = one(job, ((text, i) for i, text in enumerate(self.cells("Sie tun"))))
        self._table("").selectRow(index)
        self.enter()

    def can_press(self, text):
        return self._button(text).isEnabled()

    def type(self, **fields):
        """By key, in this order: a text, an entry's text, True or False, or a list of boxes."""
        for key, value in fields.items():
            self._write(self._editor(key), value)
        self.wait()

    def filter(self, hint, value):
        """For a list's own box or choice, which is no field of a form."""
        boxes = [*self._visible(QLineEdit), *self._visible(QComboBox)]
        self._write(one(hint, ((box.accessibleName(), box) for box in boxes)), value)
        self.wait()

    def key(self, keys):
        """Such as "F2" or "Ctrl+K", sent to where the focus is."""
        QTest.keySequence(QApplication.focusWidget() or self.top, keys)
        self.wait()

    def focused(self):
        """The key, the caption or the title of what has the focus."""
        widget = QApplication.focusWidget()
        if isinstance(widget, QPushButton):
            return caption(widget.text())
        return widget.title if isinstance(widget, Table) else widget.objectName()

    def enter(self):
        self.key("Return")

    def escape(self):
        self.key("Esc")

    def submit(self, **fields):
        """Type and press Enter; the dialog must take it and close."""
        dialog, closed = self.dialog, []
        dialog.accepted.connect(lambda: closed.append(True))
        self.type(**fields)
        self.enter()
        assert closed, f"refused: {self.sees()}"

    def select(self, text, table=""):
        """The first row in which a cell holds this text."""
        view, rows = self._table(table), self.rows(table)
        index = next((i for i, r in enumerate(rows) if any(text in c for c in r.values())), None)
        assert index is not None, f"{text!r} is not in {rows}"
        view.setFocus()
        view.selectRow(index)
        self.wait()

    def will_choose(self, path):
        """The answer to the next dialog for a file, a folder or a printer, which prints to it."""
        self._paths.append(path)
        return path

    # Looking

    def sees(self):
        """All labels of the top dialog or the window, and a list's text for when it is empty."""
        empty = (table.empty for table in self._visible(Table) if not table.rows)
        return plain(" ".join([*(label.text() for label in self._visible(QLabel)), *empty]))

    def tabs(self):
        (tabs,) = self._visible(Tabs)
        bar = tabs.tabBar()
        return [bar.tabText(index) for index in range(bar.count()) if bar.isTabVisible(index)]

    def value(self, key):
        editor = self._editor(key)
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        if isinstance(editor, QComboBox):
            return plain(editor.currentText())
        return plain(editor.toPlainText() if isinstance(editor, QPlainTextEdit) else editor.text())

    def rows(self, table=""):
        """Each row's cells by heading. The table's title is needed if several are on view."""
        model = self._table(table).model()
        headings = [
            model.headerData(column, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole)
            for column in range(model.columnCount())
        ]
        return [
            {name: plain(model.index(row, column).data()) for column, name in enumerate(headings)}
            for row in range(model.rowCount())
        ]

    def table_titles(self):
        return [table.title for table in self._visible(Table)]

    def cells(self, *headings, table=""):
        """One column as a list, or several as a list of tuples."""
        rows = [tuple(row[heading] for heading in headings) for row in self.rows(table)]
        return rows if len(headings) > 1 else [row[0] for row in rows]

    def pdf(self):
        (pane,) = self._visible(PdfPane)
        return pane.pdf

    def pdf_text(self):
        return pdf.text(self.pdf())

    def all_texts(self):
        """Of each document in the viewer."""
        (chooser,) = self._visible(QComboBox)
        texts = []
        for index in range(chooser.count()):
            chooser.setCurrentIndex(index)
            texts.append(self.pdf_text())
        return texts

    def _visible(self, kind):
        top = self.top
        return [w for w in top.findChildren(kind) if w.isVisible() and w.window() is top]

    def _button(self, text):
        return one(text, ((button.text(), button) for button in self._visible(QPushButton)))

    def _table(self, title):
        tables = (t for t in self._visible(Table) if title or t.title not in _BESIDE)
        return one(title, ((table.title, table) for table in tables))

    def _editor(self, key):
        editors = {w.objectName(): w for w in self._visible(QWidget) if w.accessibleName()}
        assert key in editors, f"no field {key!r} among {list(editors)}: {self.sees()}"
        assert editors[key].isEnabled(), f"{key!r} is disabled"
        return editors[key]

    def _write(self, editor, value):
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()
            editor.insert(str(value))  # QTest.keyClicks aborts on an umlaut
        elif isinstance(editor, QPlainTextEdit):
            editor.setPlainText(value)
        elif isinstance(editor, QComboBox):
            index = one(value, ((editor.itemText(i), i) for i in range(editor.count())))
            editor.setCurrentIndex(index)
            editor.activated.emit(index)
        elif isinstance(editor, QCheckBox):
            editor.setChecked(value)
        else:
            boxes = editor.findChildren(QCheckBox)
            ticked = [one(text, ((box.text(), box) for box in boxes)) for text in value]
            for box in boxes:
                box.setChecked(box in ticked)

    def _path(self):
        """Without an answer, the dialog is cancelled."""
        self.files_asked += 1
        return str(self._paths.pop(0)) if self._paths else ""

    def _several(self):
        """All the answers that are left."""
        return [self._path() for _ in range(len(self._paths) or 1)]

    def _print_to_file(self, dialog):
        path = self._path()
        dialog.printer().setOutputFileName(path)
        return bool(path)
