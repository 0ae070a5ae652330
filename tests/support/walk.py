"""Presses whatever the window offers, confirms nothing, and notes what a clerk would mind."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLabel,
    QPushButton,
    QScrollArea,
    QTabBar,
    QTabWidget,
    QWidget,
)

from ewdesk.actions.app.concerns import all_concerns
from ewdesk.gui.app.customer.concerns import applies
from ewdesk.gui.app.customer.tabs import TABS
from ewdesk.gui.base.dialog import FormDialog
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.tabbing import stops
from ewdesk.gui.base.table import Table
from tests.support.clerk import caption

# What a screen of 1366 x 768 leaves beside a task bar and a title bar.
WIDTH, HEIGHT = 1366, 700


def shown(root, kind):
    top = root.window()
    return [w for w in root.findChildren(kind) if w.isVisible() and w.window() is top]


def name_of(widget):
    if isinstance(widget, QTabBar):
        return widget.tabText(widget.currentIndex())
    return widget.accessibleName() or (widget.text() if isinstance(widget, QAbstractButton) else "")


def place_of(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def takes_tab(widget):
    wants = widget.focusPolicy() & Qt.FocusPolicy.TabFocus
    return wants and widget.isEnabled() and not widget.focusProxy()


def scrolled(widget):
    """The area that scrolls it, or else itself."""
    above = widget
    while above and not isinstance(above, QScrollArea):
        above = above.parentWidget()
    return above or widget


def follows(first, second):
    """Further right, or further down."""
    if scrolled(first) is not scrolled(second):
        first, second = scrolled(first), scrolled(second)
    here, there = place_of(first), place_of(second)
    return there.left() > here.right() or there.top() > here.center().y()


def flaws(root):
    top = root.window()
    if top.width() > WIDTH or top.height() > HEIGHT:
        yield f"takes {top.width()} x {top.height()}"
    order, widgets = list(stops(root)), shown(root, QWidget)
    yield from (f"Tab skips {w}" for w in widgets if takes_tab(w) and w not in order)
    yield from (f"{type(w).__name__} has no name" for w in order if not name_of(w))
    for first, second in pairwise(order):
        if not follows(first, second):
            yield f"Tab goes back from {name_of(first)!r} to {name_of(second)!r}"
    if any(isinstance(w, QScrollArea) and w.horizontalScrollBar().maximum() for w in widgets):
        yield "scrolls sideways"
    for widget in (w for w in widgets if isinstance(w, QLabel | QAbstractButton)):
        wraps = isinstance(widget, QLabel) and widget.wordWrap()
        short = wraps and widget.heightForWidth(widget.width()) > widget.height()
        narrow = not wraps and widget.sizeHint().width() > widget.width()
        if widget.text() and (short or narrow):
            yield f"{widget.text()!r} is cut off"


class Walk:
    """Each button is pressed once, for the first row that it fits. `look` sees every view."""

    def __init__(self, clerk, look=lambda way, widget: None):
        self.clerk, self._look = clerk, look
        self.seen, self.faults, self.idle = set(), [], []
        self._echoes, clerk.reads_summaries = 0, True
        shell = clerk.window.shell
        for signal in (shell.told, shell.changed, shell.page_wanted, shell.customer_wanted):
            signal.connect(self._echo)

    def through(self, way, root, come_back):
        """`come_back` brings `root` into view again."""
        self.inspect(way, root)
        tabs = shown(root, QTabWidget)
        outer = [t for t in tabs if not any(o is not t and o.isAncestorOf(t) for o in tabs)]
        for button in shown(root, QPushButton):
            if not any(t.isAncestorOf(button) for t in outer):
                self._press(way, root, button, come_back)
        for book in outer:
            for index in range(book.count()):

                def turn(book=book, index=index):
                    if not book.isVisible():
                        come_back()
                    book.setCurrentIndex(index)
                    self.clerk.wait()

                if book.isTabVisible(index):
                    turn()
                    self.through((*way, caption(book.tabText(index))), book.widget(index), turn)

    def customer(self, tabs):
        """The open customer's Anliegen, and these tabs."""
        page = self.clerk.window.customer
        key = page.focus.view.supply.contract.id
        for tab in tabs:
            pane = page.panes[tab]

            def come_back(tab=tab):
                page.shell.open_contract(key, tab)
                self.clerk.wait()

            come_back()
            self.through(("Kunde", TABS[tab].title), pane, come_back)
        self.inspect(("Kunde",), page)
        for button in shown(page, QPushButton):
            if not pane.isAncestorOf(button):
                self._press(("Kunde",), page, button, come_back)
        for key, concern in all_concerns().items():
            if ("Anliegen", concern.job) not in self.seen and applies(key, page.focus.chosen):
                self.trigger(("Anliegen", concern.job), partial(page.take_up, key))

    def inspect(self, way, root):
        self._look(way, root)
        self.faults += (f"{' › '.join(way)}: {flaw}" for flaw in flaws(root))

    def trigger(self, way, action):
        before = self._state()
        action()
        busy = isinstance(QApplication.activeModalWidget(), Job)
        self.clerk.wait()
        self.seen.add(way)
        if not busy and self._state() == before:
            self.idle.append(way)
        while dialog := self.clerk.dialog:
            self.inspect((*way, dialog.windowTitle()), dialog)
            for index in range(1, len(dialog.steps) if isinstance(dialog, FormDialog) else 0):
                dialog.turn(index)
                self.clerk.wait()
                self.inspect((*way, dialog.steps[index].title), dialog)
            dialog.reject()
            self.clerk.wait()

    def _press(self, way, root, button, come_back):
        way = (*way, caption(button.text()))
        if menu := button.menu():
            presses = {(*way, caption(a.text())): a.trigger for a in menu.actions() if a.text()}
        else:
            presses = {way: button.click}
        for name, press in presses.items():
            if name not in self.seen and self._enable(root, button):
                self.trigger(name, press)
                if not root.isVisible():
                    come_back()

    def _enable(self, root, button):
        for table in shown(root, Table):
            for index in range(len(table.rows)):
                if not button.isEnabled():
                    table.selectRow(index)
        return button.isEnabled() and button.isVisible()

    def _echo(self, *_):
        self._echoes += 1

    def _state(self):
        clerk = self.clerk
        lists = [list(table.rows) for table in shown(clerk.window.page, Table)]
        lists += [pane.ticked for pane in shown(clerk.window.page, RunPane)]
        return self._echoes, clerk.files_asked, clerk.top, lists
