"""German names for tables and their fields."""

import tomllib
from functools import cache

from ewdesk import paths


@cache
def _labels() -> dict[str, dict[str, str]]:
    return tomllib.loads((paths.RESOURCES / "labels.toml").read_text(encoding="utf-8"))


def table_label(name: str) -> str:
    return _labels()["tables"].get(name, name)
