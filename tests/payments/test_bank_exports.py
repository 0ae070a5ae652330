from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.payments.bank import read_statements
from tests.payments.test_bank_camt import OWN, PAYER, zipped
from tests.payments.test_bank_mt940 import mt940
from tests.support.bank_files import camt053, returned, transfer
from tests.support.formats import xlsx

TEXT, NAME = "Abschlag Januar Vertrag V1001", "Jörg Weiß"
SPARKASSE = (
    "Auftragskonto;Buchungstag;Valutadatum;Buchungstext;Verwendungszweck;Mandatsreferenz;"
    "Sammlerreferenz;Lastschrift Ursprungsbetrag;Auslagenersatz Ruecklastschrift;"
    "Beguenstigter/Zahlungspflichtiger;Kontonummer/IBAN;Betrag;Waehrung;Info\n"
)
ATRUVIA = (
    "IBAN Auftragskonto;Buchungstag;Valutadatum;Name Zahlungsbeteiligter;"
    "IBAN Zahlungsbeteiligter;Buchungstext;Verwendungszweck;Betrag;Waehrung;Saldo nach Buchung\n"
)
EXPORTS = {
    "Sparkasse": SPARKASSE
    + f"{OWN};;19.01.26;GUTSCHRIFT;Miete;;;;;A;;5,00;EUR;Umsatz vorgemerkt\n"
    + f"{OWN};16.01.26;30.02.26;GUTSCHRIFT;{TEXT};;;;;{NAME};{PAYER};1060,50;EUR;Umsatz gebucht",
    "Sparkasse MT940": "Auftragskonto;Buchungstag;Valutadatum;Buchungstext;Verwendungszweck;"
    "Begünstigter/Zahlungspflichtiger;Kontonummer;BLZ;Betrag;Währung;Info\n"
    f"{OWN};16.01.26;16.01.26;GUTSCHRIFT;EREF+4711SVWZ+{TEXT};{NAME};{PAYER};X;1060,50;EUR;",
    "Atruvia": f"{ATRUVIA}{OWN};16.01.2026;16.01.2026;{NAME};{PAYER};Gutschrift;"
    f"{TEXT} EREF: 4711 IBAN: {PAYER} BIC: COBADEFFXXX;1060,5;EUR;1100",
    "Commerzbank": "Buchungstag;Wertstellung;Umsatzart;Buchungstext;Betrag;Währung;"
    f"IBAN Kontoinhaber\n16.01.2026;16.01.2026;Gutschrift;{NAME} COBADEFFXXX {PAYER} {TEXT} "
    f"End-to-End-Ref.: NOTPROVIDED Kundenreferenz: 4711;1060,5;EUR;{OWN}",
    "DKB": f'"Girokonto";"{OWN}"\n""\n"Kontostand vom 17.01.2026:";"1.100,00\xa0€"\n""\n'
    "Buchungsdatum;Wertstellung;Status;Zahlungspflichtige*r;Zahlungsempfänger*in;"
    "Verwendungszweck;Umsatztyp;IBAN;Betrag (€)\n"
    f"16.01.26;16.01.26;Gebucht;{NAME};Werk;{TEXT};Eingang;{PAYER};1.060,5",
    "ING": "Umsatzanzeige;Datei erstellt am: 17.01.2026\n\nIBAN;DE02 1203 0000 0000 2020 51\n\n"
    "Buchung;Wertstellungsdatum;Auftraggeber/Empfänger;Buchungstext;Verwendungszweck;Saldo;"
    f"Währung;Betrag;Währung\n16.01.2026;16.01.2026;{NAME};Gutschrift;{TEXT};1.100,00;EUR;"
    "1.060,50;EUR",
    "Postbank": f"Umsätze\nKonto;IBAN;Währung\nGiro;{OWN};EUR\nLetzter Kontostand;;;;39,5;EUR\n"
    "Buchungstag;Wert;Umsatzart;Begünstigter / Auftraggeber;Verwendungszweck;"
    "IBAN / Kontonummer;Betrag;Soll;Haben;Währung\n"
    f"16.1.2026;16.1.2026;SEPA Überweisung;{NAME};{TEXT};{PAYER};1.060,5;;1.060,5;EUR\n"
    "Kontostand;17.1.2026;;;1.100;EUR",
}
FILES = {bank: text.encode("cp1252") for bank, text in EXPORTS.items()} | {
    "camt": camt053(OWN, [transfer("1060.50", text=TEXT, name=NAME, iban=PAYER)]),
    "MT940": mt940(
        ":61:2601160116C1060,5NTRF", f":86:166?20SVWZ+{TEXT[:22]}?21{TEXT[22:]}?31{PAYER}?32{NAME}"
    ).encode(),
    "Excel": xlsx(Umsätze=[line.split(";") for line in EXPORTS["Atruvia"].splitlines()]),
}


