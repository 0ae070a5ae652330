"""What an invoice to a business says, in the terms of EN 16931. It repeats the paper's amounts."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, Tax, rounded, tax_in_gross, total
from ewdesk.domain.billing.bill import Bill, DebitFacts, Line, Settlement
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.tariffs.units import Extent

ONE = Decimal(1)


class EInvoice(Struct, frozen=True, kw_only=True):
    """An XRechnung; its id is its document's. A ZUGFeRD invoice has its XML inside the PDF."""

    id: int = 0
    xml: bytes


class Buyer(Struct, frozen=True):
    partner: Partner
    contract: str
    malo: str
    site: Address


class UnitCode(StrEnum):
    """The codes of UN/ECE Recommendation 20."""

    PIECE = "C62"
    DAY = "DAY"
    KWH = "KWH"


class Position(Struct, frozen=True, kw_only=True):
    """An invoice line: `quantity` times `price` for each `base`. With no `rate`, not taxable.

    No price may be negative, so the quantity bears the sign.
    """

    name: str
    net: Money
    rate: Decimal | None
    quantity: Decimal
    price: Decimal
    base: Decimal = ONE
    measure: UnitCode = UnitCode.PIECE
    period: tuple[date, date] | None = None


class Payment(Struct, frozen=True):
    """How an invoice is paid: by its `due` day, by transfer or under a `mandate`."""

    terms: str
    due: date | None = None
    mandate: DebitFacts | None = None


class Content(Struct, frozen=True, kw_only=True):
    """An e-invoice's figures. `open` is negative for a credit; `cancels` makes it a Storno."""

    positions: tuple[Position, ...]
    taxes: tuple[Tax, ...]
    open: Money
    payment: Payment
    period: tuple[date, date] | None = None
    supplied: date | None = None
    notes: tuple[str, ...] = ()
    cancels: tuple[str, date] | None = None

    @property
    def net(self) -> Money:
        return total(position.net for position in self.positions)

    @property
    def vat(self) -> Money:
        return total(tax.vat for tax in self.taxes)


class Rendered(Struct, frozen=True):
    """What is archived of a document."""

    pdf: bytes
    xrechnung: bytes = b""


def buyer_of(supply: Supply) -> Buyer | None:
    """The buyer of an e-invoice; none for a consumer, § 14 (2) UStG."""
    contract, location = supply.contract, supply.location
    if not contract.business and not supply.partner.leitweg_id:
        return None
    return Buyer(supply.partner, contract.number, location.malo, location.address)


def of_bill(bill: Bill) -> Content:
    return Content(
        positions=tuple(_position(line) for line in bill.lines if not line.included),
        taxes=bill.taxes,
        open=bill.remainder,
        payment=_payment(bill),
        period=(bill.start, bill.end),
        notes=(f"{bill.title}, Tarif {bill.contract.tariff}", *_deductions(bill), *_basis(bill)),
    )


def of_charge(
    text: str,
    lines: Sequence[tuple[str, Money]],
    taxes: tuple[Tax, ...],
    *,
    supplied: date,
    rest: Money,
    due: date,
) -> Content:
    """The content of gross lines. At several rates, only each rate's sum is known."""
    notes = [text]
    if len(taxes) > 1:
        positions = [_lump(text, tax.net, tax.rate) for tax in taxes]
        notes += (f"{name}: {german.euro(gross)} brutto" for name, gross in lines)
    elif taxes:
        rate = taxes[0].rate
        nets = [tax_in_gross(gross, rate).net for _, gross in lines[1:]]
        named = zip(lines, [taxes[0].net - total(nets), *nets], strict=True)
        positions = [_lump(name, net, rate) for (name, _), net in named]
    else:
        positions = [_lump(name, gross, None) for name, gross in lines]
    return Content(
        positions=tuple(positions),
        taxes=taxes,
        open=rest,
        payment=_by_transfer(rest, due),
        supplied=supplied,
        notes=tuple(notes),
    )


def of_storno(
    origin: Document,
    text: str,
    taxes: Sequence[Tax],
    reason: str,
    *,
    paid: Money = ZERO,
    period: tuple[date, date] | None = None,
) -> Content:
    """The opposite of `origin`, which had these `taxes` and had deducted what was `paid`."""
    gross = origin.amount or ZERO
    positions = [_lump(text, -tax.net, tax.rate) for tax in taxes] or [_lump(text, -gross, None)]
    return Content(
        positions=tuple(positions),
        taxes=tuple(-tax for tax in taxes),
        open=paid - gross,
        payment=Payment("Der Betrag wird mit Ihrem Vertragskonto verrechnet."),
        period=period,
        notes=(f"Storno der Rechnung {origin.number}. Grund: {reason}",),
        cancels=(origin.number, origin.day),
    )


