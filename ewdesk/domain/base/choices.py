"""Enumerations whose members carry their German names."""

from enum import StrEnum
from typing import Self


class Labelled(StrEnum):
    """A member is written `NAME = "stored value", "German label"`."""

    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_, member.label = value, label
        return member

    @classmethod
    def labels(cls) -> dict[Self, str]:
        """The members that a clerk can choose, which are those with a label."""
        return {member: member.label for member in cls if member.label}
