"""TOML into the domain's values, with every fault of shape named in German."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from difflib import get_close_matches
from enum import Enum
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

from msgspec import Struct, structs

from ewdesk.domain.base import german
from ewdesk.domain.base.money import is_amount, places_of, rounded
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.base.tables.days import parse_date
from ewdesk.formats.base.tables.numbers import LARGEST_NUMBER, MOST_PLACES, parse_number

Table = dict[str, Any]
LARGEST_INTEGER = 10_000
# tomllib takes quadratic time and memory for a key with many dots.
_KEY = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY})[ \t]*+){{{limits.TOML_DEPTH.most}}}")


def load(data: bytes) -> Table:
    limits.TOML_SIZE.check(len(data))
    text = re.sub(r"\r+\n?", "\n", decode(data)).replace("\xa0", " ")
    if _DEEP_KEY.search(text):
        raise limits.TOML_DEPTH.refusal()
    try:
        table = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise Refused(_syntax_problem(text, str(error))) from None
    except RecursionError:
        raise limits.TOML_DEPTH.refusal() from None
    except (ValueError, ArithmeticError):
        raise Refused("Die Datei enthält eine viel zu große Zahl. Bitte prüfen.") from None
    _check_depth(table, 1)
    if not table:
        raise Refused("Die Datei ist leer. Bitte die ausgefüllte TOML-Datei wählen.")
    return table


def _check_depth(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        limits.TOML_DEPTH.check(depth)
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, depth + 1)


def _syntax_problem(text: str, error: str) -> Problem:
    lines = text.rstrip().split("\n")
    place = re.search(r"at line (\d+)", error)
    row = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[row - 1].strip()
    if re.search("overwrite|twice|Duplicate", error):
        remedy = "Ein Schlüssel steht doppelt. Bitte einen entfernen."
    elif re.search(r"= *[„“”‚‘’]", line):
        remedy = 'Bitte gerade Anführungszeichen (") verwenden.'
    elif re.search(r"= *\d+\.\d+\.\d+", line):
        remedy = "Bitte ein Datum so schreiben: 2025-12-31"
    elif re.search(r"= *-?[\d.]+,\d", line):
        remedy = "Bitte Zahlen mit Punkt statt Komma schreiben: 28.49"
    else:
        remedy = 'Bitte Klammern, Kommas und Anführungszeichen prüfen. Beispiel: name = "Text"'
    return Problem(f"„{line[:60]}{'…' * (len(line) > 60)}“ ist kein TOML. {remedy}", row=row)


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = {name.casefold(): name for name in known if name}
    if alike := get_close_matches(word.casefold(), choices, 1):
        return f"Ist „{choices[alike[0]]}“ gemeint?"
    return f"Möglich: {', '.join(choices.values())}."


def inside(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


class Reader:
    """Converts values by their type hints. A faulty one gives None, and a problem for `finish`."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def finish(self) -> None:
        refuse_any(self.problems)

    def fault(self, path: str, text: str) -> None:
        if len(self.problems) >= limits.TOML_FAULTS.most:
            raise limits.TooLarge(*limits.TOML_FAULTS.refusal().problems, *self.problems)
        self.problems.append(Problem(f"„{path}“ {text}", path))

    def missing(self, path: str) -> None:
        self.fault(path, "fehlt. Bitte ergänzen.")

    def table(self, raw: object, hints: Mapping[str, Any], path: str = "") -> Table:
        """The sound entries of a table whose keys all are optional."""
        if not isinstance(raw, dict):
            self.fault(path, "muss eine Tabelle sein. Bitte so schreiben: { schlüssel = Wert }")
            return {}
        values = {}
        for key, item in raw.items():
            if key not in hints:
                self.fault(inside(path, key), f"ist unbekannt. {suggestion(key, hints)}")
            elif (value := self.value(item, hints[key], inside(path, key))) is not None:
                values[key] = value
        return values

    def struct(
        self, raw: object, cls: type[Struct], path: str, keys: Mapping[str, str] | None = None
    ) -> Any:
        """Read a record. `keys` gives the file's name of each field that it calls otherwise."""
        named = {(keys or {}).get(field.name, field.name): field for field in structs.fields(cls)}
        hints, before = hints_of(cls), len(self.problems)
        values = self.table(raw, {key: hints[field.name] for key, field in named.items()}, path)
        for key, field in named.items():
            if field.required and isinstance(raw, dict) and key not in raw:
                self.missing(inside(path, key))
        if len(self.problems) > before:
            return None
        return cls(**{named[key].name: value for key, value in values.items()})

    def value(self, raw: object, hint: Any, path: str) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if hint is Any:
            return raw
        if origin in (Union, UnionType):
            return self.value(raw, arguments[0], path)
        if origin is dict:
            keys = raw if isinstance(raw, dict) else ()
            return self.table(raw, dict.fromkeys(keys, arguments[1]), path)
        if origin is tuple:
            items = enumerate(raw if isinstance(raw, list) else [raw], 1)
            return tuple(self.value(item, arguments[0], f"{path}[{n}]") for n, item in items)
        if origin is None and issubclass(hint, Struct):
            return self.struct(raw, hint, path)
        try:
            if origin is Annotated:
                return _money(raw)
            return _choice(raw, hint) if issubclass(hint, Enum) else _SCALARS[hint](raw)
        except ValueError as error:
            self.fault(path, str(error))
            return None


