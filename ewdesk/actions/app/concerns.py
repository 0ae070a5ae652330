"""The Anliegen that customers come with, and finding them by everyday words."""

import re
import tomllib
from collections.abc import Collection
from functools import cache

import msgspec
from msgspec import Struct

from ewdesk import paths
from ewdesk.domain.base import german

SHORTEST, STEM = 3, 5
_ENDINGS = re.compile(r"(ungen|ung|en|e|n|s|t)$")


class Concern(Struct, frozen=True):
    said: str
    job: str
    words: str
    tab: str = ""


class _Listed(Struct, frozen=True):
    filler: str
    concerns: dict[str, Concern]


@cache
def _listed() -> _Listed:
    text = (paths.RESOURCES / "concerns.toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), _Listed)


def all_concerns() -> dict[str, Concern]:
    return _listed().concerns


@cache
def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", german.folded(text).replace("-", "")))


def telling_words(text: str) -> list[str]:
    return [word for word in _words(text) if word not in _words(_listed().filler)]


@cache
def _stem(word: str) -> str:
    stem = _ENDINGS.sub("", word)
    return stem if len(stem) >= STEM - 1 else word


def _fit(typed: str, known: Collection[str]) -> int:
    """How well a word fits: as it is, in another form, as a beginning, or within a compound."""
    stems = [_stem(word) for word in known]
    ways = (
        typed in known,
        _stem(typed) in stems,
        len(typed) >= SHORTEST and any(word.startswith(typed) for word in known),
        any(len(stem) >= STEM and stem in typed for stem in stems),
    )
    return next((len(ways) - place for place, fits in enumerate(ways) if fits), 0)


def find_concerns(text: str) -> list[str]:
    """The keys of those that fit any word, the best first. A job's own name counts most."""
    typed, scores = telling_words(text), {}
    for key, concern in all_concerns().items():
        name, rest = telling_words(concern.job), telling_words(f"{concern.said} {concern.words}")
        fits = [max(_fit(word, name) * 3, _fit(word, rest) * 2) for word in typed]
        scores[key] = sum(map(bool, fits)), typed == name, sum(fits)
    return sorted((key for key in scores if scores[key][0]), key=scores.__getitem__, reverse=True)
