"""Whatever could change an amount is understood, or asked about."""

import pytest

from ewdesk.actions.base.table_import import open_table
from ewdesk.actions.contracts.takeover.contract_import import open_contracts
from ewdesk.actions.contracts.takeover.item_import import ITEMS, import_items
from ewdesk.actions.dunning import securities
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.metering.reading_import import READINGS, import_readings
from ewdesk.actions.operation import check
from ewdesk.actions.payments.payment_import import PAYMENTS, import_payments
from ewdesk.actions.wallbox import einmalzahlung, sales
from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.files import decode
from tests.contracts.offers import wallbox_tariff
from tests.contracts.test_takeover import row, supply, take_contracts, take_payments, take_readings
from tests.support.werk import IBAN, day, euro

MANDATE = {"IBAN": IBAN, "Mandatsreferenz": "M1", "Mandatsdatum": "01.01.2025"}
BILLED = {"Lieferbeginn": "01.01.2020", "Abgerechnet bis": "31.12.2025"}


@pytest.fixture(autouse=True)
def sound_afterwards(werk):
    yield
    assert [problem for part in check.check(werk.office).parts for problem in part.problems] == []


def one(werk, **columns):
    take_contracts(werk, row(1, **columns))
    return supply(werk, "A1")


def table(werk, columns, *lines):
    return open_table(werk.file("tabelle.csv", *lines), columns)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"Wandlerfaktor": "1.000"}, "zweierlei"),
        ({"Abschlag": "270", "Abschlagsturnus": "vierteljährlich"}, "nur monatliche"),
        ({"Saldo": "-5", "S/H": "S"}, "steht aber im Soll"),
        ({"Saldo": "5", "S/H": "G"}, "weder Soll noch Haben"),
        (MANDATE | {"Mandatsstatus": "07"}, "unbekannt"),
        ({"Wallbox verkauft am": "01.02.2025"}, "keine Wallbox"),
        ({"Zählwerk": "NT"}, "nicht zuordnen"),
        ({"Ablesedatum": "30.11.2025"}, "gebraucht wird der vom 31.12.2024"),
        ({"Rate": "50", "Nächste Rate": "01.02.2026"}, "offener Saldo"),
    ],
)
def test_what_is_in_doubt_is_asked_about(werk, columns, said):
    with pytest.raises(Refused, match=said):
        one(werk, **columns)


@pytest.mark.parametrize(
    "column",
    [
        {"Mandatsstatus": "widerrufen"},
        {"Mandat widerrufen am": "03.05.2025"},
        {"Zahlweise": "Überweisung"},
    ],
)
def test_nothing_is_debited_under_a_mandate_that_has_ended(werk, column):
    assert one(werk, **MANDATE | column).usable_mandate(werk.office.today) is None


def test_an_old_system_s_ways_of_saying_things(werk):
    columns = {"Anrede": "Firma", "Vertragsende": "31.12.2026", "Lieferende": "31.12.9999"}
    own = one(
        werk, **columns | {"Anfangsstand NT": 0, "Jahresverbrauch NT": 0, "Eichfrist": "31.12.2032"}
    )
    assert (own.contract.business, own.contract.last_day) == (True, None)
    assert (own.meters[0].registers, own.meters[0].calibrated_until) == (("HT",), 2032)


def test_two_people_under_one_number_do_not_merge(werk):
    with pytest.raises(Refused, match="gehört schon Anna Huber"):
        take_contracts(werk, row(1, Vorname="Anna"), row(2, Kundennummer="C1", Vorname="Bert"))


def test_the_postal_address_may_stand_in_any_of_the_customer_s_rows(werk):
    post = {
        "Rechnung Straße und Hausnummer": "Ring 3/1",
        "Rechnung PLZ Ort": "A-1010 Wien",
        "Land": "Österreich",
    }
    take_contracts(werk, row(1, Anrede="Frau Dr."), row(2, Kundennummer="C1", **post))
    assert supply(werk, "A1").partner.recipient.lines == (
        "Frau",
        "Dr. Huber",
        "Ring 3/1",
        "1010 Wien",
        "ÖSTERREICH",
    )


@pytest.mark.parametrize("page", ["cp850", "mac_roman", "cp1252"])
def test_old_code_pages(page):
    assert decode("Straße;Jörg Schäfer;Müller".encode(page)) == "Straße;Jörg Schäfer;Müller"


def test_abschlaege_paid_so_far_leave_the_older_balance_open_and_come_only_once(werk):
    columns = {
        "Abschlag": 90,
        "Saldo": 200,
        "Gezahlte Abschläge": 1080,
        "Abgerechnet bis": "31.12.2024",
    }
    own = one(werk, Lieferbeginn="01.01.2020", **columns)
    assert [claim.text for claim in werk.account(own.contract).claims()] == ["Übernommener Saldo"]
    with pytest.raises(Refused, match="steckt schon in „Gezahlte Abschläge“"):
        take_payments(werk, "A1;15.12.2025;90")


