"""What happens on an error that nobody foresaw."""

import os
import traceback
from datetime import datetime

from ewdesk import paths

LARGEST_LOG = 2**20


def record_fault(error: BaseException) -> str:
    """Log where it happened, but not the error's text, which may name a customer."""
    log = paths.data_folder() / "fehler.log"
    text = "Ein unerwarteter Fehler ist aufgetreten. Der laufende Schritt wurde nicht gespeichert."
    frames = "".join(traceback.format_tb(error.__traceback__))
    try:
        log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > LARGEST_LOG:
            log.replace(log.with_name("fehler-alt.log"))
        with os.fdopen(
            os.open(log, os.O_CREAT | os.O_WRONLY | os.O_APPEND, 0o600), "a", encoding="utf-8"
        ) as file:
            file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} {type(error).__name__}\n{frames}\n")
    except OSError:
        return text
    return f"{text} Bitte melden Sie ihn mit der Datei {log}."
