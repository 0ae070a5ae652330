"""Price sheets and the utility's own file. Only their shape is checked here."""

from datetime import date
from enum import StrEnum
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.fees import Fee
from ewdesk.domain.utility.terms import Terms
from ewdesk.domain.utility.utility import STATES, EnergyMix, Utility
from ewdesk.formats.base.toml_shapes import Reader, Table, hints_of, load
from ewdesk.formats.utility import OVERRIDES, STANDARD, overridden, preset

_IDENTIFIERS = ("postcode", "vat_id", "iban", "creditor_id", "market_code")


class UtilityFile(Struct, frozen=True):
    utility: Utility
    terms: Terms
    fees: tuple[Fee, ...]
    mix: EnergyMix | None


class _Levies(StrEnum):
    INCLUDED = "included"
    ADDED = "added"


class _FirstTerm(Struct, frozen=True):
    months: int = 0
    until: date | None = None


def read_tariff(data: bytes) -> Tariff:
    raw, reader = load(data), Reader()
    if raw.keys() >= {"street", "city"}:
        raise Refused("Die Datei beschreibt ein Werk. Bitte die Datei eines Tarifs wählen.")
    hints = hints_of(Tariff) | {"id": str, "levies": _Levies, "first_term": _FirstTerm}
    values = reader.table(raw, hints | {"price": tuple[Any, ...], "prices": tuple[Any, ...]})
    for key, twin in (("id", "code"), ("levies", "levies_added"), ("price", "prices")):
        _refuse_twins(reader, raw, key, twin)
        if raw.get(key, raw.get(twin, [])) == []:
            reader.missing(key)
    if "name" not in raw:
        reader.missing("name")
    if "id" in values:
        values["code"] = values.pop("id")
    if "levies" in values:
        values["levies_added"] = values.pop("levies") is _Levies.ADDED
    for twin in ("first_term_months", "first_term_until"):
        _refuse_twins(reader, raw, "first_term", twin)
    if term := values.pop("first_term", None):
        values |= {"first_term_months": term.months, "first_term_until": term.until}
    if values.get("ersatzversorgung"):  # the StromGVV applies to it too, § 3 StromGVV
        values["grundversorgung"] = True
    entries = enumerate(values.pop("price", values.get("prices", ())), 1)
    values["prices"] = tuple(_price(reader, entry, f"price[{n}]") for n, entry in entries)
    reader.finish()
    return Tariff(**values)


def _refuse_twins(reader: Reader, raw: Table, key: str, twin: str) -> None:
    if key in raw and twin in raw:
        reader.fault(key, f"und „{twin}“ meinen dasselbe. Bitte eines entfernen.")


def _price(reader: Reader, raw: object, path: str) -> Price | None:
    entry = raw if isinstance(raw, dict) else {}
    start = "start" if "start" in entry and "from" not in entry else "from"
    price: Price | None = reader.struct(raw, Price, path, {"start": start})
    if entry and "net" not in entry and str(entry.get("unit")).strip().lower() != Unit.SPOT:
        reader.missing(f"{path}.net")
    return price and replace(price, register=price.register.upper())


def read_utility(data: bytes) -> UtilityFile:
    """Read a utility's file. `terms` names a preset, which tables override key by key."""
    raw, reader = load(data), Reader()
    if "price" in raw:
        raise Refused("Die Datei beschreibt einen Tarif. Bitte die Datei des Werks wählen.")
    own = {name: hint for name, hint in hints_of(Utility).items() if name != "sample"}
    values = reader.table(raw, {**own, **OVERRIDES, "terms": str, "energy_mix": EnergyMix})
    try:
        terms, fees = preset(values.get("terms", STANDARD).lower())
    except Refused as refusal:
        reader.problems += refusal.problems
        terms, fees = preset(STANDARD)
    terms, fees = overridden(reader, terms, fees, values)
    reader.finish()
    utility = Utility(**{name: value for name, value in values.items() if name in own})
    return UtilityFile(_compacted(utility), terms, fees, values.get("energy_mix"))


def _compacted(utility: Utility) -> Utility:
    states = {german.folded(name): code for code, name in STATES.items()}
    grid, metering = utility.grid_operator, utility.metering_operator
    return replace(
        utility,
        state=states.get(german.folded(utility.state), utility.state.upper()),
        grid_operator=replace(grid, code=compact(grid.code)),
        metering_operator=replace(metering, code=compact(metering.code)),
        **{name: compact(getattr(utility, name)) for name in _IDENTIFIERS},
    )
