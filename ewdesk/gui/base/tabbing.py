"""Tab follows the layout, not the order in which the widgets were made."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QStackedWidget, QTabWidget, QWidget


def tab_on(window: QWidget, onward: bool) -> bool:
    """Move a window's focus on, for `focusNextPrevChild`. False if it is at no stop."""
    order, here = list(stops(window)), window.focusWidget()
    if here not in order:
        return False
    reason = Qt.FocusReason.TabFocusReason if onward else Qt.FocusReason.BacktabFocusReason
    order[(order.index(here) + (1 if onward else -1)) % len(order)].setFocus(reason)
    return True


def stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    inner: list[QWidget | QLayout | None] = []
    if isinstance(part, QLayout):
        items = filter(None, map(part.itemAt, range(part.count())))
        inner += (item.widget() or item.layout() for item in items)
    elif part is None or not (part.isVisible() and part.isEnabled()):
        return
    elif isinstance(part, QTabWidget):
        inner += part.tabBar(), part.cornerWidget(), part.currentWidget()
    elif isinstance(part, QSplitter):
        inner += map(part.widget, range(part.count()))
    elif isinstance(part, QStackedWidget):
        inner.append(part.currentWidget())
    elif isinstance(part, QScrollArea):
        inner.append(part.widget())
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        inner.append(part.layout())
    for each in inner:
        yield from stops(each)
