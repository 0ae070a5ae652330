"""Asking for files and folders."""

import re
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QFileDialog, QWidget

from ewdesk.gui.base.preferences import preferences

TABLES = "Tabellen (*.csv *.txt *.xlsx *.xls *.ods);;Alle Dateien (*)"
EXCEL = "Excel (*.xlsx);;CSV (*.csv)"
PDF = "PDF (*.pdf)"


def _last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(str(preferences().value("folder", documents)))


def _chosen(name: str, is_folder: bool = False) -> Path | None:
    if not name:
        return None
    preferences().setValue("folder", name if is_folder else str(Path(name).parent))
    return Path(name)


def ask_open(parent: QWidget | None, title: str, kinds: str) -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), kinds)[0])


def ask_several(parent: QWidget | None, title: str, kinds: str) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), kinds)[0]
    return list(filter(None, map(_chosen, names)))


def ask_save(parent: QWidget | None, title: str, name: str, kinds: str) -> Path | None:
    proposal = _last_folder() / re.sub(r'[\\/:*?"<>|]', " ", name)
    path = _chosen(QFileDialog.getSaveFileName(parent, title, str(proposal), kinds)[0])
    return path.with_suffix(proposal.suffix) if path and not path.suffix else path


def ask_folder(parent: QWidget | None, title: str) -> Path | None:
    return _chosen(
        QFileDialog.getExistingDirectory(parent, title, str(_last_folder())), is_folder=True
    )
