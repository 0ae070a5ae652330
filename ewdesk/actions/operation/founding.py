"""Creating a utility in a new database."""

from pathlib import Path

from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.utility.fees import Fee, check_fees
from ewdesk.domain.utility.terms import Terms, check_terms
from ewdesk.domain.utility.utility import (
    EnergyMix,
    Letterhead,
    Utility,
    check_energy_mix,
    check_letterhead,
    check_utility,
)
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.tariffs import shipped


def create_utility(
    address: str,
    utility: Utility,
    terms: Terms,
    fees: tuple[Fee, ...],
    letterhead: Letterhead,
    *,
    mix: EnergyMix | None = None,
) -> None:
    """Create a utility's database. No file is made unless everything is in order."""
    refuse_any(
        [
            *check_utility(utility),
            *check_terms(terms),
            *check_fees(fees),
            *check_letterhead(letterhead),
            *(check_energy_mix(mix) if mix else ()),
        ]
    )
    with open_office(address, create=True) as office, office.transaction("Werk angelegt") as books:
        if present := books.setting("utility", Utility):
            raise Refused(
                f"In dieser Datenbank ist schon „{present.name}“ angelegt. Ändern Sie die Angaben "
                "unter Einstellungen, oder wählen Sie eine neue Datei."
            )
        values = {
            "utility": utility,
            "terms": terms,
            "fees": fees,
            "letterhead": letterhead,
            "rates": shipped.rates(),
            "mixes": [mix] if mix else [],
        }
        for key, value in values.items():
            books.set_setting(key, value)


def create_from_file(address: str, path: Path) -> Utility:
    from ewdesk.formats.tariffs.price_sheets import read_utility

    sheet = read_utility(read_bytes(path))
    create_utility(address, sheet.utility, sheet.terms, sheet.fees, Letterhead(), mix=sheet.mix)
    return sheet.utility
