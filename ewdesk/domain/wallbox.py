"""The Wallbox that is sold with a tariff, and the Einmalzahlung for leaving early."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, complete_months, end_of_months
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.tariffs.tariff import WallboxOffer

LONGEST_SCHEDULE = 120


class Article(Struct, frozen=True):
    name: str
    gross: Money
    is_model: bool = False


class Catalogue(Struct, frozen=True, kw_only=True):
    """What is sold beside the tariffs' own models, and the months of warranty."""

    articles: tuple[Article, ...] = ()
    warranty_months: int = 24
    business_warranty_months: int = 12


class Milestone(Labelled):
    LISTED = "listed", "Elektriker und Eintrag im Installateurverzeichnis"
    SURVEYED = "surveyed", "Bestandsaufnahme"
    ORDERED = "ordered", "Auftrag an den Elektriker"
    ANNOUNCED = "announced", "Mitteilung des Liefertermins"
    DELIVERED = "delivered", "Lieferung und Rechnung"
    COMMISSIONED = "commissioned", "Inbetriebnahme"


class Wallbox(Struct, frozen=True, kw_only=True):
    """A Wallbox with its `offer` as sold. Its months count from `tariff_choice_id`'s start.

    It is `sold` with the order, and has a `document_id` once it is invoiced. `payoff_id` is the
    Einmalzahlung's invoice; `waiver` is the reason for doing without it.
    """

    id: int = 0
    contract_id: int
    tariff_choice_id: int
    sold: date
    offer: WallboxOffer
    accessories: tuple[Article, ...] = ()
    warranty_months: int
    document_id: int | None = None
    entry_id: int | None = None
    installer_id: int | None = None
    listing: str = ""
    done: dict[Milestone, date] = {}
    survey_note: str = ""
    delivery: date | None = None
    serial: str = ""
    protocol: str = ""
    log: tuple[tuple[date, str], ...] = ()
    payoff_id: int | None = None
    waiver: str = ""
    unwound: date | None = None
    returned: date | None = None

    @property
    def pending(self) -> Milestone | None:
        done = {*self.done, Milestone.DELIVERED} if self.document_id else self.done
        return None if self.unwound else next((m for m in Milestone if m not in done), None)

    @property
    def invoiced(self) -> bool:
        """Here, or by the system that it was taken over from."""
        return bool(self.document_id or self.commissioned)

    @property
    def received(self) -> date | None:
        return self.done.get(Milestone.DELIVERED) or self.commissioned

    @property
    def commissioned(self) -> date | None:
        return self.done.get(Milestone.COMMISSIONED)

    @property
    def warranty_end(self) -> date | None:
        day = self.commissioned or self.received
        return end_of_months(day + DAY, self.warranty_months) if day else None


class Payoff(Struct, frozen=True):
    """The Einmalzahlung for one last day. `remark` says why nothing is owed, or warns."""

    months: int
    gross: Money
    remark: str = ""


def einmalzahlung(offer: WallboxOffer, months: int) -> Money:
    return max(ZERO, offer.einmalzahlung - months * offer.less_per_month)


def schedule(offer: WallboxOffer, start: date) -> Iterator[tuple[int, date, Money]]:
    """Each month of supply, the first last day that falls under its amount, and that amount."""
    for months in range(LONGEST_SCHEDULE):
        amount = einmalzahlung(offer, months)
        yield months + 1, end_of_months(start, months) if months else start, amount
        if not amount or not offer.less_per_month:
            return


_NOT_OWED = {
    EndReason.WITHDRAWAL: "Nach einem Widerruf gibt es keine Einmalzahlung.",
    EndReason.PRICE_CHANGE: (
        "Wer wegen geänderter Preise oder Bedingungen kündigt, zahlt dafür nichts (§ 41 Abs. 5 "
        "EnWG)."
    ),
    EndReason.CONTINUED: "Der Vertrag wird am neuen Wohnort fortgesetzt.",
}
_DOUBTFUL = (
    "Nach einem Umzug ist die Einmalzahlung rechtlich unsicher (§ 41b Abs. 5 EnWG). Bitte prüfen "
    "Sie, ob Sie darauf verzichten."
)


def payoff(wallbox: Wallbox | None, start: date, last_day: date, reason: EndReason) -> Payoff:
    months = complete_months(start, last_day)
    if wallbox is None or wallbox.unwound:
        return Payoff(months, ZERO, "Zu diesem Vertrag ist keine Wallbox verkauft.")
    if not wallbox.invoiced:
        return Payoff(months, ZERO, "Die Wallbox ist noch nicht geliefert.")
    if excuse := _NOT_OWED.get(reason) or (wallbox.waiver and f"Verzichtet: {wallbox.waiver}"):
        return Payoff(months, ZERO, excuse)
    gross = einmalzahlung(wallbox.offer, months)
    return Payoff(months, gross, _DOUBTFUL if gross and reason is EndReason.MOVE else "")


def working(offer: WallboxOffer, start: date, last_day: date) -> tuple[tuple[str, str], ...]:
    months = complete_months(start, last_day)
    less = min(offer.einmalzahlung, Decimal(months) * offer.less_per_month)
    return (
        (
            "Lieferzeit",
            (
                f"{german.period(start, last_day)}, "
                f"{german.count(months, 'voller Monat', 'volle Monate')}"
            ),
        ),
        ("Anfangsbetrag", german.euro(offer.einmalzahlung)),
        (f"abzüglich {months} × {german.euro(offer.less_per_month)}", german.euro(less)),
        ("Einmalzahlung", german.euro(einmalzahlung(offer, months))),
    )
