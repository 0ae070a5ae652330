"""Bank statements in camt, MT940 and the banks' CSVs, told apart by their content."""

from ewdesk.formats.payments.bank.reading import read_statements
from ewdesk.formats.payments.bank.values import NotAStatement

__all__ = ["NotAStatement", "read_statements"]
