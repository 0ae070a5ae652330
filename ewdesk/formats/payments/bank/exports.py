"""The tables that online banking exports, also after a trip through Excel."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from msgspec import Struct

from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.payments.bank import Balance, Movement, Statement
from ewdesk.formats.base.tables import TableFile
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.base.tables.days import parse_date
from ewdesk.formats.base.tables.model import Cell
from ewdesk.formats.base.tables.numbers import parse_amount
from ewdesk.formats.payments.bank import values
from ewdesk.formats.payments.bank.booking import BankFields, movement_of
from ewdesk.formats.payments.bank.columns import find_columns

Rows = Sequence[Sequence[Cell]]

LONGEST_PREAMBLE = 40
_PENDING = re.compile(r"vorgemerkt|vormerk|offen|ausstehend|nicht gebucht", re.IGNORECASE)
_SUMMARY = re.compile(r"(?:letzter |alter |neuer )?kontostand|\w*saldo|summe|gesamt|\*", re.I)
_OPENING = re.compile(r"(?:letzter|alter) kontostand", re.IGNORECASE)
_CLOSING = re.compile(r"(?:neuer )?kontostand", re.IGNORECASE)
_DAY = re.compile(r"([0-9]{1,2})\.([0-9]{1,2})\.([0-9]{4}|[0-9]{2})\b")
# Commerzbank begins a transfer's text with the other party's name, BIC and IBAN.
_PACKED = re.compile(r"(.{1,140}?) [A-Z]{6}[A-Z0-9]{2,5} ([A-Z]{2}[0-9]{2}[A-Z0-9]{11,30})\b(.*)")
_LABELS = re.compile(r"(Auftraggeber:|Empfänger:|Kto/IBAN:|BLZ/BIC:|Buchungstext:|Ref\. (?=\S+$))")


class _Line(Struct, frozen=True):
    """A row. A pending one has no movement."""

    movement: Movement | None = None
    balance: Money | None = None
    currency: str = ""


def read_export(sheet: TableFile) -> list[Statement]:
    statements = []
    for page in sheet.pages:
        for index, row in enumerate(page.rows[:LONGEST_PREAMBLE]):
            if found := find_columns(row):
                statements += _statements(page.rows, index, *found)
                break
    if not statements:
        raise values.NotAStatement
    return statements


def _statements(rows: Rows, header: int, bank: str, columns: dict[str, int]) -> list[Statement]:
    """One statement for each account in the table."""
    notes = [[shown(cell) for cell in row if cell != ""] for row in rows[:header]]
    named = next((iban for note in notes for text in note if (iban := _own_iban(text))), "")
    needed = max(columns.get(name, 0) for name in ("amount", "currency", "status", "purpose"))
    accounts: dict[str, list[_Line]] = defaultdict(list)
    for number, row in enumerate(rows[header + 1 :], header + 2):
        filled = [shown(cell) for cell in row if cell != ""]
        cells = {name: shown(row[at]) if at < len(row) else "" for name, at in columns.items()}
        if not filled or row == rows[header]:
            continue
        if _SUMMARY.match(filled[0]) and not _DAY.match(cells["booked"]):
            notes.append(filled)
            continue
        try:
            if len(row) <= needed or any(row[len(rows[header]) :]):
                raise ValueError("Die Spalten passen nicht zur Kopfzeile.")
            accounts[compact(cells.get("account", "")) or named].append(_line(cells, bank))
        except ValueError as error:
            raise Refused(Problem(f"{error} {values.FETCH_AGAIN}", row=number)) from None
    return [
        _statement(bank, account, lines, notes if len(accounts) < 2 else [])
        for account, lines in (accounts or {named: []}).items()
    ]


def _own_iban(text: str) -> str:
    return values.iban_or_nothing(text.partition("/")[0])


def _amount(text: str) -> Money:
    try:
        return ZERO + parse_amount(text)
    except ValueError:
        raise ValueError(f"{values.quoted(text)} ist kein Betrag in Euro und Cent.") from None


@lru_cache(maxsize=1024)
def _day(text: str) -> date:
    if found := _DAY.fullmatch(text):
        day, month, year = map(int, found.groups())
        return values.bank_day(year if len(found[3]) == 4 else 2000 + year, month, day)
    try:
        return parse_date(text, day_first=True)
    except ValueError:
        raise ValueError(f"{values.quoted(text)} ist kein Datum.") from None


def _line(row: dict[str, str], bank: str) -> _Line:
    cells = defaultdict(str, row)
    # Commerzbank has no status, and leaves a pending row without its day.
    undated = bank == "Commerzbank" and not cells["booked"]
    if undated or _PENDING.search(f"{cells['status']} {cells['booked']}"):
        return _Line()
    if not cells["booked"]:
        raise ValueError("Der Buchungstag fehlt.")
    if cells["amount"] or not (cells["debit"] or cells["credit"]):
        amount = _amount(cells["amount"])
    else:
        amount = _amount(cells["credit"] or "0") - abs(_amount(cells["debit"] or "0"))
    name = cells["name"] or cells["payee" if amount < 0 else "payer"]
    purpose, iban = cells["purpose"], cells["iban"]
    if bank == "Commerzbank":
        purpose = cells["packed"]
        if packed := _PACKED.fullmatch(purpose):
            name, iban, purpose = packed.groups()
        purpose = purpose.removeprefix(name)
    elif bank == "comdirect":
        name, iban, purpose = _labelled(cells["packed"])
    original = abs(_amount(cells["original"] or "0"))
    booking = BankFields(
        amount=amount,
        kind=cells["kind"] if "kind" in row else _kind_from(purpose),
        purpose=purpose,
        name=name,
        iban=iban,
        end_to_end=cells["end_to_end"],
        mandate=cells["mandate"],
        creditor_id=cells["creditor_id"],
        batch=(cells["batch"],),
        count=int(cells["count"]) if re.fullmatch(r"[0-9]{1,7}", cells["count"]) else None,
        marked_as_return=bool(original),
        original=original,
        charges=abs(_amount(cells["charges"])) if cells["charges"] else ZERO,
    )
    value = _day(cells["value"]) if cells["value"] else None
    movement = movement_of(
        booking, _day(cells["booked"]), value, reversal="storno" in booking.kind.lower()
    )
    return _Line(
        movement, _amount(cells["balance"]) if cells["balance"] else None, cells["currency"]
    )


def _labelled(text: str) -> tuple[str, str, str]:
    """The name, the IBAN and the purpose from comdirect's one text."""
    first, *rest = _LABELS.split(text)
    parts = dict(zip(rest[::2], map(str.strip, rest[1::2]), strict=True))
    name = parts.get("Auftraggeber:") or parts.get("Empfänger:", "")
    return name, parts.get("Kto/IBAN:", ""), parts.get("Buchungstext:", first)


