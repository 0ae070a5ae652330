"""Starts the program as a user does, and ends it once the window is painted."""

import json
import os
import sys

from PySide6.QtWidgets import QApplication

from ewdesk.cli.main import main


def leave_when_painted(*_):
    QApplication.processEvents()
    (window,) = (each for each in QApplication.topLevelWidgets() if each.isVisible())
    print(json.dumps({"tasks": len(window.pages["today"].table.rows)}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    QApplication.exec = leave_when_painted
    main(sys.argv[1:])
