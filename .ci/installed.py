"""Run by .ci/installers in an installed runtime: what a billing run does not touch."""

import importlib
import pkgutil
import sys
from datetime import datetime

import ewdesk
from ewdesk.domain.base.quarter_hours import ZONE
from ewdesk.formats.base.tables import read_sheet, write_table

for module in pkgutil.walk_packages(ewdesk.__path__, "ewdesk."):
    # Wine lacks the ICU library of Windows, and Qt does not start without it.
    if sys.platform != "win32" or not module.name.startswith("ewdesk.gui."):
        importlib.import_module(module.name)
for name in ("argon2", "drafthorse.models.document", "facturx", "keyring", "psycopg", "ssl"):
    importlib.import_module(name)

assert datetime(2025, 7, 1, tzinfo=ZONE).isoformat().endswith("+02:00")
workbook = write_table("Liste", ["Name"], [["Jörg"]], ".xlsx")
assert read_sheet(workbook).pages[0].rows[-1] == ("Jörg",)
print("The modules load, and time zones and workbooks work.")
