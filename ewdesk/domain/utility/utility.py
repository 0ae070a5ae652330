"""The supplier itself: who it is, how its letters look, and where its power comes from."""

import re
from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.problems import Problem

STATES = {
    "BW": "Baden-Württemberg",
    "BY": "Bayern",
    "BE": "Berlin",
    "BB": "Brandenburg",
    "HB": "Bremen",
    "HH": "Hamburg",
    "HE": "Hessen",
    "MV": "Mecklenburg-Vorpommern",
    "NI": "Niedersachsen",
    "NW": "Nordrhein-Westfalen",
    "RP": "Rheinland-Pfalz",
    "SL": "Saarland",
    "SN": "Sachsen",
    "ST": "Sachsen-Anhalt",
    "SH": "Schleswig-Holstein",
    "TH": "Thüringen",
}
SOURCES = {
    "nuclear": "Kernkraft",
    "coal": "Kohle",
    "gas": "Erdgas",
    "other_fossil": "Sonstige fossile Energieträger",
    "mieterstrom": "Mieterstrom, gefördert nach dem EEG",
    "eeg": "Erneuerbare Energien, gefördert nach dem EEG",
    "certified_renewable": (
        "Erneuerbare Energien mit Herkunftsnachweis, nicht gefördert nach dem EEG"
    ),
}


class Operator(Struct, frozen=True):
    """A grid or metering operator with its market code."""

    name: str = ""
    code: str = ""


class Utility(Struct, frozen=True, kw_only=True):
    name: str = ""
    street: str = ""
    postcode: str = ""
    city: str = ""
    state: str = "BY"
    phone: str = ""
    email: str = ""
    website: str = ""
    opening_hours: str = ""
    management: str = ""
    register: str = ""
    vat_id: str = ""
    tax_number: str = ""
    iban: str = ""
    account_holder: str = ""  # as the bank has it, if that is not `name`
    creditor_id: str = ""
    market_code: str = ""
    grid_operator: Operator = Operator()
    metering_operator: Operator = Operator()
    # Where the grid operator publishes its fees with and without the subsidy of 2026.
    grid_subsidy_url: str = ""
    # Holidays that depend on the town: 15 August in Bavaria, and Augsburg's own.
    assumption_day: bool = True
    augsburg: bool = False
    sample: bool = False

    @property
    def payee(self) -> str:
        """The name that a bank checks a transfer against."""
        return self.account_holder or self.name


class Letterhead(Struct, frozen=True, kw_only=True):
    """The look of letters. `logo` is a small PNG or JPEG, since every PDF embeds it."""

    logo: bytes = b""
    colour: str = "#14587a"
    slogan: str = ""


class Mix(Struct, frozen=True, kw_only=True):
    """Shares in per cent, emissions in g/kWh. `origin` names the certificates' countries."""

    nuclear: Decimal = Decimal(0)
    coal: Decimal = Decimal(0)
    gas: Decimal = Decimal(0)
    other_fossil: Decimal = Decimal(0)
    mieterstrom: Decimal = Decimal(0)
    eeg: Decimal = Decimal(0)
    certified_renewable: Decimal = Decimal(0)
    co2: Decimal = Decimal(0)
    nuclear_waste: Decimal = Decimal(0)
    origin: str = ""


class EnergyMix(Struct, frozen=True, kw_only=True):
    """One year's Stromkennzeichnung, § 42 EnWG. `residual` is what remains beside the products."""

    year: int
    supplier: Mix
    germany: Mix
    products: dict[str, Mix] = {}
    residual: Mix | None = None


def check_utility(utility: Utility) -> Iterator[Problem]:
    """What the utility lacks for a bill, by § 40 (2) EnWG and § 14 (4) UStG."""
    required = {
        "name": "Der Name des Werks",
        "street": "Die Straße",
        "postcode": "Die Postleitzahl",
        "city": "Der Ort",
        "phone": "Die Telefonnummer",
        "email": "Die E-Mail-Adresse",
        "register": "Das Registergericht",
        "iban": "Die IBAN",
    }
    for field, label in required.items():
        if not getattr(utility, field).strip():
            yield Problem(f"{label} fehlt. Jede Rechnung muss diese Angabe tragen.", field)
    if not utility.vat_id and not utility.tax_number:
        yield Problem("Bitte die USt-IdNr. oder die Steuernummer angeben.", "vat_id")
    if utility.state not in STATES:
        known = ", ".join(STATES)
        yield Problem(f"Das Bundesland „{utility.state}“ ist unbekannt. Möglich: {known}.", "state")
    yield from identifiers.faults(
        postcode=(identifiers.postcode_fault, utility.postcode),
        email=(identifiers.email_fault, utility.email),
        iban=(identifiers.iban_fault, utility.iban),
        creditor_id=(identifiers.creditor_id_fault, utility.creditor_id),
        vat_id=(identifiers.vat_id_fault, utility.vat_id),
        market_code=(identifiers.market_code_fault, utility.market_code),
        grid_code=(identifiers.market_code_fault, utility.grid_operator.code),
        metering_code=(identifiers.market_code_fault, utility.metering_operator.code),
    )


def check_letterhead(letterhead: Letterhead) -> Iterator[Problem]:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", letterhead.colour):
        yield Problem("Die Hausfarbe bitte als Farbwert schreiben, etwa #14587a.", "colour")


def check_mix(mix: Mix, name: str) -> Iterator[Problem]:
    shares = [getattr(mix, source) for source in SOURCES]
    if min(*shares, mix.co2, mix.nuclear_waste) < 0:
        yield Problem(f"Strommix „{name}“: Kein Wert darf negativ sein.")
    # Seven shares, each rounded to a tenth, can miss the hundred by this much.
    elif abs(sum(shares) - 100) > Decimal("0.35"):
        found = german.percent(sum(shares))
        yield Problem(f"Strommix „{name}“: Die Anteile ergeben {found} statt 100 %.")


def check_energy_mix(mix: EnergyMix) -> Iterator[Problem]:
    parts = {"Unternehmen": mix.supplier, "Deutschland": mix.germany, **mix.products}
    if mix.residual:
        parts["Verbleibender Mix"] = mix.residual
    for name, part in parts.items():
        yield from check_mix(part, name)
