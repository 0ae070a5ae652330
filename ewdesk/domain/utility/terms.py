"""A supplier's periods and thresholds. Its rules are data; the law's minimum is applied on use."""

from collections.abc import Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from operator import attrgetter

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import Calendar, add_months
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.utility.utility import Utility

LAWFUL_DUE_DAYS = 14  # § 40c (1) EnWG
LAWFUL_ABSCHLAEGE = 2  # § 41f (3) EnWG
LAWFUL_ARREARS = Decimal("100.00")  # § 41f (3) EnWG
LAWFUL_ANNOUNCE_DAYS = 8  # § 41f (5) EnWG


class Notice(Struct, frozen=True, kw_only=True):
    """A period of notice in months or weeks, which may have to end on a month's first day."""

    months: int = 0
    weeks: int = 0
    to_first: bool = False

    def after(self, received: date) -> date:
        return add_months(received, self.months) + timedelta(weeks=self.weeks)

    def __str__(self) -> str:
        if self.weeks:
            return german.count(self.weeks, "Woche", "Wochen")
        return german.count(self.months, "Monat", "Monate") if self.months else "keine"


class Hours(Struct, frozen=True, kw_only=True):
    """A daily stretch, over midnight if `end` is not after `start`. Monday is weekday 0."""

    start: time
    end: time
    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)
    months: tuple[int, ...] = tuple(range(1, 13))


class AbschlagTerms(Struct, frozen=True, kw_only=True):
    per_year: int = 12
    day: int = 15


class BillingTerms(Struct, frozen=True, kw_only=True):
    month: int = 12  # the billing year ends with this month, unless billing is rolling
    rolling: bool = False
    due_days: int = LAWFUL_DUE_DAYS
    postal_days: int = 4
    projection_days: int = 42
    vat_of_last_day: bool = False
    heat_pump_exempt: bool = True
    transformer_loss: Decimal = Decimal(3)
    retroactive_grid_fees: bool = False
    retroactive_interest: bool = False


class DunningTerms(Struct, frozen=True, kw_only=True):
    levels: int = 3
    grace_days: int = 7
    interval_days: int = 14
    pay_days: int = 7
    minimum: Money = Decimal("5.00")
    interest: bool = False
    business_flat: bool = False
    statement_days: int = 3
    pass_on_bank_fee: bool = True


class FeeBand(Struct, frozen=True):
    up_to: Money
    fee: Money


class RatenplanTerms(Struct, frozen=True, kw_only=True):
    """Above the last band, `per_thousand` is charged for each 1,000 EUR of the whole sum.

    The table is Tegernsee's.
    """

    charge_fee: bool = False
    bands: tuple[FeeBand, ...] = tuple(
        FeeBand(Decimal(up_to), Decimal(fee))
        for up_to, fee in ((500, 10), (1000, 15), (3000, 20), (5000, 30))
    )
    per_thousand: Money = Decimal(5)


class SperrungTerms(Struct, frozen=True, kw_only=True):
    """The contract's terms for a Sperrung, which may be less than the law demands."""

    abschlaege: int = LAWFUL_ABSCHLAEGE
    minimum: Money = LAWFUL_ARREARS
    announce_days: int = LAWFUL_ANNOUNCE_DAYS
    business_hours: tuple[Hours, ...] = ()
    # Addresses, a line each, and pointers for the letters.
    grid_address: str = ""
    social_office: str = ""
    debt_advice: str = ""
    model_agreement: str = ""


class VorauszahlungTerms(Struct, frozen=True, kw_only=True):
    """A Vorauszahlung's grounds in twelve months, its size, and the clean months that end it."""

    late_payments: int = 0  # 0: late payments alone are no ground
    mahnungen: int = 2
    large_arrears: bool = True
    after_sperrung: bool = False
    old_debts: bool = False
    months: int = 1
    clean_months: int = 12


class SicherheitTerms(Struct, frozen=True, kw_only=True):
    offered: bool = False
    months: int = 2
    working_days: int = 10
    guarantee: bool = False


class ContractTerms(Struct, frozen=True, kw_only=True):
    price_notice: Notice = Notice(months=1)
    price_change_in_first_term: bool = True
    price_change_at_renewal_only: bool = False
    terms_notice: Notice = Notice(months=1)
    transfer_notice: Notice = Notice(months=1)
    move_right_for_all: bool = False
    move_ends_outside_grid: bool = False
    off_peak: tuple[Hours, ...] = ()


