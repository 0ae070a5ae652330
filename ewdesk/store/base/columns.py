"""How frozen values become columns. No amount passes through a float."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import msgspec
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from ewdesk.domain.base.money import Money

# Compared byte by byte on every engine, so that a range of keys is a prefix.
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


class Cents(sa.TypeDecorator[Decimal]):
    impl = sa.BigInteger
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: sa.Dialect) -> int | None:
        if value is None:
            return None
        if (cents := value * 100) != int(cents):
            raise ValueError(f"{value} is no whole number of cents")
        return int(cents)

    def process_result_value(self, value: int | None, dialect: sa.Dialect) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)


class Exact(sa.TypeDecorator[Decimal]):
    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: sa.Dialect) -> str | None:
        return None if value is None else f"{value:f}"

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class EnumText(sa.TypeDecorator[StrEnum]):
    impl = sa.Text
    cache_ok = True

    def __init__(self, choices: type[StrEnum]) -> None:
        super().__init__()
        self.choices = choices
        self._members = {member.value: member for member in choices}

    def process_bind_param(self, value: StrEnum | None, dialect: sa.Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> StrEnum | None:
        return None if value is None else self._members[value]


class Nested(sa.TypeDecorator[object]):
    """A value with parts of its own, as JSON text with decimals as strings."""

    impl = sa.Text
    cache_ok = True

    def __init__(self, shape: Any) -> None:
        super().__init__()
        self.shape = shape
        self._decode = msgspec.json.Decoder(shape).decode

    def process_bind_param(self, value: object, dialect: sa.Dialect) -> str | None:
        return None if value is None else msgspec.json.encode(value).decode()

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> object:
        return None if value is None else self._decode(value)


_PLAIN: dict[object, type[TypeEngine[Any]]] = {
    Money: Cents,
    Decimal: Exact,
    int: sa.Integer,
    str: sa.Text,
    bool: sa.Boolean,
    date: sa.Date,
    bytes: sa.LargeBinary,
}


def column_type(annotation: Any) -> tuple[TypeEngine[Any], bool]:
    """The type for a field, and whether it may be empty."""
    optional = get_origin(annotation) in (Union, UnionType) and NoneType in get_args(annotation)
    if optional:
        annotation = get_args(annotation)[0]
    if annotation in _PLAIN:
        return _PLAIN[annotation](), optional
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        return EnumText(annotation), optional
    return Nested(annotation), optional
