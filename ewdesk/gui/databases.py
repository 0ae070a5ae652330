"""Switching to another database."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QWidget

from ewdesk.gui.kit import files
from ewdesk.gui.kit.jobs import Job
from ewdesk.gui.kit.shell import show_error

Opener = Callable[[str], object]


def open_sample(parent: QWidget, today: date, then: Opener) -> None:
    from ewdesk.actions.sample import prepare_sample, sample_database

    address = sample_database()
    job = Job(
        parent,
        "Das Musterwerk wird vorbereitet",
        lambda progress: prepare_sample(address, today, None, False, progress),
    )
    job.succeeded.connect(lambda _: then(address))
    job.failed.connect(lambda error: show_error(parent, error))
    job.start()


def open_other(parent: QWidget, then: Opener) -> None:
    if path := files.ask_open(
        parent, "Datenbank öffnen", "ewdesk-Datenbank (*.db);;Alle Dateien (*)"
    ):
        then(str(path))
