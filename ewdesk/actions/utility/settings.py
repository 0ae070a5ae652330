"""Changing the utility's settings and tables."""

from collections.abc import Iterable

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.utility.fees import Fee, check_fees
from ewdesk.domain.utility.rates import Levies, Percentage, check_levies, with_levies, with_rate
from ewdesk.domain.utility.terms import Terms, check_terms
from ewdesk.domain.utility.utility import EnergyMix, Utility, check_energy_mix, check_utility
from ewdesk.domain.utility.weights import Weights, check_weights
from ewdesk.formats.tariffs import shipped
from ewdesk.store.base.books import Books

preset_names = shipped.preset_names
preset = shipped.preset
mix_templates = shipped.mix_templates


def save_utility(office: Office, utility: Utility) -> None:
    refuse_any(check_utility(utility))
    with office.transaction("Angaben zum Werk geändert") as books:
        books.set_setting("utility", utility)


def save_terms(office: Office, terms: Terms) -> None:
    refuse_any(check_terms(terms))
    with office.transaction("Fristen und Regeln geändert") as books:
        books.set_setting("terms", terms)


def save_fee(office: Office, fee: Fee) -> None:
    refuse_any(check_fees([fee]))
    with office.transaction("Gebühr geändert") as books:
        kept = [f for f in books.rules.fees if (f.kind, f.start) != (fee.kind, fee.start)]
        books.set_setting("fees", [*kept, fee])


def save_rate(
    office: Office, table: str, rate: Percentage, instead: Percentage | None = None
) -> None:
    """Store a dated percentage in the `table` named `vat` or `base_rate`."""
    if not (0 if table == "vat" else -20) <= rate.percent <= 50:
        raise Refused("Dieser Satz kann nicht stimmen. Bitte in Prozent angeben.", field="percent")
    with office.transaction("Steuer- oder Zinssatz geändert") as books:
        rates = books.rules.rates
        kept = (row for row in getattr(rates, table) if row != instead)
        books.set_setting("rates", replace(rates, **{table: with_rate(kept, rate)}))


def enter_levies(books: Books, rows: Iterable[Levies], instead: Levies | None = None) -> None:
    rates = books.rules.rates
    table = tuple(row for row in rates.levies if row != instead)
    for row in rows:
        table = with_levies(table, row)
    books.set_setting("rates", replace(rates, levies=table))


def save_levies(office: Office, levies: Levies, instead: Levies | None = None) -> None:
    refuse_any(check_levies(levies))
    with office.transaction("Umlagen geändert") as books:
        enter_levies(books, [levies], instead)


def save_weights(office: Office, weights: Weights) -> None:
    refuse_any(check_weights(weights))
    with office.transaction("Gewichtung geändert") as books:
        rates = books.rules.rates
        books.set_setting("rates", replace(rates, weights=rates.weights | {weights.code: weights}))


def save_mix(office: Office, mix: EnergyMix) -> None:
    refuse_any(check_energy_mix(mix))
    with office.transaction("Stromkennzeichnung geändert") as books:
        kept = [other for other in books.rules.mixes if other.year != mix.year]
        books.set_setting("mixes", sorted([*kept, mix], key=lambda m: m.year))
