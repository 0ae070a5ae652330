"""Writing several files so that either all of them appear or none."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ewdesk.domain.base.problems import Refused


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A hidden folder to write into. What it holds moves to `folder` if the block ends well."""
    stage = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".ewdesk-", dir=folder))
        yield stage
        for path in sorted(stage.iterdir()):
            path.replace(folder / path.name)
    except OSError:
        raise Refused(
            f"Im Ordner „{folder}“ lässt sich nicht speichern. Bitte Namen, Platz und "
            "Berechtigung prüfen, und ob eine der Dateien noch geöffnet ist."
        ) from None
    finally:
        if stage:
            shutil.rmtree(stage, ignore_errors=True)
