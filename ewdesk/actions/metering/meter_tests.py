"""The Eichfrist, and the Befundprüfung with its hold and its cost."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_account
from ewdesk.actions.customers.charges import invoice_fee
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused, require_past, require_since
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.holds import STOPS, Activity, Ground, Hold
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.meters import Meter, year_fault
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block
from ewdesk.domain.metering.meter_tests import MeterTest, Result, doubled_bill
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply, supplies_by_id
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import MeterToRead, Pick

# The right to withhold lasts as long as the test. A hold needs an end, and this one is far off.
HOLD_MONTHS = 24


class MeterTestCase(Struct, frozen=True):
    test: MeterTest
    meter: Meter
    supply: Supply


def calibration_list(office: Office, year: int | None, pick: Pick) -> list[MeterToRead]:
    """Meters in use whose Eichfrist ends by that year; without a year, is not known."""
    with office.reading() as books:
        return campaigns.by_calibration(books, year, pick)


def set_calibration(office: Office, meters: Sequence[Meter], year: int) -> None:
    """Set meters' Eichfrist, after a sample test of their lot or where it was unknown."""
    if fault := year_fault(year):
        raise Refused(fault, field="year")
    with office.transaction("Eichfrist geändert") as books:
        books.save_all((meter, replace(meter, calibrated_until=year)) for meter in meters)


def list_tests(office: Office, contract_id: int | None = None) -> list[MeterTestCase]:
    """The open ones first."""
    with office.reading() as books:
        tests = books.find(MeterTest, **({"contract_id": contract_id} if contract_id else {}))
        supplies = supplies_by_id(books, [test.contract_id for test in tests])
    cases = [
        MeterTestCase(test, next(m for m in supply.meters if m.id == test.meter_id), supply)
        for test, supply in zip(tests, supplies, strict=True)
    ]
    return sorted(cases, key=lambda case: (bool(case.test.closed), -case.test.id))


def request_test(
    office: Office,
    contract_id: int,
    meter_id: int,
    requested: date,
    *,
    by_customer: bool = True,
    explained: bool = False,
) -> Document:
    """Start and confirm a test. Unless `explained`, a doubled consumption holds its bill."""
    with office.transaction("Befundprüfung beantragt") as books:
        require_past(requested, books.today)
        if books.count(MeterTest, meter_id=meter_id, result=Result.PENDING):
            raise Refused("Für diesen Zähler läuft schon eine Befundprüfung.")
        supply, rules = load_supply(books, contract_id), books.rules
        bill = doubled_bill(supply, rules) if by_customer and not explained else None
        books.add(
            MeterTest(
                contract_id=contract_id,
                meter_id=meter_id,
                requested=requested,
                by_customer=by_customer,
                invoice_id=bill.id if bill else None,
            )
        )
        if bill:
            _hold(books, bill)
        desk, fee = Desk(books), rules.fee(FeeKind.METER_TEST, books.today).amount
        shown = {
            "kosten_kunde": by_customer,
            "pauschale": by_customer and fee,
            "kosten_werk": not by_customer,
            "aufschub": bill,
        }
        return desk.write(
            DocumentKind.BEFUNDPRUEFUNG,
            supply,
            _left_out(shown),
            zaehler=books.get(Meter, meter_id).number,
            betrag=german.euro(fee),
            rechnung=bill.number if bill else "",
        )


def _left_out(shown: Mapping[str, object]) -> dict[str, Sequence[Block]]:
    return {notice: () for notice, wanted in shown.items() if not wanted}


def _hold(books: Books, bill: Invoice) -> None:
    """Hold the bill against debits and Mahnungen, and its Abschläge against a Sperrung."""
    hold = Hold(
        contract_id=bill.contract_id,
        ground=Ground.METER_TEST,
        stops=(Activity.SPERRUNG,),
        note=f"Rechnung {bill.number}",
        author=books.author,
        start=books.today,
        end=add_months(books.today, HOLD_MONTHS),
    )
    books.add(hold)
    account = accounts.load_accounts(books, [bill.contract_id], whole=True)[bill.contract_id]
    for claim in account.in_force(Kind.BILL):
        if claim.document_id == bill.id:
            books.add(replace(hold, stops=STOPS[Ground.METER_TEST], entry_id=claim.id))


def close_test(books: Books, test: MeterTest, pay_by: date | None = None) -> None:
    """End a test's holds now, or after time to pay."""
    books.change(test, closed=books.today)
    if test.invoice_id:
        holds = books.find(Hold, contract_id=test.contract_id, ground=Ground.METER_TEST)
        running = (hold for hold in holds if hold.holds_on(books.today))
        books.save_all(
            (h, replace(h, end=pay_by) if pay_by else replace(h, lifted=True)) for h in running
        )


def record_result(
    office: Office,
    test: MeterTest,
    result: Result,
    decided: date,
    *,
    error: Decimal | None = None,
    cost: Money = ZERO,
    certificate: str = "",
) -> list[Document]:
    """The letter with the result, and the invoice if the customer pays.

    The hold ends with the letter's period to pay, or for a faulty meter with the correction.
    """
    with office.transaction("Ergebnis der Befundprüfung") as books:
        if books.get(MeterTest, test.id).result is not Result.PENDING:
            raise Refused("Das Ergebnis dieser Prüfung ist schon erfasst.")
        require_since(test.requested, decided, books.today)
        if cost < 0:
            raise Refused("Die Kosten dürfen nicht negativ sein.", field="cost")
        test = books.change(
            test, result=result, decided=decided, error=error, cost=cost, certificate=certificate
        )
        desk = Desk(books)
        pay_by = desk.rules.due(books.today)
        if result is not Result.FAILED:
            close_test(books, test, pay_by if result is Result.PASSED else None)
        if result is Result.WITHDRAWN:
            return []
        supply, account = current_account(books, test.contract_id)
        kind = (
            DocumentKind.BEFUND_IN_ORDNUNG
            if result is Result.PASSED
            else DocumentKind.BEFUND_FEHLERHAFT
        )
        charged, off = test.customer_pays and cost, error or ZERO
        shown = {
            "kosten_kunde": charged,
            "kosten_werk": not charged,
            "aufschub": test.invoice_id,
            "abweichung": error is not None,
            "pruefschein": certificate,
        }
        documents = [
            desk.write(
                kind,
                supply,
                _left_out(shown),
                zaehler=books.get(Meter, test.meter_id).number,
                pruefdatum=german.day(decided),
                betrag=german.euro(cost),
                prozent=f"{german.percent(abs(off))} zu {'wenig' if off < 0 else 'viel'}",
                schein=certificate,
                frist=german.day(pay_by),
                rechnung=books.get(Invoice, test.invoice_id).number if test.invoice_id else "",
            )
        ]
        if charged and (
            fee := invoice_fee(
                desk, supply, account, FeeKind.METER_TEST, amount=cost, supplied=decided
            )
        ):
            documents.append(fee)
        accounts.post(books, [account])
        return documents


def close_without_correction(office: Office, test: MeterTest) -> None:
    with office.transaction("Befundprüfung ohne Berichtigung abgeschlossen") as books:
        close_test(books, test)
