"""The axes of a chart of consumption and prices."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import count
from math import ceil, floor

from msgspec import Struct

STEPS = 4


class Scale(Struct, frozen=True):
    """Four round steps that hold zero and all of the values."""

    low: Decimal
    step: Decimal

    @classmethod
    def of(cls, values: Iterable[Decimal | None]) -> "Scale":
        known = [Decimal(0), *(value for value in values if value is not None)]
        steps = (
            Decimal(n).scaleb(power)
            for power in count(-3)
            for n in (10, 15, 20, 25, 30, 40, 50, 60, 80)
        )
        step = next(s for s in steps if ceil(max(known) / s) - floor(min(known) / s) <= STEPS)
        return cls(floor(min(known) / step) * step, step)

    @property
    def ticks(self) -> list[Decimal]:
        return [self.low + index * self.step for index in range(STEPS + 1)]

    def share(self, value: Decimal) -> float:
        """A value's place on the scale, from 0 at the bottom to 1 at the top."""
        return float((value - self.low) / (STEPS * self.step))
