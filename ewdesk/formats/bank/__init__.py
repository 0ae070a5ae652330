"""Bank statements in camt, MT940 and the banks' CSVs, told apart by their content."""

from ewdesk.formats.bank.reading import read_statements
from ewdesk.formats.bank.values import NotAStatement

__all__ = ["NotAStatement", "read_statements"]