def read(text: str):
    [statement] = read_statements(text.encode())
    return statement


@pytest.mark.parametrize("bank", FILES)
def test_a_payment_is_the_same_in_every_format(bank):
    [statement] = read_statements(FILES[bank])
    [movement] = statement.movements
    [detail] = movement.details
    assert (movement.booked, movement.amount) == (date(2026, 1, 16), Decimal("1060.50"))
    assert (movement.text, detail.text, detail.name) == (TEXT, TEXT, NAME)
    assert detail.iban == ("" if bank == "ING" else PAYER)
    assert statement.account == OWN or bank == "MT940"


@pytest.mark.parametrize("bank", ["Atruvia", "ING", "Postbank"])
def test_balances_are_derived(bank):
    statement = read(EXPORTS[bank])
    assert (statement.opening.amount, statement.closing.amount) == (Decimal("39.50"), 1100)


def test_pending_rows_are_only_counted():
    assert read(EXPORTS["Sparkasse"]).pending == 1
    assert read(EXPORTS["DKB"].replace("Gebucht", "Vorgemerkt")).pending == 1


@pytest.mark.parametrize("step", [1, -1])
def test_the_running_balance_orders_one_day(step):
    rows = [f"{OWN};16.01.2026;;A;;;x;{n};EUR;{sum(range(n + 1))}\n" for n in (1, 2, 3)]
    statement = read(ATRUVIA + "".join(rows[::step]))
    assert ([m.amount for m in statement.movements], statement.difference) == ([1, 2, 3], 0)


def test_each_account_gets_its_statement():
    rows = "".join(f"{iban};16.01.2026;;A;;;x;1;EUR;1\n" for iban in (OWN, PAYER))
    assert [s.account for s in read_statements((ATRUVIA + rows).encode())] == [OWN, PAYER]


@pytest.mark.parametrize(
    "text",
    [
        f"{SPARKASSE}{OWN};16.01.26;;LS RUECKBELASTUNG;Konto erloschen;M-1;;50,00;3,00;A;;-53;EUR;",
        f"{ATRUVIA}{OWN};16.01.2026;;A;;Retouren;Retoure SEPA Lastschrift, Rueckgabegrund: AC04 "
        "MREF: M-1 Entgelt Fremd: 2,00 EUR Entgelt eigen: 1,00 EUR;-53;EUR;0",
    ],
    ids=["Sparkasse", "Atruvia"],
)
def test_a_return_keeps_amount_fee_and_reason(text):
    [detail] = read(text).movements[0].details
    assert (detail.returned, detail.return_code, detail.mandate) == (True, "AC04", "M-1")
    assert (detail.original, detail.charges) == (50, 3)


def test_the_fee_for_a_return_is_no_return():
    statement = read(f"{ATRUVIA}{OWN};16.01.2026;;;;Entgelt Rücklastschrift;x;-3;EUR;0")
    assert not statement.movements[0].details[0].returned


def test_a_collective_credit_has_reference_and_count():
    row = f"{OWN};16.01.26;;SAMMEL-LS-EINZUG;ANZAHL 4;;LS-1;;;;0000000000;330;EUR;"
    [movement] = read(SPARKASSE + row).movements
    assert (movement.collective, movement.batch, movement.count) == (True, ("LS-1",), 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EXPORTS["Atruvia"].replace("1060,5", "viel"), "Zeile 2: „viel“ ist kein Betrag"),
        (EXPORTS["Atruvia"].replace("16.01.2026", "bald"), "Zeile 2: „bald“ ist kein Datum"),
        (EXPORTS["Atruvia"].replace("16.01.2026", "", 1), "Zeile 2: Der Buchungstag fehlt"),
        (EXPORTS["Atruvia"].partition("60,5")[0], "Zeile 2: Die Spalten"),
        (EXPORTS["Atruvia"].replace("Januar", "Januar;5"), "Zeile 2: Die Spalten"),
    ],
    ids=range(5),
)
def test_damage_is_refused_with_its_row(text, cause):
    with pytest.raises(Refused, match=cause):
        read(text)


WHOLE = [*(v for k, v in FILES.items() if k != "Excel"), camt053(OWN, [returned(50, charges=3)])]
SCRAPS = st.binary(max_size=4) | st.text(':;,.?"<>/-+\n0123456789CDR²', max_size=12).map(str.encode)


@settings(max_examples=400)
@given(st.sampled_from([*WHOLE, zipped({"a": WHOLE[-1]})]), st.data())
def test_any_damage_is_read_or_refused(whole, data):
    start = data.draw(st.integers(0, len(whole)))
    end = start + data.draw(st.integers(0, 30))
    with suppress(Refused):
        assert read_statements(whole[:start] + data.draw(SCRAPS) + whole[end:])
