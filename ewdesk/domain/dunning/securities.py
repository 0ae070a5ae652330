"""Vorauszahlung and Sicherheit, §§ 14 and 15 StromGVV."""

from collections.abc import Container, Sequence
from datetime import date
from fractions import Fraction

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import Money, rounded, total
from ewdesk.domain.customers.entries import ENERGY_CLAIMS, Kind
from ewdesk.domain.dunning.mahnungen import Mahnung, interest
from ewdesk.domain.dunning.sperrung import Case
from ewdesk.domain.utility.rates import Percentage

# A transfer that was made on the due day takes a little longer.
TRANSFER_DAYS = 3


class SecurityForm(Labelled):
    VORAUSZAHLUNG = "vorauszahlung", "Vorauszahlung"
    CASH = "cash", "Barsicherheit"
    GUARANTEE = "guarantee", "Bankbürgschaft"
    METER = "meter", "Vorkassezähler"


class Security(Struct, frozen=True, kw_only=True):
    """A security of the `amount` asked for. `moves` are what came in and, negative, was drawn."""

    id: int = 0
    contract_id: int
    form: SecurityForm
    start: date
    amount: Money
    reason: str
    moves: tuple[tuple[date, Money], ...] = ()
    ended: date | None = None
    document_id: int

    @property
    def held(self) -> Money:
        return total(amount for _, amount in self.moves)

    def interest_until(self, day: date, base_rate: tuple[Percentage, ...]) -> Money:
        """Cash earns the base rate, but never less than nothing."""
        parts = (interest(amount, since + DAY, day, base_rate) for since, amount in self.moves)
        return rounded(sum(parts, Fraction(0)) if self.form is SecurityForm.CASH else 0)

    def earliest_end(self, mahnungen: Sequence[Mahnung], clean_months: int) -> date:
        return add_months(max([self.start, *(mahnung.day for mahnung in mahnungen)]), clean_months)


def grounds(
    case: Case, was_cut: bool, old_debts: Money, debits: Container[int | None]
) -> list[str]:
    """The utility's grounds that apply, from the last twelve months. Needs the whole account.

    The `debits` are payments that we collected: if one was late, that is not the customer's doing.
    """
    terms = case.rules.terms.vorauszahlung
    account = case.account
    since = add_months(case.today, -12)
    claims = (
        c for c in account.in_force() if c.kind in ENERGY_CLAIMS and c.amount > 0 and since <= c.due
    )
    late, overdue = 0, {claim.id for claim, _ in account.overdue()}
    for claim in claims:
        credits = (account.entries[credit] for _, credit in account.allocated(claim))
        days = [
            credit.day
            for credit in credits
            if credit.kind is Kind.PAYMENT and credit.id not in debits
        ]
        late += (
            max([*days, case.today if claim.id in overdue else date.min])
            > claim.due + TRANSFER_DAYS * DAY
        )
    dunned = sum(mahnung.day >= since for mahnung in case.mahnungen)
    payments = german.count(late, "Zahlung war", "Zahlungen waren")
    letters = german.count(dunned, "Mahnung", "Mahnungen")
    arrears, debts = german.euro(case.arrears), german.euro(old_debts)
    found = {
        f"{payments} in zwölf Monaten verspätet": 0 < terms.late_payments <= late,
        f"{letters} in zwölf Monaten": 0 < terms.mahnungen <= dunned,
        f"Rückstand von {arrears}": terms.large_arrears and case.reached,
        "Die Versorgung war wegen Zahlungsverzugs unterbrochen": terms.after_sperrung and was_cut,
        f"Aus einem früheren Vertrag sind {debts} offen": terms.old_debts and old_debts > 0,
    }
    return [text for text, applies in found.items() if applies]
