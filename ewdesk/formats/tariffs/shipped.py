"""The data that come with the program: presets, price sheets, energy mixes and national rates."""

from pathlib import Path
from typing import Any

from ewdesk.domain.base import german
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.utility.rates import Rates
from ewdesk.domain.utility.utility import EnergyMix
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.base.toml_shapes import Reader, load
from ewdesk.formats.tariffs.price_sheets import read_tariff
from ewdesk.formats.utility import preset, preset_names
from ewdesk.paths import RESOURCES

__all__ = ["mix_templates", "preset", "preset_names", "rates", "tariff_templates"]


def tariff_templates() -> list[Tariff]:
    """The shipped tariffs, in the order of their names."""
    tariffs = (read_tariff(read_bytes(path)) for path in (RESOURCES / "tariffs").glob("*.toml"))
    return sorted(tariffs, key=lambda tariff: german.folded(tariff.name))


def mix_templates() -> dict[str, EnergyMix]:
    """The shipped mixes by German title. A tariff's `mix` names one of a mix's products."""
    path = RESOURCES / "presets" / "mixes" / "energy-mixes.toml"
    mixes: dict[str, EnergyMix] = _read(path, dict[str, EnergyMix])
    return mixes


def rates() -> Rates:
    tables: Rates = _read(RESOURCES / "rates.toml", Rates)
    return tables


def _read(path: Path, hint: Any) -> Any:
    reader = Reader()
    value = reader.value(load(read_bytes(path)), hint, "")
    reader.finish()
    return value
