"""Choices that several pages offer."""

from ewdesk.domain.base import german
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.supply import Rules

ALL: dict[int | None, str] = {None: "alle"}
CUSTOMER_KINDS = {False: "Privat", True: "Gewerbe"}


def tariff_names(rules: Rules) -> dict[int, str]:
    return {key: tariff.name for key, tariff in rules.tariffs.items()}


def month_choices() -> dict[int, str]:
    return {month: german.month_name(month) for month in range(1, 13)}


def claim_choices(account: Account, otherwise: str) -> dict[Entry | None, str]:
    """The open claims with what is left of each. `otherwise` names the choice of none."""
    choices: dict[Entry | None, str] = {None: otherwise}
    for claim in account.claims():
        choices[claim] = f"{claim.text}: {german.euro(account.open[claim.id])}"
    return choices
