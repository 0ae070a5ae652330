"""Tables for a tax audit: CSV files, and the index.xml that describes them (GDPdU)."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded
from ewdesk.domain.utility.utility import Utility

DTD = "gdpdu-01-09-2004.dtd"


class AuditField(Struct, frozen=True):
    """A number has `places`; `refers` names the table whose key it holds."""

    name: str
    places: int | None = None
    is_day: bool = False
    refers: str = ""


class AuditTable(Struct, frozen=True):
    """The first field of a `keyed` one is its primary key."""

    name: str
    description: str
    fields: Sequence[AuditField]
    keyed: bool = True

    @property
    def file(self) -> str:
        return f"{self.name}.csv"


def _cell(field: AuditField, value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return german.day(value)
    if field.places and isinstance(value, Decimal):
        return f"{rounded(value, field.places):f}".replace(".", ",")
    if field.places is not None:
        return str(value)
    # Audit programs take no line break or doubled quote in a text, and Excel no formula.
    text = " ".join(str(value).split()).replace('"', "'")
    return f'"\'{text}"' if text.startswith(("=", "+", "-", "@")) else f'"{text}"'


def write_rows(folder: Path, table: AuditTable, rows: Iterable[Sequence[object]]) -> int:
    """Row by row, under a line of headings. The result is their number."""
    count = 0
    with (folder / table.file).open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(";".join(f'"{field.name}"' for field in table.fields) + "\r\n")
        for row in rows:
            file.write(";".join(map(_cell, table.fields, row)) + "\r\n")
            count += 1
    return count


def write_index(
    folder: Path,
    tables: Sequence[AuditTable],
    utility: Utility,
    *,
    start: date,
    end: date,
    comment: str,
) -> None:
    from lxml import etree

    def add(parent: etree._Element, tag: str, **children: str) -> etree._Element:
        element = etree.SubElement(parent, tag)
        for name, text in children.items():
            etree.SubElement(element, name).text = "".join(filter(str.isprintable, text)) or None
        return element

    root = etree.Element("DataSet")
    add(root, "Version").text = "1.0"
    add(root, "DataSupplier", Name=utility.name, Location=utility.city, Comment=comment)
    media = add(root, "Media", Name="Stromabrechnung")
    keys = {table.name: table.fields[0].name for table in tables}
    for table in tables:
        node = add(media, "Table", URL=table.file, Name=table.name, Description=table.description)
        validity = add(node, "Validity")
        add(validity, "Range", From=german.day(start), To=german.day(end))
        add(validity, "Format").text = "DD.MM.YYYY"
        add(node, "UTF8")
        add(node, "DecimalSymbol").text = ","
        add(node, "DigitGroupingSymbol").text = "."
        add(node, "Range", From="2")
        layout = add(node, "VariableLength")  # its defaults are ; and " and CRLF
        for index, field in enumerate(table.fields):
            is_key = table.keyed and not index
            tag = "VariablePrimaryKey" if is_key else "VariableColumn"
            column = add(layout, tag, Name=field.name)
            if field.is_day:
                add(column, "Date", Format="DD.MM.YYYY")
            elif field.places is None:
                add(column, "AlphaNumeric")
            else:
                add(column, "Numeric", Accuracy=str(field.places))
        for field in table.fields:
            if field.refers:
                key = add(layout, "ForeignKey", Name=field.name, References=field.refers)
                if field.name != keys[field.refers]:
                    add(key, "Alias", From=field.name, To=keys[field.refers])
    doctype = f'<!DOCTYPE DataSet SYSTEM "{DTD}">'
    (folder / "index.xml").write_bytes(
        etree.tostring(
            root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype
        )
    )
