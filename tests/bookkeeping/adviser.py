"""The tax adviser, who reads the files as DATEV does and checks them against the reports."""

import csv
from collections import Counter
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from ewdesk.actions.bookkeeping import ledger
from ewdesk.actions.bookkeeping.datev import DatevRequest, export_datev
from ewdesk.actions.bookkeeping.receivables import open_items_report
from ewdesk.actions.bookkeeping.turnover import accounts_report, sales_report, vat_report
from ewdesk.actions.customers.account import account_of
from ewdesk.domain.base import german
from ewdesk.domain.bookkeeping.chart_of_accounts import Adviser
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Ledger
from tests.support.werk import day

# SKR03's automatic accounts, with their rate and the account of their VAT.
AUTOMATIC = dict.fromkeys((8400, 8401, 8402, 1718, 2406), (19, 1776))
AUTOMATIC |= dict.fromkeys((8340, 8341, 8342, 1717, 2405), (16, 1775))
DEBTORS, BANK, CASH, REVENUE, ADVANCES, VAT = "debtors", 1360, 1000, 8400, 1718, 1776


def read(path):
    """The header's fields, and each row's by heading."""
    header, names, *rows = csv.reader(path.read_text("cp1252").splitlines(), delimiter=";")
    return header, [dict(zip(names, row, strict=True)) for row in rows]


def balances(rows, by_debtor=False):
    """Debit is positive. Accounts that end at zero are left out."""
    sums = Counter()
    for row in rows:
        amount = Decimal(row["Umsatz (ohne Soll/Haben-Kz)"].replace(",", "."))
        assert amount > 0
        amount *= {"S": 1, "H": -1}[row["Soll/Haben-Kennzeichen"]]
        for account, moved in ("Konto", amount), ("Gegenkonto (ohne BU-Schlüssel)", -amount):
            number = int(row[account])
            if number in AUTOMATIC:
                assert not row["BU-Schlüssel"]
                rate, vat_account = AUTOMATIC[number]
                vat = (moved * rate / (100 + rate)).quantize(Decimal("0.01"), ROUND_HALF_UP)
                sums[vat_account] += vat
                moved -= vat
            sums[number if by_debtor or number < 10000 else DEBTORS] += moved
    return {account: amount for account, amount in sums.items() if amount}


def export(office, folder, start, end, **order):
    path = folder / "EXTF_Buchungsstapel.csv"
    export_datev(office, DatevRequest(start=day(start), end=day(end), **order), path)
    return read(path)[1]


def book_summed(office, summed=True):
    ledger.save_setup(
        office, Adviser(number=29098, client=55003), "03", length=4, debtors=None, summed=summed
    )


def totals(report):
    """The last row of its first table, by heading."""
    listing = report.listings[0]
    titles = [column.title for column in listing.columns]
    return Counter(dict(zip(titles, listing.rows[-1], strict=True)) if listing.rows else {})


def check_agreement(office, folder, since):
    """Accounts, reports and both kinds of DATEV file, from the start of that year on."""
    first, last = date(since, 1, 1), date(office.today.year + 1, 12, 31)
    years = [(date(year, 1, 1), date(year, 12, 31)) for year in range(since, last.year + 1)]
    summed = []
    for mode, rows in ((True, summed), (False, single := [])):
        book_summed(office, mode)
        for period in years:
            rows += export(office, folder, *period, remapped=True)
            if not mode and period[1] < office.today:
                report = open_items_report(office, period[1])
                owed = Decimal(balances(rows).get(DEBTORS, 0))
                assert report.facts["Saldo der Debitoren in DATEV"] == german.euro(owed)
    datev, by_debtor = Counter(balances(single)), Counter(balances(single, by_debtor=True))
    for account in (DEBTORS, VAT, 1775, BANK, CASH):
        assert balances(summed).get(account, 0) == datev[account]

    with office.reading() as books:
        contracts, entries = books.find(Contract), books.find(Entry)
    debtors, balance, advanced, ahead = Counter(), 0, 0, 0
    for contract in contracts:
        account = account_of(office, contract.id)
        unbilled = account.unbilled()
        unpaid = account.rest_of(unbilled)
        debtors[10000 + contract.partner_id] += sum(account.open.values()) - unpaid
        advanced += sum(entry.amount for entry in unbilled) - unpaid
        balance += account.balance
        ahead += sum(
            e.amount
            for e in account.entries.values()
            if e.day > office.today and e.ledger is not Ledger.ADVANCES
        )
    assert all(by_debtor[number] == amount for number, amount in debtors.items())
    assert totals(open_items_report(office, office.today))["Offen €"] == balance - ahead

    def booked(*ledgers):
        return sum(e.amount - e.vat for e in entries if e.ledger in ledgers)

    def on(*accounts):
        return -sum(datev[account] for account in accounts)

    for accounts, ledgers in {
        (8400, 8340, 8401, 8341, 8402, 8342, 8200): (Ledger.ENERGY, Ledger.FEES, Ledger.GOODS),
        (2400, 2405, 2406): (Ledger.BAD_DEBTS,),
        (2650, 2100): (Ledger.INTEREST,),
        (2700,): (Ledger.DAMAGES,),
        (1732,): (Ledger.DEPOSITS,),
        (BANK,): (Ledger.BANK,),
        (CASH,): (Ledger.CASH,),
        (1361,): (Ledger.CARD,),
        (9008,): (Ledger.OPENING,),
        (1590,): (Ledger.CLEARING,),
    }.items():
        assert on(*accounts) == booked(*ledgers), ledgers
    earned_vat = sum(e.vat for e in entries if e.ledger is not Ledger.ADVANCES)
    assert on(1718, 1717, 1710) + on(1776, 1775) - earned_vat == advanced

    vat = totals(vat_report(office, first, last))
    assert vat["Umsatzsteuer €"] == on(1776, 1775)
    assert vat["Abschläge erhalten €"] + vat["Abschläge angerechnet €"] == on(1718, 1717, 1710)
    assert totals(sales_report(office, first, last))["Netto €"] == booked(Ledger.ENERGY)
    sums = accounts_report(office, first, last).listings[0].rows
    for title, number, debit, credit in sums[:-1]:
        if title == "Debitoren" or title.startswith(("Umsatzsteuer", "Bank", "Kasse")):
            assert debit - credit == datev[int(number) if number.isdigit() else DEBTORS]
    return datev