def test_payments_with_a_minus_throughout_or_a_side(werk):
    contract = one(werk).contract
    assert (
        "negativ" in take_payments(werk, "A1;15.11.2025;90,00-", "A1;15.12.2025;90,00-").warnings[0]
    )
    sided = table(
        werk, PAYMENTS, "Vertrag;Datum;Betrag;S/H", "A1;15.12.2025;90;H", "A1;18.12.2025;90;S"
    )
    assert import_payments(werk.office, sided).duplicates == 1
    assert werk.balance(contract) == -90


def test_open_items_replace_the_balance_and_keep_their_mahnstufe(werk):
    contract = one(werk, Saldo=300, **BILLED).contract
    head = "Vertrag;Fällig am;Betrag;Text;Mahnstufe;Gemahnt am"
    lines = head, "A1;01.10.2025;200;Rechnung 17;1;01.11.2025", "A1;30.01.2026;100;Rechnung 18;;"
    with pytest.raises(Refused, match="Saldo ist 300,00"):
        import_items(werk.office, table(werk, ITEMS, *lines[:2]))
    assert (
        import_items(werk.office, table(werk, ITEMS, *lines))
        .totals["Davon sofort überfällig"]
        .startswith("200,00")
    )
    assert import_items(werk.office, table(werk, ITEMS, *lines)).duplicates == 2
    assert werk.balance(contract) == 300
    assert [each.figures.level for each in Mahnlauf().draft(werk.office).rows] == [2]


def test_a_ratenplan_a_deposit_and_a_hold_come_along(werk):
    rated = {"Saldo": 250, "Rate": 100, "Nächste Rate": "02.02.2026", "Sicherheit": 180}
    take_contracts(werk, row(1, **rated | BILLED), row(2, Saldo=400, Mahnsperre="ja", **BILLED))
    contract = supply(werk, "A1").contract
    assert [amount for _, amount in werk.account(contract).ratenplan.rates] == [100, 100, 50]
    assert (werk.balance(contract), securities.held(werk.office, contract.id)) == (250, 180)
    assert Mahnlauf().draft(werk.office).rows == []


def test_a_sold_wallbox_is_not_invoiced_again_and_its_einmalzahlung_runs_on(werk):
    wallbox_tariff(werk)
    columns = {"Lieferbeginn": "01.06.2025", "Wallbox verkauft am": "20.02.2025"}
    contract = one(werk, Tarif="laden", **columns).contract
    with pytest.raises(Refused, match="schon eine Wallbox"):
        sales.sell(werk.office, contract.id)
    assert einmalzahlung.what_if(werk.office, contract.id, day("2026-01-31"))[0].gross == 480


def test_earlier_and_computed_readings(werk):
    contract = one(
        werk, Lieferbeginn="01.01.2020", Anfangsstand=7000, **{"Abgerechnet bis": "31.12.2024"}
    ).contract
    assert take_readings(werk, "M1;31.12.2023;4000") == (1, 0, [])
    lines = (
        "Zähler;Datum;Stand;Ableseart",
        "M1;31.12.2025;10000;Hochrechnung",
        "M1;05.01.2026;10050;03",
    )
    (held,) = import_readings(werk.office, table(werk, READINGS, *lines)).held
    assert "„03“ ist unbekannt" in held.reason
    bill = werk.bill(contract)
    assert (bill.kwh, bill.estimated) == (3000, True)


def test_a_later_file_adds_and_corrects(werk):
    contract = one(werk, Saldo=100, Abschlag=80, **BILLED).contract
    later = {
        "Vertragsnummer": "A1",
        "Saldo": 70,
        "Abschlag": 90,
        "E-Mail": "h@post.example",
    } | MANDATE
    for _ in range(2):
        take_contracts(werk, later, correct=True)
    own = supply(werk, "A1")
    assert (own.partner.email, own.mandate.reference) == ("h@post.example", "M1")
    assert werk.balance(contract, "2026-01-15") == euro(160)
    take_contracts(werk, {"Vertragsnummer": "A1", "Mandatsstatus": "widerrufen"}, correct=True)
    assert supply(werk, "A1").usable_mandate(werk.office.today) is None
    with pytest.raises(Refused, match="„Lieferbeginn“ weicht ab"):
        take_contracts(werk, {"Vertragsnummer": "A1", "Lieferbeginn": "01.01.2021"}, correct=True)


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ("Kundennummer;Sicherheit|C1;200", "mehrere Verträge"),
        ("Vertragsnummer;Gezahlte Abschläge;S/H|A1;1080;H", "wozu „S/H“ gehört"),
        ("Vertragsnummer;Gezahlte Abschläge|A1;90|A1;90", "mehrere Zeilen"),
        (
            "Vertragsnummer;Zählwerk;Zählerstand;Abschlag|A1;HT;1;60|A1;NT;2;40",
            "verschiedene Beträge",
        ),
    ],
)
def test_money_in_another_file_is_neither_doubled_nor_dropped(werk, other, said):
    rows = row(1, Saldo=100), row(2, Kundennummer="C1", Saldo=100)
    lines = (";".join(map(str, each)) for each in (rows[0], *(own.values() for own in rows)))
    with pytest.raises(Refused, match=said):
        open_contracts(werk.file("vertraege.csv", *lines), werk.file("mehr.csv", *other.split("|")))
