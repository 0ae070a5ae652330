"""Numbers, dates and names as Germans write and type them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import islice, product

from ewdesk.domain.base.money import places_of, rounded

EARLIEST_YEAR, LATEST_YEAR = 1900, 2199
_SWAP_MARKS = str.maketrans(",.", ".,")
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ı": "i", "ø": "o", "đ": "d", "æ": "a", "œ": "o"})
_ALIKE = (
    ("eie", "aie", "eye", "aye", "ey", "ay", "ei", "ai"),
    ("dt", "tt", "th", "t", "d"),
    ("ph", "ff", "f", "v"),
    ("ck", "k", "c"),
    ("tz", "z"),
    ("ie", "i", "y"),
    *((letter * 2, letter) for letter in "lmnprs"),
)
_SOUND = re.compile(
    "|".join(["sch", "ch", *sorted({s for g in _ALIKE for s in g}, key=len, reverse=True), "."])
)


def number(value: Decimal | int, places: int | None = None, at_least: int = 0) -> str:
    """1.234,5: with `places` decimals, or else with as many as the value needs."""
    if places is None:
        places = max(at_least, places_of(Decimal(value).normalize()))
    return f"{rounded(value, places):,f}".translate(_SWAP_MARKS)


def amount(value: Decimal) -> str:
    return number(value, 2)


def euro(value: Decimal) -> str:
    return f"{amount(value)}\u00a0€"


def kwh(value: Decimal | int) -> str:
    return f"{number(value)}\u00a0kWh"


def percent(value: Decimal | int) -> str:
    return f"{number(value)}\u00a0%"


def day(value: date) -> str:
    return f"{value.day:02}.{value.month:02}.{value.year}"


def period(start: date, end: date) -> str:
    return f"{day(start)} bis {day(end)}"


@cache
def month_name(month: int) -> str:
    from babel.dates import get_month_names

    return str(get_month_names("wide", locale="de")[month])


def month(value: date) -> str:
    return f"{month_name(value.month)} {value.year}"


def long_day(value: date) -> str:
    from babel.dates import format_date

    return format_date(value, "full", locale="de")


def count(how_many: int, one: str, many: str) -> str:
    return f"{number(how_many)} {one if how_many == 1 else many}"


def listing(words: Sequence[str], last: str = "und") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def iban(value: str) -> str:
    return " ".join(value[i : i + 4] for i in range(0, len(value), 4))


def masked_iban(value: str) -> str:
    """Enough to know the account by, and too little to use it."""
    return f"{value[:4]} … {value[-4:]}"


def parse_number(text: str) -> Decimal:
    """What a clerk types. 1.234 is a thousand and more; 12.50 can only be twelve and a half."""
    from babel.numbers import parse_decimal

    typed = re.sub(r"\s|€", "", text).replace("−", "-")
    if re.fullmatch(r"[+-]?([0-9]{1,12}|[1-9][0-9]{0,2}(\.[0-9]{3}){1,3})(,[0-9]{1,9})?", typed):
        return parse_decimal(typed, locale="de")
    if re.fullmatch(r"[+-]?[0-9]{1,12}\.[0-9]{1,9}", typed):
        return Decimal(typed)
    raise ValueError(f"„{text}“ ist keine Zahl. Bitte so schreiben: 1.234,5")


def parse_day(text: str, today: date) -> date:
    """31.12.2025, 1.3.25, 311225 or ISO; without a year, the nearest such day."""
    typed = text.strip().replace(",", ".")
    found = re.fullmatch(r"(\d\d?)\. ?(\d\d?)(?:\. ?(\d{4}|\d\d)?)?", typed) or re.fullmatch(
        r"(\d\d)(\d\d)(\d{4}|\d\d)?", typed
    )
    try:
        if not found:
            result = date.fromisoformat(typed)
        elif found[3]:
            year = int(found[3])
            if len(found[3]) == 2:
                year += 2000 if year <= today.year % 100 + 20 else 1900
            result = date(year, int(found[2]), int(found[1]))
        else:
            months_ahead = int(found[2]) - today.month
            year = today.year - (months_ahead > 6) + (months_ahead < -6)
            result = date(year, int(found[2]), int(found[1]))
        if EARLIEST_YEAR <= result.year <= LATEST_YEAR:
            return result
    except ValueError:
        pass
    raise ValueError(f"„{text}“ ist kein Datum. Bitte so schreiben: 31.12.{today.year}")


def folded(text: str) -> str:
    """The spelling under which Müller, Mueller and Muller are one."""
    letters = text.casefold()
    if not letters.isascii():
        letters = unicodedata.normalize("NFKD", letters.translate(_PLAIN_LETTERS))
        letters = "".join(c for c in letters if not unicodedata.combining(c))
    return re.sub(r"([aou])e+", r"\1", letters)


def latin(character: str) -> str:
    """A character in Latin letters, for a font or a format that lacks it. It may be nothing."""
    from anyascii import anyascii

    spelt = anyascii(character)
    return "" if not spelt.isprintable() or spelt.startswith(":") else spelt  # a picture's name


def spellings(name: str, most: int = 200) -> set[str]:
    """The ways to write a folded name that sound like it, such as Maier and Meyer for Meier."""
    pieces = [
        next((group for group in _ALIKE if piece in group), (piece,))
        for piece in _SOUND.findall(name)
    ]
    return set(islice(map("".join, product(*pieces)), most))
