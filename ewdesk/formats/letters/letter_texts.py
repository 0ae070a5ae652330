"""The shipped letter texts."""

import tomllib
from functools import cache

import msgspec

from ewdesk import paths
from ewdesk.domain.letters.templates import Template


@cache
def letter_texts() -> dict[str, Template]:
    texts: dict[str, Template] = {}
    for file in sorted((paths.RESOURCES / "letters").glob("*.toml")):
        texts |= msgspec.convert(tomllib.loads(file.read_text("utf-8")), dict[str, Template])
    return texts