def _lump(name: str, net: Money, rate: Decimal | None) -> Position:
    return Position(name=name, net=net, rate=rate, quantity=ONE.copy_sign(net), price=abs(net))


def _position(line: Line) -> Position:
    # The price is given for one kWh, or for one whole year.
    unit, year = line.unit.row, Extent(date(line.end.year, 1, 1), date(line.end.year, 12, 31), ONE)
    measure, base = UnitCode(unit.code), unit.quantity(year)
    price = line.price * rounded(unit.euros(year)).normalize()
    quantity = line.quantity
    if rounded(quantity * price / base) != line.net:
        # A mean price, or days of years of different lengths: the amount is the price of the lot.
        quantity = abs(quantity) or ONE
        price, base = line.net, quantity
    return Position(
        name=line.name,
        net=line.net,
        rate=line.vat_rate,
        quantity=-quantity if price < 0 else quantity,
        price=abs(price),
        base=base,
        measure=measure,
        period=(line.start, line.end),
    )


def _by_transfer(rest: Money, due: date) -> Payment:
    if rest > 0:
        return Payment(f"Bitte überweisen Sie {german.euro(rest)} bis zum {german.day(due)}.", due)
    if rest < 0:
        return Payment(f"Wir zahlen Ihnen {german.euro(-rest)} bis zum {german.day(due)} aus.")
    return Payment("Sie müssen nichts überweisen.")


def _payment(bill: Bill) -> Payment:
    amount = german.euro(abs(bill.remainder))
    if bill.settlement is Settlement.OFFSET:
        return Payment(f"Ihr Guthaben von {amount} verrechnen wir mit dem nächsten Abschlag.")
    if bill.settlement is Settlement.DEBIT and bill.remainder > 0:
        return Payment(f"Wir buchen {amount} am {german.day(bill.due)} ab.", bill.due, bill.mandate)
    return _by_transfer(bill.remainder, bill.due)


def _deductions(bill: Bill) -> Iterator[str]:
    """Notes on the deductions. The norm has one figure, but § 14 (5) UStG wants their VAT."""
    for tax in bill.advances:
        yield (
            f"Abgezogen sind gezahlte Abschläge von {german.euro(tax.gross)}: "
            f"{german.euro(tax.net)} netto und {german.euro(tax.vat)} Umsatzsteuer zu "
            f"{german.percent(tax.rate)}."
        )
    if bill.credit_used:
        yield f"Abgezogen ist ein Guthaben von {german.euro(bill.credit_used)} auf Ihrem Konto."
    for item in bill.carried:
        yield f"Hinzu kommt: {item.text}, {german.euro(item.amount)}."
    for item in bill.offsets:
        yield f"Mit dem Guthaben verrechnet: {item.text}, {german.euro(item.amount)}."
    if bill.deferred:
        yield f"Abgezogen sind {german.euro(bill.deferred)}, die Sie nach Ihrem Ratenplan zahlen."


def _basis(bill: Bill) -> Iterator[str]:
    if bill.replaces:
        yield f"Diese Rechnung ersetzt die stornierte Rechnung {bill.replaces}."
    for span in bill.spans:
        marks = (
            f"{german.number(m.value)} am {german.day(m.day)} ({m.source.label})"
            for m in (span.opening, span.closing)
        )
        meter = f"{span.meter} {span.register}".strip()
        corrected = f", darin {german.kwh(span.correction)} Korrektur" if span.correction else ""
        yield f"Zähler {meter}: von {' auf '.join(marks)}, {german.kwh(span.kwh)}{corrected}."
    for part in bill.profile.spans if bill.profile else ():
        meter, period = f"{part.meter} {part.register}".strip(), german.period(part.start, part.end)
        yield f"Zähler {meter}: {german.kwh(part.kwh)} nach Lastgang, {period}."
    if bill.estimate:
        yield bill.estimate
    for line in bill.lines:
        if line.included:
            yield (
                f"In den Preisen enthalten: {line.name}, {german.period(line.start, line.end)}, "
                f"{german.number(line.price)} {line.unit.row.name}, {german.euro(line.net)} netto."
            )
