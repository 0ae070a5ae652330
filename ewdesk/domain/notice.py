"""When a contract can end."""

from datetime import date

from ewdesk.domain import german
from ewdesk.domain.contracts import Contract, TariffChoice
from ewdesk.domain.dates import DAY, end_of_months
from ewdesk.domain.tariff import Tariff
from ewdesk.domain.terms import Notice

OPEN_ENDED_RENEWAL_SINCE = date(2022, 3, 1)  # Art. 229 § 60 EGBGB
LONGEST_CONSUMER_TERM = 24  # months, § 309 Nr. 9 BGB


def notice_period(contract: Contract, tariff: Tariff) -> Notice:
    if tariff.grundversorgung:
        return Notice(weeks=2)  # § 20 (1) StromGVV
    return Notice(
        months=min(tariff.notice_months, 1) if contract.consumer else tariff.notice_months
    )


def renewal_months(contract: Contract, tariff: Tariff) -> int:
    """Zero where the contract goes on open-ended, § 309 Nr. 9 BGB."""
    protected = contract.consumer and contract.concluded >= OPEN_ENDED_RENEWAL_SINCE
    return 0 if protected or tariff.grundversorgung else tariff.renewal_months


def term_end(contract: Contract, choice: TariffChoice, tariff: Tariff, day: date) -> date | None:
    """The end of the first term or renewal that holds `day`; none if it is open-ended by then."""
    first = None if tariff.grundversorgung else choice.first_term_end
    if first is None or day <= first:
        return first
    if not (months := renewal_months(contract, tariff)):
        return None
    renewals = 1
    while (end := end_of_months(first + DAY, months * renewals)) < day:
        renewals += 1
    return end


def ordinary_end(contract: Contract, choice: TariffChoice, tariff: Tariff, received: date) -> date:
    earliest = notice_period(contract, tariff).after(received)
    return term_end(contract, choice, tariff, earliest) or earliest


def describe_term(contract: Contract, choice: TariffChoice, tariff: Tariff, day: date) -> str:
    end = term_end(contract, choice, tariff, day)
    if end is None:
        return "unbefristet"
    months = renewal_months(contract, tariff)
    then = f"jeweils {german.count(months, 'Monat', 'Monate')} länger" if months else "unbefristet"
    return f"bis {german.day(end)}, danach {then}"


def term_warning(contract: Contract, choice: TariffChoice) -> str:
    made = contract.concluded if choice.start <= contract.start else choice.start
    limit = end_of_months(made + DAY, LONGEST_CONSUMER_TERM)
    if contract.consumer and choice.first_term_end and choice.first_term_end > limit:
        return (
            f"Die Erstlaufzeit endet am {german.day(choice.first_term_end)} und damit über zwei "
            "Jahre nach Vertragsschluss. Verbraucher bindet das wohl nicht (§ 309 Nr. 9 BGB)."
        )
    return ""
