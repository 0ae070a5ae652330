"""The DATEV files, their accounts, and closing a period."""

import json
from decimal import Decimal

import pytest

from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.bookkeeping import ledger
from ewdesk.actions.bookkeeping.datev import DatevRequest, export_datev
from ewdesk.actions.payments import counter
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.bookkeeping.chart_of_accounts import (
    FRAMES,
    HEADS,
    Adviser,
    LedgerAccount,
    check_chart,
)
from ewdesk.domain.customers.entries import Ledger
from ewdesk.formats.bookkeeping import datev
from tests.bookkeeping.adviser import ADVANCES, BANK, VAT, balances, book_summed, export, read
from tests.support.werk import day, euro

JANUARY = DatevRequest(start=day("2026-01-01"), end=day("2026-01-31"))
COUNTER = "Gegenkonto (ohne BU-Schlüssel)"


@pytest.fixture
def contract(werk):
    contract = werk.contract("2026-01-01", abschlag=119, first_name="=Şule", name='Łoś; "Ö"')
    werk.pay(contract, 119, on="2026-01-15")
    werk.go_to("2026-02-02")
    return contract


@pytest.fixture
def january(werk, contract):
    return lambda **order: export(werk.office, werk.folder, JANUARY.start, JANUARY.end, **order)


@pytest.mark.parametrize("frame", FRAMES)
def test_a_preset_has_an_account_for_everything(frame):
    chart = datev.preset(frame)
    assert {account.head for account in chart.accounts} == set(HEADS) >= set(Ledger)
    assert not list(check_chart(chart))


def test_the_files_have_datevs_form(werk, contract):
    adviser = Adviser(number=29098, client=55003, first_month=10)
    ledger.save_setup(werk.office, adviser, "04", length=5, debtors=None, summed=False)
    stack, debtors = werk.folder / "EXTF_1.csv", werk.folder / "EXTF_2.csv"
    assert export_datev(werk.office, JANUARY, stack, debtors).warnings == []
    for path, columns in ((stack, 125), (debtors, 254)):
        lines = path.read_bytes().split(b"\r\n")
        assert [line.count(b";") + 1 for line in lines[:2]] == [31, columns]
        assert lines[-1] == b""
    header, rows = read(stack)
    assert header[:5] == ["EXTF", "700", "21", "Buchungsstapel", "13"]
    assert header[10:16] == ["29098", "55003", "20251001", "5", "20260101", "20260131"]
    assert header[26] == "04"
    assert [";".join(list(row.values())[:14]) for row in rows] == [
        "119,00;H;;;;;100001;14600;;1501;V0001;;;Zahlung (Bank)",
        "119,00;S;;;;;100001;32720;;1501;V0001;;;Abschlag Januar 2026 erhalten",
    ]
    (debtor,) = read(debtors)[1]
    assert [debtor[name] for name in ("Konto", "Kundennummer", "Straße")] == [
        "100001",
        "K0001",
        "Seeweg 1",
    ]
    assert list(debtor.values())[3:5] == ['Los; "Ö"', "Sule"]


def test_summed_bookings_go_to_one_debtor(werk):
    for contract in werk.contracts(30, "2026-01-01", abschlag=80):
        werk.pay(contract, 80, on="2026-01-15")
    book_summed(werk.office)
    rows = export(werk.office, werk.folder, "2026-01-01", "2026-01-31")
    assert [row["Konto"] for row in rows] == ["10000", "10000", "1710"]
    assert balances(rows)[VAT] == -30 * euro(12.77)


def test_what_comes_after_a_closing_falls_into_the_open_period(werk, contract, january):
    closed = january(close=True)
    werk.go_to("2026-02-17")
    counter.take_payment(
        werk.office, contract.id, euro(119), means=Ledger.BANK, day=day("2026-01-30")
    )
    assert january() == closed
    rows = export(werk.office, werk.folder, "2026-02-01", "2026-02-28")
    assert balances(rows) == {BANK: 119, ADVANCES: -100, VAT: -19}
    assert {row["Belegdatum"] for row in rows} == {"0102"}
    assert rows[0]["Buchungstext"].startswith("Nachtrag zum 30.01.2026")


def test_a_closed_period_keeps_its_accounts(werk, january):
    closed = january(close=True)
    ledger.save_account(werk.office, LedgerAccount(Ledger.ADVANCES, 1705, Decimal(19), "3"))
    assert january() == january(close=True) == closed
    last = january(remapped=True)[-1]
    assert (last[COUNTER], last["BU-Schlüssel"]) == ("1705", "3")


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        ("2026-02-02", "2026-02-28", "muss am 01.02.2026 beginnen"),
        ("2026-02-01", "2026-03-05", "der vorbei ist"),
        ("2026-02-01", "2026-01-01", "vor dem Beginn"),
        ("2025-12-01", "2026-02-28", "zuerst bis zum 31.12.2025"),
    ],
)
def test_closings_follow_each_other(werk, january, start, end, said):
    january(close=True)
    werk.go_to("2026-03-05")
    with pytest.raises(Refused, match=said):
        export(werk.office, werk.folder, start, end, close=True)


@pytest.mark.parametrize(
    ("account", "said"),
    [
        (LedgerAccount(Ledger.BANK, 12000), "höchstens 4 Stellen"),
        (LedgerAccount(Ledger.BANK, 8400), "anderen Steuersatz"),
        (LedgerAccount(Ledger.BANK, 1200, key="3"), "ohne BU-Schlüssel"),
        (LedgerAccount(Ledger.FEES, 8000, Decimal(19), '3"'), "Ziffern"),
    ],
)
def test_an_account_that_datev_would_misread_is_refused(werk, account, said):
    with pytest.raises(Refused, match=said):
        ledger.save_account(werk.office, account)


def test_a_long_period_takes_several_files(werk, contract, monkeypatch):
    monkeypatch.setattr(datev, "MOST_BOOKINGS", 1)
    done = export_datev(werk.office, JANUARY, werk.folder / "EXTF.csv")
    assert [(p.name, len(read(p)[1])) for p in done.files] == [("EXTF.csv", 1), ("EXTF-2.csv", 1)]


def test_a_stopped_or_failed_export_leaves_and_closes_nothing(werk, contract):
    folder, order = (
        werk.folder / "aus",
        DatevRequest(start=JANUARY.start, end=JANUARY.end, close=True),
    )
    with pytest.raises(Cancelled):
        export_datev(werk.office, order, folder / "EXTF.csv", progress=lambda *_: False)
    with pytest.raises(Refused, match="nicht speichern"):
        export_datev(werk.office, order, folder / "EXTF.csv", werk.file("datei") / "EXTF.csv")
    assert (list(folder.iterdir()), ledger.setup_of(werk.office).exports) == ([], [])


def test_from_the_command_line(werk, contract, capsys):
    def call(kind, target, *more):
        period = "--from", "2026-01-01", "--until", "2026-01-31"
        words = "--date", "2026-02-02", "--json", "export", kind, *period, "--out", str(target)
        return main(["--db", werk.address, *words, *more]), json.loads(capsys.readouterr().out)

    status, answer = call("datev", werk.folder / "EXTF.csv", "--close")
    assert (status, answer["bookings"], len(read(werk.folder / "EXTF.csv")[1])) == (0, 2, 2)
    assert ledger.setup_of(werk.office).closings.until == JANUARY.end
    assert call("audit", werk.folder / "pruefung")[1]["bookings"] == 2
    assert call("audit", werk.folder / "pruefung")[0] == call("datev", werk.folder)[0] == 1
