"""When a contract can end."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, end_of_months
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract, EndReason, TariffChoice, longest_term
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.utility.terms import Notice

OPEN_ENDED_RENEWAL_SINCE = date(2022, 3, 1)  # Art. 229 § 60 EGBGB
MOVE_NOTICE = Notice(weeks=6)  # § 41b (5) EnWG
CONFIRM_DAYS = 7  # § 41b (1) EnWG
OFFER_DAYS = 14  # § 41b (5) EnWG


class Termination(Struct, frozen=True, kw_only=True):
    """A customer's notice. After a move, `handover` is the day on which the keys changed hands."""

    id: int = 0
    contract_id: int
    received: date
    reason: EndReason
    last_day: date
    handover: date | None = None
    offer_by: date | None = None  # until then the utility may offer to continue
    successor_id: int | None = None  # the contract that continues this one
    document_id: int
    revoked: bool = False


def notice_period(contract: Contract, tariff: Tariff) -> Notice:
    if tariff.ersatzversorgung:
        return Notice()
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


def last_day(
    supply: Supply,
    rules: Rules,
    reason: EndReason,
    received: date,
    wished: date | None,
    *,
    outside_grid: bool = False,
) -> date:
    """The last day of supply after a customer's notice, which is never before the one wished."""
    contract, terms = supply.contract, rules.terms.contract
    choice, tariff = supply.choice(received), supply.tariff(rules, received)
    if reason is EndReason.WITHDRAWAL:
        begun = contract.start <= received
        return max(wished or received, contract.billed_until) if begun else contract.start - DAY
    if reason in (EndReason.EARLY, EndReason.PRICE_CHANGE, EndReason.CONTINUED):
        if wished is None:
            raise Refused("Bitte den letzten Liefertag angeben.", field="last_day")
        return wished
    wished = max(wished or received, contract.billed_until)  # supply may not have begun yet
    ordinary = ordinary_end(contract, choice, tariff, received)
    if reason is EndReason.MOVE and outside_grid and terms.move_ends_outside_grid:
        return max(wished, received)
    if reason is EndReason.MOVE and (contract.haushaltskunde or terms.move_right_for_all):
        earliest = min(MOVE_NOTICE.after(received), ordinary)
        return max(wished, earliest)
    later = max(wished, ordinary)
    return term_end(contract, choice, tariff, later) or later


def describe_term(contract: Contract, choice: TariffChoice, tariff: Tariff, day: date) -> str:
    end = term_end(contract, choice, tariff, day)
    if end is None:
        return "unbefristet"
    months = renewal_months(contract, tariff)
    then = f"jeweils {german.count(months, 'Monat', 'Monate')} länger" if months else "unbefristet"
    return f"bis {german.day(end)}, danach {then}"


def term_warning(contract: Contract, choice: TariffChoice) -> str:
    made = contract.concluded if choice.start <= contract.start else choice.start
    limit = longest_term(made)
    if contract.consumer and choice.first_term_end and choice.first_term_end > limit:
        return (
            f"Die Erstlaufzeit endet am {german.day(choice.first_term_end)} und damit über zwei "
            "Jahre nach Vertragsschluss. Verbraucher bindet das wohl nicht (§ 309 Nr. 9 BGB)."
        )
    return ""