def hints_of(cls: type) -> Table:
    return get_type_hints(cls, include_extras=True)


def _text(raw: object) -> str:
    # A postcode or a market code is easily written without its quotation marks.
    if type(raw) is int and abs(raw) < 10**20:
        return str(raw)
    if not isinstance(raw, str):
        raise ValueError("muss ein Text sein. Bitte in Anführungszeichen setzen.")
    if re.search(r"[\x00-\x08\x0b-\x1f]", raw):
        raise ValueError("enthält Steuerzeichen. Bitte entfernen.")
    return raw.strip()


def _decimal(raw: object) -> Decimal:
    if isinstance(raw, str):
        with suppress(ValueError):
            raw = parse_number(raw)
    value = Decimal(raw) if type(raw) is int else raw
    if not isinstance(value, Decimal) or not value.is_finite():
        raise ValueError("muss eine Zahl sein. Bitte ohne Anführungszeichen schreiben: 28.49")
    if value.adjusted() >= len(str(LARGEST_NUMBER - 1)) or places_of(value) > MOST_PLACES:
        raise ValueError("hat zu viele Stellen. Bitte den Wert prüfen.")
    return Decimal(f"{value:f}")


def _money(raw: object) -> Decimal:
    if not is_amount(value := _decimal(raw)) or value < 0:
        raise ValueError("muss ein Betrag in Euro und Cent sein, nicht negativ. Beispiel: 12.50")
    return rounded(value)


def _integer(raw: object) -> int:
    with suppress(ValueError):
        if (value := _decimal(raw)) == int(value) and 0 <= value <= LARGEST_INTEGER:
            return int(value)
    largest = german.number(LARGEST_INTEGER)
    raise ValueError(f"muss eine ganze Zahl von 0 bis {largest} sein. Bitte den Wert prüfen.")


def _flag(raw: object) -> bool:
    if not isinstance(raw, bool):
        raise ValueError("muss true oder false sein. Bitte ohne Anführungszeichen schreiben.")
    return raw


def _date(raw: object) -> date:
    if not isinstance(raw, date | str):
        raise ValueError("muss ein Datum sein. Bitte so schreiben: 2025-12-31")
    return parse_date(raw.date() if isinstance(raw, datetime) else raw)


def _time(raw: object) -> time:
    if isinstance(raw, str):
        with suppress(ValueError):
            raw = time.fromisoformat(raw.zfill(5))
    if not isinstance(raw, time) or raw.tzinfo:
        raise ValueError("muss eine Uhrzeit sein. Bitte so schreiben: 22:30:00")
    return raw


def _choice(raw: object, options: type[Enum]) -> Enum:
    known, word = {str(option.value): option for option in options}, _text(raw)
    for name, option in known.items():
        if name.casefold() == word.casefold():
            return option
    raise ValueError(f"kann nicht „{word}“ sein. {suggestion(word, known)}")


_SCALARS = {str: _text, Decimal: _decimal, int: _integer, bool: _flag, date: _date, time: _time}
