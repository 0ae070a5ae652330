"""Fifty contracts that live through five years, by the same actions as a clerk's."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.app.sample import founding
from ewdesk.actions.app.sample.invention import Inventor, invented_iban
from ewdesk.actions.app.sample.stories import PRESENT, Timeline
from ewdesk.actions.base.table_import import open_table
from ewdesk.actions.billing import bills
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.customers.account import current_accounts
from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.metering.reading_import import READINGS, import_readings
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.payments import sepa_export
from ewdesk.actions.payments.bank.statements import import_statements
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.utility import settings
from ewdesk.domain.base.dates import DAY, TARGET, add_months
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import HT, NT, Meter
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.payments.sepa import Direction
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.formats.payments.bank import read_statements
from tests.support import bank_files

MODELS = 50
START, YEARS = date(2021, 1, 1), 5
LAST_YEAR = START.year + YEARS - 1
BUSINESSES, TWO_REGISTERS, LATE = (7, 32), (3, 13, 23, 33, 43), (9, 29)


def has_mandate(model):
    return model % 5 != 4


def annual_kwh(model):
    kwh = 1500 + 60 * model
    return {HT: kwh, NT: kwh // 2} if model in TWO_REGISTERS else {HT: kwh}


def contract_number(serial):
    return f"V{100_001 + serial}"


def meter_number(serial):
    return f"1EWA{40_000_001 + serial:010}"


def found(path, copies):
    """The open utility, with so many contracts like each model. They are numbered in turn."""
    founding.found(str(path), Timeline(add_months(START, PRESENT)))
    office = open_office(str(path), START)
    office.lenient = True
    settings.save_utility(office, replace(office.rules().utility, sample=False))
    for tariff in office.rules().tariffs.values():
        if tariff.code in ("haushalt", "gewerbe"):
            rise = (
                replace(price, start=date(LAST_YEAR, 7, 1), net=price.net + 3)
                for price in tariff.prices
                if price.kind is PriceKind.SUPPLY and price.start == START
            )
            tariffs.save_tariff(office, replace(tariff, prices=(*tariff.prices, *rise)), tariff)
    with office.transaction("Verträge übernommen") as books:
        inventor = Inventor(books.rules.utility, MODELS * copies, START)
        wanted = [
            _application(books.rules, inventor, model, copy * MODELS + model)
            for model in range(MODELS)
            for copy in range(copies)
        ]
        intake = Intake(books, wanted)
        for application in wanted:
            intake.enrol(application)
    return office


def _application(rules, inventor, model, serial):
    home, business, kwh = inventor.address(), model in BUSINESSES, annual_kwh(model)
    partner = inventor.partner(f"K{100_001 + serial}", home, business, large=False)
    code = "gewerbe" if business else "schwachlast" if NT in kwh else "haushalt"
    return Application(
        partner=partner,
        location=Location(
            malo=inventor.malo(serial),
            address=home,
            grid_operator=rules.utility.grid_operator,
            metering_operator=rules.utility.metering_operator,
        ),
        contract=Contract(
            number=contract_number(serial),
            concluded=START,
            start=START,
            billed_until=START - DAY,
            business=business,
            annual_kwh=Decimal(kwh[HT]),
            annual_kwh_nt=Decimal(kwh[NT]) if NT in kwh else None,
            billing_month=12,
        ),
        tariff=tariffs.by_code(rules, code),
        meter=Meter(number=meter_number(serial), installed=START - DAY, registers=tuple(kwh)),
        opening=dict.fromkeys(kwh, Decimal(1000)),
        mandate=Mandate(holder=partner.full_name, iban=inventor.iban(), signed=START)
        if has_mandate(model)
        else None,
        running_abschlag=Decimal(sum(kwh.values()) // 30),
    )


def value_after(year, kwh):
    return 1000 + kwh * (year - START.year + 1) + 40 * (year % 3)


def reading_rows(size, year):
    """Every register's value at the end of the year."""
    for serial in range(size):
        registers = annual_kwh(serial % MODELS)
        for name, kwh in registers.items():
            register = name if NT in registers else ""
            yield f"{meter_number(serial)};31.12.{year};{value_after(year, kwh)};{register}"


def write_readings(path, rows):
    path.write_text("\n".join(["Zähler;Datum;Stand;Zählwerk", *rows]), encoding="utf-8")
    return path


def transfer(serial, amount):
    text = f"Abschlag Strom {contract_number(serial)}"
    return bank_files.transfer(amount, text=text, iban=invented_iban(1, 2 * 10**9 + serial))


def live(path):
    """Up to the end of the last year, which is neither read nor billed yet."""
    with found(path, copies=1) as office:
        balance = Decimal(0)
        for month in range(12 * YEARS):
            first = add_months(START, month)
            office.day = first.replace(day=8)
            if first.month == 1:
                founding.keep_current(office)
                if month:
                    _bill(office, path.with_name("readings.csv"))
            balance = _collect(office, path.with_name("sepa.xml"), balance)
            if first.month == 6:
                office.day = first.replace(day=30)
                mahnlauf.Mahnlauf().issue(office)
            if waiting := outbox.document_ids(office, Tray.WAITING):
                dispatch.mark_posted(office, waiting)


def _bill(office, file):
    write_readings(file, reading_rows(MODELS, office.today.year - 1))
    assert not import_readings(office, open_table(file, READINGS)).held
    outcome = bills.BillRun().issue(office)
    assert len(outcome.rows) == MODELS, outcome.held


def _collect(office, file, balance):
    """A month's debits, refunds and transfers, with their statement. Returns its balance."""
    rules, entries = office.rules(), []
    due = TARGET.on_or_after(rules.calendar.on_or_after(office.today.replace(day=15)))
    for direction, sign in ((Direction.DEBIT, 1), (Direction.REFUND, -1)):
        if orders := sepa_export.BankRun(direction, due, file).issue(office).rows:
            entries.append(bank_files.collective(sign * sum(o.amount for o in orders), len(orders)))
    office.day = due
    payers = [m for m in range(MODELS) if not has_mandate(m) and (due.month != 6 or m not in LATE)]
    with office.reading() as books:
        accounts = current_accounts(books, [model + 1 for model in payers])
    owed = {key - 1: account.balance for key, (_, account) in accounts.items()}
    entries += (transfer(model, amount) for model, amount in owed.items() if amount > 0)
    statement = bank_files.camt053(rules.utility.iban, entries, opening=balance, day=due)
    assert not import_statements(office, read_statements(statement)).waiting
    return balance + sum(entry.amount for entry in entries)
