"""What the Start menu runs. pythonw has no console, so a failure is shown in a message box."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout

_ERROR_ICON = 0x10
_LONGEST = 2000


def alert(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "ewdesk", _ERROR_ICON)


def main() -> int:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        try:
            from ewdesk.cli.main import main as ewdesk
        except ImportError as error:
            alert(f"Die Installation ist unvollständig. Bitte das Setup wiederholen.\n\n{error}")
            return 1
        status = ewdesk()
    if status and (text := errors.getvalue().strip()):
        alert(text[-_LONGEST:])
    return status


if __name__ == "__main__":
    sys.exit(main())
