"""A letter as plain values. Every string is text, never markup.

The tags are stored in the archive, and never change.
"""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.money import Money
from ewdesk.domain.utility.utility import Letterhead, Utility


class Sender(Struct, frozen=True):
    utility: Utility
    letterhead: Letterhead
    bank: str = ""
    bic: str = ""


class Recipient(Struct, frozen=True):
    """The lines of the address window, and the greeting with its comma."""

    lines: tuple[str, ...]
    greeting: str


class Prose(Struct, frozen=True, tag="Text"):
    """A paragraph; a line break in it is kept."""

    text: str
    bold: bool = False
    small: bool = False


class Heading(Struct, frozen=True, tag="Heading"):
    text: str


class Bullets(Struct, frozen=True, tag="Bullets"):
    """A list; with `boxes`, each item has a box to tick."""

    items: tuple[str, ...]
    boxes: bool = False


class Facts(Struct, frozen=True, tag="Facts"):
    """Labels with their values, in two columns."""

    rows: tuple[tuple[str, str], ...]


class Grid(Struct, frozen=True, tag="Grid"):
    """A table. `align` has an l or an r for each column; the last `totals` rows are bold."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    align: str
    totals: int = 0


class Highlight(Struct, frozen=True, tag="Highlight"):
    """A box that cannot be overlooked."""

    title: str
    text: str = ""
    rows: tuple[tuple[str, str], ...] = ()


class Transfer(Struct, frozen=True, tag="Transfer"):
    """How to pay the utility: the bank details beside a GiroCode."""

    amount: Money
    reference: str


class Blanks(Struct, frozen=True, tag="Blanks"):
    """Lines to write or sign on, each with its caption and what is already filled in."""

    rows: tuple[tuple[str, str], ...]


class Bars(Struct, frozen=True, tag="Bars"):
    """A column chart from zero."""

    title: str
    unit: str
    values: tuple[tuple[str, Decimal], ...]


class ReplyCard(Struct, frozen=True, tag="ReplyCard"):
    """A part to cut off: the meter's number as a barcode, and boxes for its reading."""

    lines: tuple[str, ...]
    reply_to: tuple[str, ...]
    meter: str
    registers: tuple[str, ...]
    digits: int


class ListedMeter(Struct, frozen=True, tag="ListedMeter"):
    """A row of a reading list: where the meter is, its barcode, and boxes for its reading."""

    lines: tuple[str, ...]
    meter: str
    registers: tuple[str, ...]
    digits: int


class Closing(Struct, frozen=True, tag="Closing"):
    """The complimentary close and the utility's name."""


class NewPage(Struct, frozen=True, tag="NewPage"):
    """Starts an enclosure under its own title."""

    title: str


Block = (
    Prose
    | Heading
    | Bullets
    | Facts
    | Grid
    | Highlight
    | Transfer
    | Blanks
    | Bars
    | ReplyCard
    | ListedMeter
    | Closing
    | NewPage
)


class Letter(Struct, frozen=True, kw_only=True):
    """A letter. Without a recipient it is a list for the house; without a number, a draft."""

    subject: str
    day: date
    blocks: tuple[Block, ...]
    recipient: Recipient | None = None
    references: tuple[tuple[str, str], ...] = ()
    number: str = ""