def _kind_from(purpose: str) -> str:
    """DKB has no booking text, and names a return at the start of the purpose."""
    found = re.match(r"r(?:ü|ue)cklastschrift\b|retoure sepa.lastschrift", purpose, re.IGNORECASE)
    return found[0] if found else ""


def _statement(bank: str, account: str, lines: list[_Line], notes: list[list[str]]) -> Statement:
    booked = [(line.movement, line.balance) for line in lines if line.movement]
    if _newest_first(booked):
        booked.reverse()
    booked.sort(key=lambda pair: pair[0].booked)
    opening = closing = None
    if booked:
        (first, after_first), (last, after_last) = booked[0], booked[-1]
        eve = first.booked - timedelta(1)
        opening, closing = _noted(notes, _OPENING, eve), _noted(notes, _CLOSING, last.booked)
        if after_first is not None and after_last is not None:
            opening = Balance(eve, after_first - first.amount)
            closing = Balance(last.booked, after_last)
    return Statement(
        format=f"CSV {bank}",
        account=account,
        currency=values.foreign_or_euro(line.currency for line in lines),
        opening=opening,
        closing=closing,
        movements=tuple(movement for movement, _ in booked),
        pending=len(lines) - len(booked),
    )


def _newest_first(booked: list[tuple[Movement, Money | None]]) -> bool:
    """Whether the newest row is first, by the days or else the balance. Mostly it is."""
    if booked and booked[0][0].booked != booked[-1][0].booked:
        return booked[0][0].booked > booked[-1][0].booked
    return _steps(booked[::-1]) >= _steps(booked)


def _steps(booked: list[tuple[Movement, Money | None]]) -> int:
    """How many rows lead from the balance before them to their own."""
    return sum(
        before is not None and before + movement.amount == after
        for (_, before), (movement, after) in pairwise(booked)
    )


def _noted(notes: list[list[str]], label: re.Pattern[str], default: date) -> Balance | None:
    """A balance from a line above or below the rows."""
    for note in notes:
        if note and label.match(note[0]):
            dated = _DAY.search(" ".join(note))
            for text in note[1:]:
                with suppress(ValueError):
                    return Balance(_day(dated[0]) if dated else default, _amount(text))
    return None
