"""Colours, font and icons, in light and dark."""

from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from ewdesk import paths

# Each colour in the light and in the dark theme.
_COLOURS = {
    "window": ("#f4f6f8", "#1a2026"),
    "surface": ("#ffffff", "#232b33"),
    "sidebar": ("#123f57", "#10171d"),
    "text": ("#1c2730", "#e4eaef"),
    "muted": ("#566572", "#9dabb7"),
    "faint": ("#8f9ca7", "#6c7a86"),
    "border": ("#d9e0e6", "#36424d"),
    "line": ("#edf1f4", "#2c363f"),
    "control": ("#bcc7d0", "#4a5865"),
    "accent": ("#14587a", "#6db9e2"),
    "primary": ("#14587a", "#22719b"),
    "accent_soft": ("#e6f0f6", "#243846"),
    "selection": ("#d3e6f2", "#2c4a5e"),
    "good": ("#1b6b3a", "#7fd4a0"),
    "good_soft": ("#e2f4e8", "#1e3628"),
    "warn": ("#754b00", "#f0c674"),
    "warn_soft": ("#fff3d6", "#3c321a"),
    "bad": ("#b3261e", "#ff9c94"),
    "bad_soft": ("#fdeae8", "#432524"),
}


def colour(name: str) -> QColor:
    return QColor(_COLOURS[name][QApplication.palette().window().color().lightness() < 128])


def apply_theme(application: QApplication, dark: bool | None = None) -> None:
    """Apply the light or dark theme. Without `dark`, the system decides."""
    if dark is None:
        dark = application.styleHints().colorScheme() is Qt.ColorScheme.Dark
    colours = {name: pair[dark] for name, pair in _COLOURS.items()}
    for file in sorted((paths.RESOURCES / "fonts").glob("*.ttf")):
        QFontDatabase.addApplicationFont(str(file))
    application.setStyle("Fusion")
    application.setFont(QFont("Noto Sans", 10))
    palette = QPalette(QColor(colours["surface"]), QColor(colours["window"]))
    role = QPalette.ColorRole
    for name, roles in {
        "surface": (role.Base,),
        "text": (role.WindowText, role.Text, role.ButtonText, role.HighlightedText),
        "faint": (role.PlaceholderText, role.Dark),
        "selection": (role.Highlight,),
        "accent": (role.Link, role.Accent),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(colours[name]))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours["faint"]))
    application.setPalette(palette)
    sheet = Template((paths.UI / "style.qss").read_text("utf-8"))
    application.setStyleSheet(sheet.substitute(colours, icons=(paths.UI / "icons").as_posix()))
    application.setWindowIcon(icon("ewdesk"))


def icon(name: str, stroke: str = "#7d8b96") -> QIcon:
    drawing = (paths.UI / "icons" / f"{name}.svg").read_bytes()
    pixmap = QPixmap(96, 96)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.replace(b"currentColor", stroke.encode()))).render(painter)
    result = QIcon(pixmap)
    result.addPixmap(pixmap, QIcon.Mode.Selected)
    return result
