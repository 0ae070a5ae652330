"""Entering and changing tariffs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.contracts.amendments import Amendment
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.tariffs.hours import Times
from ewdesk.domain.tariffs.tariff import Tariff, check_tariff, tariff_warnings
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.tariffs import shipped
from ewdesk.store.customers.contracts import tariff_usage

templates = shipped.tariff_templates


def off_peak_schemes() -> dict[str, Times]:
    """The off-peak times of the shipped presets, by their titles."""
    schemes = (
        (title, shipped.preset(name)[0].contract.off_peak)
        for name, title in shipped.preset_names().items()
    )
    return {title.partition(" (")[0]: times for title, times in schemes if times}


def by_code(rules: Rules, code: str) -> Tariff | None:
    """The tariff with this code, or else with this name."""
    wanted, tariffs = german.folded(code), rules.tariffs.values()
    found = [t for t in tariffs if german.folded(t.code) == wanted]
    found = found or [t for t in tariffs if german.folded(t.name) == wanted]
    return found[0] if len(found) == 1 else None


def list_tariffs(office: Office) -> list[tuple[Tariff, int]]:
    """The tariffs, each with the number of its contracts."""
    with office.reading() as books:
        usage = tariff_usage(books)
        tariffs = sorted(books.rules.tariffs.values(), key=lambda t: german.folded(t.name))
    return [(tariff, usage.get(tariff.id, 0)) for tariff in tariffs]


def _faults(tariff: Tariff, rules: Rules) -> Iterator[Problem]:
    yield from check_tariff(tariff, rules.rates)
    for other in rules.tariffs.values():
        if other.id != tariff.id and german.folded(other.code) == german.folded(tariff.code):
            yield Problem(f"Das Kürzel „{tariff.code}“ hat schon der Tarif „{other.name}“.", "code")


def save_tariff(office: Office, tariff: Tariff, before: Tariff | None = None) -> Tariff:
    """Bills that are issued keep their prices."""
    with office.transaction("Tarif geändert" if before else "Tarif angelegt", tariff.name) as books:
        refuse_any(_faults(tariff, books.rules))
        return books.save(before, tariff) if before else books.add(tariff)


def delete_tariff(office: Office, tariff: Tariff) -> None:
    with office.transaction("Tarif gelöscht", tariff.name) as books:
        if tariff.id in tariff_usage(books):
            raise Refused("Dieser Tarif gehört zu Verträgen und muss deshalb erhalten bleiben.")
        if books.count(Order, tariff_id=tariff.id) or books.count(Amendment, tariff_id=tariff.id):
            raise Refused(
                "Zu diesem Tarif gibt es Aufträge oder Preisänderungen; er muss deshalb erhalten "
                "bleiben."
            )
        books.remove(tariff)


def import_tariffs(office: Office, files: Sequence[Path]) -> list[str]:
    """All files or none; a known code replaces that tariff. The result are the warnings."""
    from ewdesk.formats.tariffs.price_sheets import read_tariff

    problems: list[Problem] = []
    warnings: list[str] = []
    with office.transaction("Tarife eingelesen") as books:
        for file in files:
            try:
                tariff = read_tariff(read_bytes(file))
                code = german.folded(tariff.code)
                known = next(
                    (t for t in books.rules.tariffs.values() if german.folded(t.code) == code), None
                )
                tariff = replace(tariff, id=known.id if known else 0)
                refuse_any(_faults(tariff, books.rules))
            except Refused as refusal:
                problems += (
                    Problem(f"{file.name}: {p.reason}", row=p.row) for p in refusal.problems
                )
                continue
            warnings += tariff_warnings(books.save(known, tariff) if known else books.add(tariff))
        refuse_any(problems)
    return warnings
