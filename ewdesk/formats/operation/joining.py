"""Making one table of contracts from the sheets that an old system exports.

The rows keep their numbers, so a finding names the row of the contracts' own sheet.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.tables import Layout, TableFile, Worksheet
from ewdesk.formats.base.tables.cells import is_empty, shown
from ewdesk.formats.base.tables.layout import layout_of, spelling
from ewdesk.formats.base.tables.model import Cell
from ewdesk.formats.operation.takeover import CONTRACTS

_HEADERS = {column.key: column.header for column in CONTRACTS}
_KEYS = ("number", "malo", "meter", "customer")  # by which a sheet is joined, the surest first
_ADDRESS = ("street", "house_number", "postcode", "city")
_MONEY = ("abschlag", "balance", "paid", "rate", "deposit")
_BY_REGISTER = {"opening": "opening_nt", "annual_kwh": "annual_kwh_nt"}
_OFF_PEAK = re.compile(r"NT|(1-\d+:)?1\.8\.2|2")
_PEAK = re.compile(r"|HT|ET|(1-\d+:)?1\.8\.[01]|[01]")
_POSTAL = r"(rechnungs?|post|versand)(anschrift|adresse)?"
_JOINED = {
    r"str(asse)?(und|mit|u)?(haus|hs|h)?nr|strassenanschrift": (
        re.compile(r"(.*?)(?:,? +|(?<=\.))(\d+ ?[a-zA-Z]?(?: ?[-/] ?\d+ ?[a-zA-Z]?)*)|(.*)"),
        _ADDRESS[:2],
    ),
    r"plz(und|u)?ort": (re.compile(r"(?:[A-Z]{1,2}-)?(\d{4,5}) +(.*)|(.*)"), _ADDRESS[2:]),
}


class _Table(Struct):
    name: str
    layout: Layout
    above: list[tuple[Cell, ...]]
    headers: list[str]
    rows: list[list[Cell]]

    @property
    def keys(self) -> dict[str, int]:
        return self.layout.positions

    def add(self, header: str, cells: Sequence[Cell], key: str = "") -> None:
        if key:
            self.keys[key] = len(self.headers)
        self.headers.append(header)
        for row, cell in zip(self.rows, cells, strict=True):
            row.insert(len(self.headers) - 1, cell)

    def codes(self, key: str) -> list[str]:
        return [compact(shown(row[self.keys[key]])).lstrip("0") for row in self.rows]


def joined(sheet: TableFile) -> tuple[TableFile, list[str]]:
    """One sheet with all that belongs to each contract, and what was left over."""
    tables = [_table(sheet, page) for page in range(len(sheet.pages))]
    main = max(
        tables,
        key=lambda t: (len({"number", "tariff", "start"} & set(t.keys)), bool(t.rows), len(t.keys)),
    )
    warnings, rest, apart = list[str](), [t for t in tables if t is not main], []
    while found := next(((t, k) for k in _KEYS for t in rest if _fits(main, t, k)), None):
        rest.remove(found[0])
        warnings += _join(main, *found)
    for table in rest:
        if {"number", "tariff", "start"} <= table.keys.keys():
            apart.append(sheet.pages[table.layout.page])  # the reader refuses a second list
        else:
            warnings.append(f"„{table.name}“ wurde nicht gelesen.")
    rows = (*main.above, tuple(main.headers), *map(tuple, main.rows))
    return TableFile((Worksheet(main.name, rows), *apart)), warnings


def _table(sheet: TableFile, page: int) -> _Table:
    layout, own = layout_of(sheet, page, CONTRACTS), sheet.pages[page]
    width = len(layout.headers)
    rows: list[list[Cell]] = [
        [*row, *[""] * (width - len(row))] for row in own.rows[layout.header_row :]
    ]
    table = _Table(
        own.name, layout, list(own.rows[: layout.header_row - 1]), list(layout.headers), rows
    )
    _split_addresses(table)
    if "register" in table.keys:
        _fold_registers(table)
    return table


def _split_addresses(table: _Table) -> None:
    for index, header in enumerate(table.headers[:]):
        for name, (pattern, keys) in _JOINED.items():
            found = re.fullmatch(rf"({_POSTAL})?(?:{name})", spelling(header))
            own = [f"bill_{key}" if found and found[1] else key for key in keys]
            if not found or table.keys.keys() & own:
                continue
            parts = [pattern.fullmatch(shown(row[index])) for row in table.rows]
            table.headers[index] = ""
            table.add(_HEADERS[own[0]], [p[1] or p[3] or "" if p else "" for p in parts], own[0])
            table.add(_HEADERS[own[1]], [p[2] or "" if p else "" for p in parts], own[1])
            for row in table.rows:
                row[index] = ""


def _fold_registers(table: _Table) -> None:
    """An NT row's figures go into the row of its meter's first register."""
    by = next((key for key in ("meter", *_KEYS) if key in table.keys), None)
    moved = {ht: nt for ht, nt in _BY_REGISTER.items() if ht in table.keys and nt not in table.keys}
    for name in moved.values():
        table.add(_HEADERS[name], [""] * len(table.rows), name)
    names = [compact(shown(row[table.keys["register"]])) for row in table.rows]
    codes = table.codes(by) if by else [""] * len(names)
    first = {
        c: row for c, n, row in zip(codes, names, table.rows, strict=True) if _PEAK.fullmatch(n)
    }
    for code, name, row in zip(codes, names, table.rows, strict=True):
        if _PEAK.fullmatch(name):
            row[table.keys["register"]] = ""
        elif _OFF_PEAK.fullmatch(name) and code and code in first and moved:
            for key in (key for key in _MONEY if key in table.keys):
                if row[table.keys[key]] not in ("", "0", "0,00", 0, first[code][table.keys[key]]):
                    raise Refused(
                        f"Bei Zähler oder Vertrag {code} nennen HT und NT verschiedene Beträge für "
                        f"„{_HEADERS[key]}“. Bitte den ganzen Betrag in die Zeile HT schreiben."
                    )
            for ht, nt in moved.items():
                first[code][table.keys[nt]] = row[table.keys[ht]]
            row[:] = [""] * len(row)


def _fits(main: _Table, other: _Table, key: str) -> bool:
    brings = other.keys.keys() - main.keys.keys() or (key == "customer" and "street" in other.keys)
    return key in main.keys and key in other.keys and bool(brings) and "tariff" not in other.keys


def _join(main: _Table, other: _Table, key: str) -> Iterator[str]:
    """Add its columns. Beside the Lieferstelle's, a customer's address is that for the post."""
    by_code: dict[str, list[list[Cell]]] = defaultdict(list)
    money = [name for name in _MONEY if name in other.keys]
    for code, row in zip(other.codes(key), other.rows, strict=True):
        if code and (money or row not in by_code[code]):
            by_code[code].append(row)
    codes = main.codes(key)
    if twice := next((code for code in codes if len(by_code.get(code, ())) > 1), None):
        raise Refused(
            f"„{other.name}“ hat zu {_HEADERS[key]} {twice} mehrere Zeilen. Bitte zu einer "
            "zusammenfassen, oder jeder ihre eigene Vertragsnummer geben."
        )
    shared = (code for code, count in Counter(codes).items() if count > 1 and code in by_code)
    if money and (several := next(shared, None)):
        raise Refused(
            f"„{other.name}“ nennt „{_HEADERS[money[0]]}“ zu {_HEADERS[key]} {several}, und dazu "
            "gibt es mehrere Verträge. Bitte die Beträge je Vertragsnummer angeben."
        )
    if "side" in other.keys and ("balance" not in other.keys or "balance" in main.keys):
        raise Refused(
            f"In „{other.name}“ bleibt offen, wozu „S/H“ gehört. Bitte neben den Saldo stellen."
        )
    names = {index: name for name, index in other.keys.items()}
    postal = key == "customer" and "street" in main.keys
    for index, header in enumerate(other.headers):
        name = names.get(index, "")
        if postal and name in _ADDRESS:
            name = f"bill_{name}"
        elif "mandate" in other.keys and spelling(header) in ("status", "gultig", "aktiv"):
            name = "mandate_state"
        cells = [by_code[code][0][index] if code in by_code else "" for code in codes]
        if name in main.keys:
            yield from _compare(main, other, name, cells)
        elif header:
            main.add(_HEADERS.get(name, header), cells, name)
    if left := by_code.keys() - set(codes):
        rows = german.count(len(left), "Zeile gehört", "Zeilen gehören")
        yield f"„{other.name}“: {rows} zu keinem Vertrag, etwa {_HEADERS[key]} {min(left)}."


def _compare(main: _Table, other: _Table, name: str, cells: Sequence[Cell]) -> Iterator[str]:
    """A column that both have fills the gaps. Where they differ, the contracts' sheet holds."""
    index, differs = main.keys[name], []
    for number, (row, cell) in enumerate(zip(main.rows, cells, strict=True), len(main.above) + 2):
        if is_empty(row[index]):
            row[index] = cell
        elif not is_empty(cell) and compact(shown(cell)).lstrip("0") != compact(
            shown(row[index])
        ).lstrip("0"):
            differs.append(number)
    if differs:
        yield (
            f"Zeile {differs[0]}: „{_HEADERS[name]}“ lautet in „{other.name}“ anders. Es gilt die "
            "Angabe beim Vertrag."
        )


def named(sheet: TableFile, file: str) -> list[Worksheet]:
    return [replace(page, name=f"{file} {page.name}".strip()) for page in sheet.pages]
