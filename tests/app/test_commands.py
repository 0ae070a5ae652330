import json
import subprocess
import sys
from pathlib import Path

import pytest

from ewdesk.actions.billing import bills
from ewdesk.cli.main import main
from tests.support.werk import malo

UTILITY = """
name = "Stadtwerke Musterstadt GmbH"
street = "Werkstraße 1"
postcode = "83000"
city = "Musterstadt"
state = "BY"
phone = "089 99998 100"
email = "kundencenter@stadtwerke.example"
register = "Amtsgericht Musterstadt HRB 9999"
vat_id = "DE999999995"
iban = "DE45370400440000012345"
terms = "standard"
"""
TARIFF = """
id = "haushalt"
name = "Haushalt"
weights = "household"
levies = "included"
price = [
  { name = "Grundpreis", from = 2020-01-01, unit = "EUR/year", net = 120.00 },
  { name = "Arbeitspreis", from = 2020-01-01, unit = "ct/kWh", net = 30.00, gross = 35.70 },
]
"""
CONTRACTS = (
    "Vertragsnummer;Kundennummer;Name;Straße;Hausnummer;PLZ;Ort;MaLo-ID;Tarif;Lieferbeginn;"
    "Zählernummer;Anfangsstand;Jahresverbrauch;Abschlag",
    f"V1;K1;Huber;Seeweg;1;83000;Musterstadt;{malo(1)};haushalt;01.01.2025;Z1;1000;3000;80",
)


@pytest.fixture
def call(werk, capsys):
    def call(*words, db=werk.address):
        status = main(["--db", str(db), "--date", "2026-01-12", "--json", *map(str, words)])
        out, err = capsys.readouterr()
        assert err == ""
        return status, json.loads(out)

    return call


def test_from_no_database_to_a_paid_bill(werk, call):
    db, folder = werk.folder / "neu" / "werk.db", werk.folder / "pdf"
    for *words, file in (
        ("init", werk.file("utility.toml", UTILITY)),
        ("import", "tariff", werk.file("tariff.toml", TARIFF)),
        ("import", "contracts", werk.file("c.csv", *CONTRACTS)),
        (
            "import",
            "readings",
            werk.file("r.csv", "Zählernummer;Datum;Stand", "Z1;31.12.2025;4000"),
        ),
        (
            "import",
            "payments",
            werk.file("p.csv", "Vertragsnummer;Datum;Betrag", "V1;15.12.2025;800"),
        ),
    ):
        status, answer = call(*words, file, db=db)
        assert status == 0, answer
    status, answer = call("bill", "--until", "2025-12-31", "--out", folder, db=db)
    [invoice] = answer["invoices"]
    assert Path(invoice.pop("pdf")).read_bytes().startswith(b"%PDF")
    assert invoice == {
        "contract": "V1",
        "number": "R2026-00001",
        "from": "2025-01-01",
        "until": "2025-12-31",
        "kwh": "3000",
        "net": "1020.00",
        "vat": "193.80",
        "gross": "1213.80",
        "paid": "800.00",
        "balance": "413.80",
        "due": "2026-01-30",
        "estimated": False,
        "next_abschlag": "101.00",
        "cancelled": False,
    }
    assert call("pay", "V1", "400,30", db=db) == (0, {"balance": "13.50"})
    assert call("pay", "V1", "13.50", db=db) == (0, {"balance": "0.00"})
    assert call("storno", "--run", answer["run"], "--reason", "Probe", db=db)[1]["cancelled"] == 1
    assert call("account", "V1", db=db) == (0, {"balance": "-253.80", "overdue": "0.00"})
    assert len(call("invoices", db=db)[1]["invoices"]) == 1


def test_a_held_contract_gives_3_and_the_others_are_billed(werk, call):
    werk.read(werk.contracts(2)[0], "2025-12-31", 4000)
    for words, number in ((["--draft"], None), ([], "R2026-00001")):
        status, answer = call("bill", "--until", "2025-12-31", *words)
        assert (status, [invoice["number"] for invoice in answer["invoices"]]) == (3, [number])
        assert [held["contract"] for held in answer["held"]] == ["V0002"]


def test_a_row_counts_as_in_a_spreadsheet(werk, call):
    path = werk.file("r.csv", "Ablesung 2025", "", "Zählernummer;Datum;Stand", "Z9;31.12.2025;4000")
    status, answer = call("import", "readings", path)
    assert (status, answer["imported"], answer["held"][0]["row"]) == (3, 0, 4)


def test_a_refusal_gives_1_and_changes_nothing(werk, call):
    werk.contract()
    stamp, file = werk.office.stamp(), werk.file("utility.toml", UTILITY)
    for reason, *words in (
        ("gibt es nicht", "account", "V9"),
        ("gibt es nicht", "bill", "--until", "2025-12-31", "--contract", "V9"),
        ("gibt es nicht", "storno", "--run", "7", "--reason", "Probe"),
        ("über null", "pay", "V0001", "-5"),
        ("Cent", "pay", "V0001", "1.005"),
        ("schon", "init", file),
        ("fehlt.csv", "import", "contracts", werk.folder / "fehlt.csv"),
        ("netto 30,00", "import", "tariff", werk.file("t.toml", TARIFF.replace("30.00", "30.10"))),
        ("utility.toml", "bill", "--until", "2025-12-31", "--estimate", "--out", file),
    ):
        status, answer = call(*words)
        assert (status, reason in answer["problems"][0]["reason"]) == (1, True), answer
    assert werk.office.stamp() == stamp


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rechne", "gibt es nicht"),
        ("import", "Es fehlt"),
        ("bill --until", "Der Wert fehlt"),
        ("bill --until 2025-02-30", "kein Datum"),
        ("bill --dra", "Unbekannte Angabe"),
        ("pay V1 viel", "kein Betrag"),
        ("storno --reason x", "Eine dieser Angaben fehlt"),
        ("storno --run 1 --contract V1 --reason x", "nicht zusammen"),
    ],
)
def test_a_wrong_call_gives_2_in_german(capsys, words, message):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, message in err) == ("", True), err


def test_the_database_comes_from_the_environment(werk, monkeypatch, capsys):
    werk.contract(abschlag=100)
    monkeypatch.setenv("EWDESK_DB", werk.address)
    assert main(["--date", "2026-01-12", "account", "V0001"]) == 0
    assert capsys.readouterr().out.startswith("Kontostand: 1.200,00\u00a0€ offen\n")


def test_an_unforeseen_error_is_logged_without_its_text(call, home, monkeypatch):
    name = "Mustermann"

    def fail(*_):
        raise KeyError(name)

    monkeypatch.setattr(bills, "list_invoices", fail)
    status, answer = call("invoices")
    log = (home / "fehler.log").read_text(encoding="utf-8")
    assert (status, "KeyError" in log, name in log + str(answer)) == (1, True, False)


def test_billing_loads_no_qt(werk):
    werk.contract()
    script = (
        "import sys; from ewdesk.cli.main import main; "
        "sys.exit(main(sys.argv[1:]) or 9 * ('PySide6' in sys.modules))"
    )
    words = "--db", werk.address, "--date", "2026-01-12", "bill", "--estimate"
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True)
    assert (done.returncode, b"R2026-00001" in done.stdout) == (0, True)
