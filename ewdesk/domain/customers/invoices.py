"""The stored summary of an issued bill, and the run that issued it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.meters import HT, NT


class BillKind(Labelled):
    ANNUAL = "annual", "Jahresrechnung"
    PERIODIC = "periodic", "Stromrechnung"
    INTERIM = "interim", "Zwischenrechnung"
    FINAL = "final", "Schlussrechnung"


class BillingRun(Struct, frozen=True, kw_only=True):
    """A billing run. One that was stopped half way is continued by another."""

    id: int = 0
    day: date
    until: date | None


class Invoice(Struct, frozen=True, kw_only=True):
    """An energy bill's key figures; its id is its document's."""

    id: int = 0
    number: str
    contract_id: int
    run_id: int
    kind: BillKind
    day: date
    start: date
    end: date
    kwh: Decimal
    kwh_nt: Decimal | None
    net: Money
    vat: Money
    fixed_gross: Money  # the part of the gross that does not depend on consumption
    paid: Money
    due: date
    estimated: bool
    next_abschlag: Money
    storno_id: int | None = None

    @property
    def gross(self) -> Money:
        return self.net + self.vat

    @property
    def balance(self) -> Money:
        return self.gross - self.paid

    @property
    def kwh_by_register(self) -> dict[str, Decimal]:
        if self.kwh_nt is None:
            return {HT: self.kwh}
        return {HT: self.kwh - self.kwh_nt, NT: self.kwh_nt}
