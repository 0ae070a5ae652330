from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from ewdesk.domain.tariffs.tariff import check_tariff, tariff_warnings
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.domain.utility.rates import check_levies
from ewdesk.domain.utility.terms import Terms, check_terms, overruled
from ewdesk.domain.utility.utility import check_energy_mix
from ewdesk.domain.utility.weights import check_weights
from ewdesk.formats.tariffs.shipped import (
    mix_templates,
    preset,
    preset_names,
    rates,
    tariff_templates,
)


def test_the_standard_comes_first_and_charges_nothing() -> None:
    assert next(iter(preset_names())) == "standard"
    terms, fees = preset("standard")
    assert terms == Terms()
    assert not any(fee.amount for fee in fees)


@pytest.mark.parametrize("code", ["tegernsee", "malente", "oberhaching", "waldkraiburg", "altdorf"])
def test_a_preset_is_sound(code: str) -> None:
    terms, fees = preset(code)
    assert terms.preset == code
    assert terms.notes
    assert not list(check_terms(terms))
    assert [fee.kind for fee in fees] == list(FeeKind)
    taxed = {fee.kind for fee in fees if fee.taxed}
    assert taxed >= {FeeKind.RESTORE, FeeKind.INTERIM_BILL}
    assert not taxed & {FeeKind.MAHNUNG, FeeKind.COLLECTION, FeeKind.RETURNED_DEBIT}


def test_a_preset_keeps_the_clauses_that_the_law_overrules() -> None:
    assert len(overruled(preset("oberhaching")[0])) == 2


def test_every_price_sheet_is_complete_and_marks_its_sample_figures() -> None:
    tariffs = tariff_templates()
    assert len({tariff.code for tariff in tariffs}) == len(tariffs) >= 10
    for tariff in tariffs:
        assert [*check_tariff(tariff, rates()), *tariff_warnings(tariff)] == []
        assert "Beispielzahl" in tariff.note


def test_the_oeko_option_costs_what_the_oeko_sheet_does() -> None:
    sheets = {tariff.code: {p.name: p.net for p in tariff.prices} for tariff in tariff_templates()}
    plain, green = sheets["heizstrom"], sheets["heizstrom-oeko"]
    for name in ("Arbeitspreis HT", "Arbeitspreis NT"):
        assert plain[name] + plain["Aufschlag Öko"] == green[name]


def test_the_mixes_add_up() -> None:
    (mix,) = mix_templates().values()
    assert not list(check_energy_mix(mix))
    assert "Öko" in mix.products


def test_the_national_rates_have_no_gaps() -> None:
    tables = rates()
    assert [tables.vat_on(date(year, 8, 1)) for year in (2006, 2019, 2020, 2021)] == [
        16,
        19,
        16,
        19,
    ]
    assert (tables.levies[0].start, tables.levies[-1].end) == (date(2020, 1, 1), date(2026, 12, 31))
    assert all(a.end + timedelta(1) == b.start for a, b in pairwise(tables.levies))
    assert [row.eeg for row in tables.levies if row.start.year == 2022] == [Decimal("3.723"), 0]
    assert not [problem for row in tables.levies for problem in check_levies(row)]
    assert all(a.start < b.start for a, b in pairwise(tables.base_rate))
    for code in ("household", "business", "heating", "days"):
        assert tables.weights[code].code == code
        assert not list(check_weights(tables.weights[code]))
