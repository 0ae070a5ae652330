"""Terms and fees in TOML: the shipped presets, and what a utility's file overrides in them."""

from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.utility.fees import TAXED_BY_DEFAULT, Fee, FeeKind
from ewdesk.domain.utility.terms import Terms
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.base.toml_shapes import Reader, Table, hints_of, load, suggestion
from ewdesk.paths import RESOURCES

STANDARD = "standard"
_FOLDER = RESOURCES / "presets"
_GROUPS = [name for name, value in asdict(Terms()).items() if isinstance(value, Struct)]
# The tables that `overridden` reads.
OVERRIDES: Table = dict.fromkeys([*_GROUPS, "fees"], Any)


def preset_codes() -> list[str]:
    codes = (path.stem for path in _FOLDER.glob("*.toml"))
    return sorted(codes, key=lambda code: (code != STANDARD, code))


def preset_names() -> dict[str, str]:
    """The presets' codes with their German titles, the standard first."""
    return {code: _file(code)["title"] for code in preset_codes()}


def preset(code: str) -> tuple[Terms, tuple[Fee, ...]]:
    """The terms, and a fee of every kind: zero where the preset has no figure."""
    if code not in (codes := preset_codes()):
        text = f"Die Vorlage „{code}“ für die Bedingungen ist unbekannt. {suggestion(code, codes)}"
        raise Refused(text, field="terms")
    reader = Reader()
    values = reader.table(_file(code), {"title": str, "notes": tuple[str, ...], **OVERRIDES})
    terms = Terms(preset=code, notes=values.get("notes", ()))
    fees = tuple(Fee(kind=kind, taxed=kind in TAXED_BY_DEFAULT) for kind in FeeKind)
    result = overridden(reader, terms, fees, values)
    reader.finish()
    return result


def _file(code: str) -> Table:
    return load(read_bytes(_FOLDER / f"{code}.toml"))


def overridden(
    reader: Reader, terms: Terms, fees: tuple[Fee, ...], tables: Table
) -> tuple[Terms, tuple[Fee, ...]]:
    """A preset with each key of a table replaced. A period of notice is replaced whole."""
    for name in _GROUPS:
        group = getattr(terms, name)
        changes = reader.table(tables.get(name, {}), hints_of(type(group)), name)
        terms = replace(terms, **{name: replace(group, **changes)})
    given = reader.table(tables.get("fees", {}), dict.fromkeys(FeeKind, Any), "fees")
    return terms, tuple(new for fee in fees for new in _history(reader, fee, given.get(fee.kind)))


def _history(reader: Reader, fee: Fee, raw: object) -> list[Fee]:
    """Read a fee: an amount, a table of `amount`, `taxed` and `from`, or a list of such."""
    hints, path = hints_of(Fee), f"fees.{fee.kind}"
    keys = {"amount": hints["amount"], "taxed": bool, "from": hints["start"]}
    history = {fee.start: fee}
    for entry in [] if raw is None else raw if isinstance(raw, list) else [raw]:
        changes = reader.table(entry if isinstance(entry, dict) else {"amount": entry}, keys, path)
        fee = replace(fee, start=changes.pop("from", fee.start), **changes)
        history[fee.start] = fee
    return [history[start] for start in sorted(history)]
