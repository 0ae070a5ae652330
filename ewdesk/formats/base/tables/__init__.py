"""One reader and one writer for all tables: `read_sheet`, then `find_layout`, then `parse_rows`."""

from ewdesk.formats.base.tables.layout import find_layout
from ewdesk.formats.base.tables.model import (
    Ambiguous,
    CellKind,
    ColumnSpec,
    Layout,
    ParsedRow,
    TableFile,
    Worksheet,
)
from ewdesk.formats.base.tables.reading import read_sheet
from ewdesk.formats.base.tables.rows import parse_rows
from ewdesk.formats.base.tables.writing import blank_template, write_table

__all__ = [
    "Ambiguous",
    "CellKind",
    "ColumnSpec",
    "Layout",
    "ParsedRow",
    "TableFile",
    "Worksheet",
    "blank_template",
    "find_layout",
    "parse_rows",
    "read_sheet",
    "write_table",
]
