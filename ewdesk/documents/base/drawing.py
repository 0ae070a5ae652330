"""Finished pieces of a page, and the pen that draws them. Lengths are points, and y runs down."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.documents.base import fonts

MM = 72 / 25.4
WIDTH = 165 * MM

# A colour is its three PDF operands.
INK = ".1 .11 .13"
GREY = ".36 .39 .42"
RULE = ".8 .82 .84"
MUTED = ".68 .71 .74"
WHITE = "1 1 1"


def colour(code: str, white: float = 0, brightness: float = 1) -> str:
    """#14587a, dimmed to `brightness` and then mixed with a share of white."""
    parts = (part / 255 * brightness for part in bytes.fromhex(code[1:]))
    return " ".join(f"{part + (1 - part) * white:.3f}" for part in parts)


class Palette(Struct, frozen=True):
    """The house colour, a shade of it that is dark enough to read, and a pale one for grounds."""

    house: str
    dark: str
    pale: str


@cache
def palette_of(code: str) -> Palette:
    red, green, blue = bytes.fromhex(code[1:])
    luma = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    brightness = 0.36 / max(luma, 0.36)
    return Palette(colour(code), colour(code, 0, brightness), colour(code, 0.91, brightness))


class Box(Struct, frozen=True):
    """A strip that is never split. Its operators draw from its top left corner."""

    height: float
    operators: str = ""
    gap: float = 0  # above it, except at the top of a page
    keep: bool = False  # on one page with the next box
    header: "Box | None" = None  # goes above it when it opens a page
    new_page: bool = False


class Pen:
    def __init__(self) -> None:
        self._operators: list[str] = []

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        *,
        bold: bool = False,
        colour: str = INK,
        align: str = "l",
    ) -> None:
        """Draw text. `x` is its left end, its centre or its right end: l, c or r."""
        if not text:
            return
        if align != "l":
            x -= fonts.ems(text, bold) * size / (2 if align == "c" else 1)
        shown = fonts.shown(text, size, bold)
        self._operators.append(f"{colour} rg BT {x:.1f} {-baseline:.1f} Td{shown} ET")

    def rect(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._operators.append(f"{colour} rg {x:.1f} {-y:.1f} {width:.1f} {-height:.1f} re f")

    def outline(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self._operators.append(f"{colour} RG .8 w {x:.1f} {-y:.1f} {width:.1f} {-height:.1f} re S")

    def rule(
        self, x: float, y: float, width: float, colour: str = RULE, weight: float = 0.4
    ) -> None:
        path = f"{x:.1f} {-y:.1f} m {x + width:.1f} {-y:.1f} l"
        self._operators.append(f"{colour} RG {weight} w {path} S")

    def arc(
        self, x: float, y: float, radius: float, turns: tuple[float, float], colour: str
    ) -> None:
        """A piece of a ring, clockwise from twelve o'clock, between two shares of a full turn."""
        first, last = (turn * math.tau for turn in turns)
        pieces = max(1, math.ceil((last - first) / (math.pi / 2)))
        step = (last - first) / pieces
        reach = 4 / 3 * math.tan(step / 4)

        def point(angle: float, along: float = 0) -> str:
            sin, cos = math.sin(angle), math.cos(angle)
            return f"{x + radius * (sin + along * cos):.2f} {radius * (cos - along * sin) - y:.2f}"

        starts = (first + piece * step for piece in range(pieces))
        path = " ".join(
            f"{point(a, reach)} {point(a + step, -reach)} {point(a + step)} c" for a in starts
        )
        self._operators.append(f"{colour} RG {radius * 0.6:.1f} w {point(first)} m {path} S")

    def literal(self, operators: str) -> None:
        self._operators.append(operators)

    def place(self, box: Box, x: float, y: float) -> None:
        self._operators.append(f"q 1 0 0 1 {x:.1f} {-y:.1f} cm {box.operators} Q")

    def box(self, height: float, gap: float = 0, keep: bool = False) -> Box:
        return Box(height, "\n".join(self._operators), gap, keep)


def height_of(boxes: Sequence[Box]) -> float:
    """The boxes' height, without the gap above the first."""
    return sum(box.gap + box.height for box in boxes) - boxes[0].gap if boxes else 0


def stacked(boxes: Sequence[Box], gap: float = 0) -> Box:
    pen, y = Pen(), -boxes[0].gap if boxes else 0
    for box in boxes:
        pen.place(box, 0, y + box.gap)
        y += box.gap + box.height
    return pen.box(y, gap)


def side_by_side(columns: Iterable[tuple[float, Box]], gap: float = 0) -> Box:
    """One box of several, each at its own x."""
    pen, height = Pen(), 0.0
    for x, box in columns:
        pen.place(box, x, 0)
        height = max(height, box.height)
    return pen.box(height, gap)


def squeezed(boxes: Sequence[Box], room: float) -> Sequence[Box]:
    """Narrows the gaps, by half at most, if the boxes then fit the room."""
    excess, gaps = height_of(boxes) + 0.1 - room, sum(box.gap for box in boxes[1:])
    if not 0 < excess <= gaps / 2:
        return boxes
    return [replace(box, gap=box.gap * (1 - excess / gaps)) for box in boxes]
