"""MT940 and MT942, with field 86 as the German banks structure it."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.payments.bank import Balance, Movement, Statement
from ewdesk.formats.base import limits
from ewdesk.formats.payments.bank import values
from ewdesk.formats.payments.bank.booking import BankFields, movement_of

CENTURY_PIVOT = 80
LINE_WIDTH, SUBFIELD_WIDTH = 65, 27
_HEAD_TAG = re.compile(r"^[ \t]*:(?:25|60[FM]?|61):", re.MULTILINE)
_TAG = re.compile(r"\s*:([0-9]{2}[A-Z]?|NS):(.*)")
# A wrapped time of day looks like a tag, so only these end a field 86.
_AFTER_TEXT = re.compile(r"6[0-5][FM]?|86|90[CD]|NS")
_NEXT_MESSAGE = re.compile(r"\s*:(?:21|25|28C?|60[FM]):")
_END = re.compile(r"\s*(?:-\s*$|-XXX|-?\}|\{[1-5S]:|\$\s*$)")
_BALANCE = re.compile(r"([CD]) ?([0-9]{6}) ?([A-Z]{3})? ?([0-9][0-9,.]*)", re.IGNORECASE)
_ENTRY = re.compile(
    r"(?P<value>[0-9]{6})(?P<booked>[0-9]{4})? *(?P<mark>[RE]?[CD])[A-Z]?\s?"
    r"(?P<amount>[0-9]+(?:[,.][0-9]*)?|,[0-9]+)\s*(?:[A-Z][A-Z0-9 ]{0,3}|$)"
    r"(?P<order>[^\n]*?)(?://(?P<bank>[^\n]*))?(?:\n(?P<notes>.*))?",
    re.IGNORECASE | re.DOTALL,
)
_STRUCTURED = re.compile(r"\s*+([0-9]{3})?\s*+([?>~<^@])(?=[0-9]{2})")
_PURPOSE_KEYS = [str(key) for key in (*range(20, 30), *range(60, 66))]


class _Field(Struct):
    tag: str
    row: int
    lines: list[str]

    @property
    def head(self) -> str:
        return self.lines[0].strip()

    def refusal(self, cause: object) -> Refused:
        return Refused(Problem(f"{cause} {values.FETCH_AGAIN}", row=self.row))


def _unwrapped(text: str) -> str:
    """The text with plain line ends. Old programs write @@ for one."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("{4::", "{4:\n:")
    return text.replace("@@", "\n") if "@@:" in text else text


def is_mt940(text: str) -> bool:
    return bool(_HEAD_TAG.search(_unwrapped(text[:8192])))


def read_mt940(text: str) -> list[Statement]:
    messages: list[list[_Field]] = [[]]
    begun = False
    text = _unwrapped(text)
    limits.MT940_LINES.check(limits.count_lines(text))
    for field in _fields(text.split("\n")):
        limits.TEXT_LENGTH.check(sum(map(len, field.lines)), field.row)
        if begun and field.tag[:2] in ("20", "25", "60"):
            # A further page may repeat nothing but its opening balance.
            account = [f for f in messages[-1] if f.tag == "25"][-1:]
            messages.append(account if field.tag[:2] == "60" else [])
            begun = False
        begun = begun or field.tag[:2] in ("60", "61", "62", "34")
        messages[-1].append(field)
    return [_statement(fields) for fields in messages if fields]


def _fields(lines: list[str]) -> Iterator[_Field]:
    filled = [(row, line) for row, line in enumerate(lines, 1) if line.strip()]
    field = None
    for index, (row, line) in enumerate(filled, 1):
        found = _TAG.match(line)
        if found and field and field.tag == "86" and not _AFTER_TEXT.fullmatch(found[1]):
            following = filled[index][1] if index < len(filled) else ""
            found = found if _NEXT_MESSAGE.match(following) else None
        if found or _END.match(line):
            if field:
                yield field
            field = _Field(found[1], row, [found[2]]) if found else None
        elif field:
            field.lines.append(line)
    if field:
        yield field


def _statement(fields: list[_Field]) -> Statement:
    by_tag = {field.tag[:2]: field for field in fields}
    entries: list[tuple[_Field, list[str]]] = []
    closed = False
    for field in fields:
        closed = closed or field.tag[:2] in ("62", "90")
        if field.tag == "61":
            entries.append((field, []))
        elif field.tag == "86" and entries and not closed:
            entries[-1][1].extend(field.lines)
    movements = [_movement(*entry) for entry in entries]
    account = _account(by_tag["25"].head) if "25" in by_tag else ""
    if "60" not in by_tag and by_tag.keys() & {"13", "34", "90"}:
        # An interim report lists what a later statement will book.
        return Statement(format="MT942", account=account, pending=len(movements))
    if "62" not in by_tag:
        raise fields[-1].refusal("Der Auszug bricht ab, der Schlusssaldo (:62F:) fehlt.")
    opening, currency = _balance(by_tag["60"]) if "60" in by_tag else (None, "")
    closing, closing_currency = _balance(by_tag["62"])
    return Statement(
        format="MT940",
        account=account,
        currency=values.foreign_or_euro((currency, closing_currency)),
        number=values.statement_number(by_tag["28"].head) if "28" in by_tag else "",
        opening=opening,
        closing=closing,
        movements=values.in_order_of_time(movements),
    )


def _account(text: str) -> str:
    """The account, without a currency after it or a BIC before an IBAN."""
    account = re.sub(r"(?<=[0-9])/?[A-Z]{3}$", "", compact(text))
    return values.iban_or_nothing(account.rpartition("/")[2]) or account


def _day(digits: str) -> date:
    year = int(digits[:2])
    year += 2000 if year < CENTURY_PIVOT else 1900
    return values.bank_day(year, int(digits[2:4]), int(digits[4:]))


def _booking_day(digits: str, value: date) -> date:
    """The booking day, which has no year and may lie across New Year from the value date."""
    month = int(digits[:2])
    shift = 1 if value.month - month > 6 else -1 if month - value.month > 6 else 0
    return values.bank_day(value.year + shift, month, int(digits[2:]))


def _balance(field: _Field) -> tuple[Balance | None, str]:
    if not (found := _BALANCE.fullmatch(field.head.rstrip("-} "))):
        raise field.refusal(f"Der Saldo {values.quoted(field.head)} ist nicht lesbar.")
    mark, day, currency, amount = found.groups("")
    if day == "000000":  # before an account's first statement
        return None, currency
    try:
        return Balance(_day(day), values.signed(values.unsigned(amount), mark in "Dd")), currency
    except ValueError as error:
        raise field.refusal(error) from None


def _movement(field: _Field, text: list[str]) -> Movement:
    if not (entry := _ENTRY.fullmatch("\n".join(line.strip() for line in field.lines))):
        raise field.refusal(f"Der Umsatz {values.quoted(field.head)} ist nicht lesbar.")
    mark = entry["mark"].upper()
    try:
        value = _day(entry["value"])
        booked = _booking_day(entry["booked"], value) if entry["booked"] else value
        amount = values.signed(values.unsigned(entry["amount"]), mark in ("D", "ED", "RC"))
    except ValueError as error:
        raise field.refusal(error) from None
    code, parts = _subfields(text)
    booking = BankFields(
        amount=amount,
        code=code,
        kind=parts.get("00", ""),
        key=parts.get("34", "").strip(),
        purpose=_joined([parts[key] for key in _PURPOSE_KEYS if key in parts], SUBFIELD_WIDTH),
        notes=f"{entry['bank'] or ''} {entry['notes'] or ''}",
        name=_joined([parts.get("32", ""), parts.get("33", "")], SUBFIELD_WIDTH),
        iban=parts.get("38") or parts.get("31", ""),
        batch=(entry["order"],),
    )
    return movement_of(booking, booked, value, entry["bank"] or "", mark.startswith("R"))


def _subfields(lines: list[str]) -> tuple[str, dict[str, str]]:
    """The Geschäftsvorfallcode and the numbered parts. Free text counts as the purpose."""
    text = "".join(lines)
    limits.TEXT_LENGTH.check(len(text))
    if not (found := _STRUCTURED.match(text)):
        free = _joined(lines, LINE_WIDTH - len(":86:")).replace("\n", " ")
        return "", {"20": free.removeprefix("999")}
    pieces = re.split(rf"{re.escape(found[2])}([0-7][0-9])", text)
    parts: dict[str, str] = {}
    for key, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        parts[key] = parts.get(key, "") + piece
    return found[1] or "", parts


def _joined(pieces: list[str], width: int) -> str:
    """A full piece runs on into the next; a shorter one ends a line. Beyond it is padding."""
    pieces = [piece[:width] + piece[width:].rstrip() for piece in pieces]
    return "".join(piece if len(piece.encode()) >= width else f"{piece}\n" for piece in pieces)
