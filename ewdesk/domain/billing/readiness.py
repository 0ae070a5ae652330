"""What the settings still lack for a lawful bill."""

from collections.abc import Collection, Iterator
from datetime import date

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.tariffs.tariff import tariff_warnings

MIX_DUE_MONTH = 7  # last year's figures are due from 1 July, § 42 (1) EnWG


def readiness(rules: Rules, today: date, tariffs_in_use: Collection[int]) -> Iterator[Problem]:
    """What the settings lack. Each finding's `field` says which of them."""
    for key in tariffs_in_use:
        yield from (Problem(text, "tariffs") for text in tariff_warnings(rules.tariffs[key]))
    mix, due_year = rules.mix_on(today), today.year - 1 - (today.month < MIX_DUE_MONTH)
    if mix is None or mix.year < due_year:
        yield Problem(
            f"Die Stromkennzeichnung für {due_year} fehlt (§ 42 EnWG). Bitte unter Einstellungen "
            "› Jahreswerte › Strommix eintragen.",
            "mix",
        )
    if rules.rates.levies_on(today) is None:
        yield Problem(
            f"Für den {german.day(today)} sind keine Umlagen eingetragen. Bitte unter "
            "Einstellungen › Jahreswerte › Umlagen ergänzen.",
            "levies",
        )
    operators = rules.utility.grid_operator, rules.utility.metering_operator
    if not all(operator.name and operator.code for operator in operators):
        yield Problem(
            "Netz- und Messstellenbetreiber gehören mit Codenummer auf jede Rechnung. Bitte "
            "unter Einstellungen › Werk eintragen.",
            "utility",
        )