class Terms(Struct, frozen=True, kw_only=True):
    """The utility's periods and thresholds. `notes` are German warnings about the preset."""

    preset: str = "standard"
    notes: tuple[str, ...] = ()
    abschlag: AbschlagTerms = AbschlagTerms()
    billing: BillingTerms = BillingTerms()
    dunning: DunningTerms = DunningTerms()
    ratenplan: RatenplanTerms = RatenplanTerms()
    sperrung: SperrungTerms = SperrungTerms()
    vorauszahlung: VorauszahlungTerms = VorauszahlungTerms()
    sicherheit: SicherheitTerms = SicherheitTerms()
    contract: ContractTerms = ContractTerms()

    @property
    def due_days(self) -> int:
        return max(self.billing.due_days, LAWFUL_DUE_DAYS)


def calendar_of(utility: Utility, terms: Terms) -> Calendar:
    bavarian = utility.state == "BY"
    region = "Augsburg" if bavarian and utility.augsburg else utility.state
    return Calendar(region, bavarian and utility.assumption_day, terms.billing.postal_days)


_RANGES = {
    "abschlag.per_year": (11, 12, "Die Zahl der Abschläge im Jahr"),
    "abschlag.day": (1, 28, "Der Fälligkeitstag der Abschläge"),
    "billing.month": (1, 12, "Der Abrechnungsmonat"),
    "billing.due_days": (0, 90, "Das Zahlungsziel"),
    "billing.postal_days": (1, 10, "Die Postlaufzeit"),
    "billing.projection_days": (0, 120, "Die Frist für Hochrechnungen"),
    "billing.transformer_loss": (0, 10, "Der Trafoverlust"),
    "dunning.levels": (1, 9, "Die Zahl der Mahnstufen"),
    "dunning.grace_days": (1, 90, "Die Wartezeit bis zur ersten Mahnung"),
    "dunning.interval_days": (1, 90, "Der Abstand der Mahnungen"),
    "dunning.pay_days": (1, 60, "Die Zahlungsfrist der Mahnung"),
    "dunning.minimum": (0, 1000, "Der Mindestbetrag für Mahnungen"),
    "dunning.statement_days": (0, 60, "Das Höchstalter des Kontoauszugs"),
    "sperrung.abschlaege": (0, 12, "Die Sperrschwelle in Abschlägen"),
    "sperrung.minimum": (0, 10000, "Der Mindestrückstand für eine Sperrung"),
    "sperrung.announce_days": (0, 60, "Die Ankündigungsfrist"),
    **{
        f"contract.{name}_notice.{unit}": (0, 26, "Eine Mitteilungsfrist")
        for name in ("price", "terms", "transfer")
        for unit in ("months", "weeks")
    },
    "vorauszahlung.months": (1, 12, "Die Höhe der Vorauszahlung in Monaten"),
    "vorauszahlung.clean_months": (1, 36, "Die Zahl der Monate ohne Verzug"),
    "sicherheit.months": (1, 12, "Die Höhe der Sicherheit in Monaten"),
}


def check_terms(terms: Terms) -> Iterator[Problem]:
    for path, (low, high, label) in _RANGES.items():
        if not low <= attrgetter(path)(terms) <= high:
            yield Problem(f"{label} muss zwischen {low} und {high} liegen.", path)


def overruled(terms: Terms) -> list[str]:
    """Notes on where the law is kinder to the customer than the settings, and applies."""
    cut = terms.sperrung
    findings = {
        "Rechnungen werden frühestens zwei Wochen nach Zugang fällig (§ 40c Abs. 1 EnWG).": (
            terms.billing.due_days < LAWFUL_DUE_DAYS
        ),
        "Gesperrt wird erst ab zwei Abschlägen Rückstand (§ 41f Abs. 3 EnWG).": (
            cut.abschlaege < LAWFUL_ABSCHLAEGE
        ),
        "Gesperrt wird erst ab 100 € Rückstand (§ 41f Abs. 3 EnWG).": cut.minimum < LAWFUL_ARREARS,
        "Eine Sperrung wird acht Werktage vorher angekündigt (§ 41f Abs. 5 EnWG).": (
            cut.announce_days < LAWFUL_ANNOUNCE_DAYS
        ),
    }
    return [f"Das Gesetz geht vor: {text}" for text, applies in findings.items() if applies]
