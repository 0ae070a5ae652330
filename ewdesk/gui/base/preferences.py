"""What the window remembers for this user."""

from PySide6.QtCore import QSettings

from ewdesk import paths


def preferences() -> QSettings:
    return QSettings(str(paths.data_folder() / "fenster.ini"), QSettings.Format.IniFormat)
