import pytest

from ewdesk.actions.base.table_import import open_table, refuse_rows
from ewdesk.actions.contracts import changes
from ewdesk.actions.contracts.takeover.contract_import import (
    CONTRACTS,
    import_contracts,
    open_contracts,
)
from ewdesk.actions.customers import partners
from ewdesk.actions.metering.reading_import import READINGS, import_readings
from ewdesk.actions.payments.payment_import import PAYMENTS, import_payments
from ewdesk.actions.utility.levy_import import LEVIES, import_levies
from ewdesk.domain.base.problems import Refused
from tests.support.werk import IBAN, day, euro, exact, malo


def row(n, **changes):
    return {
        "Vertragsnummer": f"A{n}",
        "Kundennummer": f"C{n}",
        "Name": "Huber",
        "Straße": "Seeweg",
        "Hausnummer": n,
        "PLZ": "83000",
        "Ort": "Musterstadt",
        "MaLo-ID": malo(n),
        "Tarif": "haushalt",
        "Lieferbeginn": "01.01.2025",
        "Zählernummer": f"M{n}",
        "Anfangsstand": 1000,
        "Jahresverbrauch": 3000,
    } | changes


def take_contracts(werk, *rows, **options):
    headers = list({header: None for own in rows for header in own})
    lines = (";".join(str(own.get(header, "")) for header in headers) for own in rows)
    path = werk.file("contracts.csv", ";".join(headers), *lines)
    return import_contracts(werk.office, open_contracts(path), **options)


def take_readings(werk, *lines, **options):
    path = werk.file(
        "readings.csv", "Zählernummer;Datum;Stand;Zählwerk;Neuer Zähler;Einbaustand", *lines
    )
    result = import_readings(werk.office, open_table(path, READINGS), **options)
    return result.imported, result.duplicates, [problem.row for problem in result.held]


def take_payments(werk, *lines):
    path = werk.file("payments.csv", "Vertragsnummer;Datum;Betrag", *lines)
    return import_payments(werk.office, open_table(path, PAYMENTS))


def supply(werk, number):
    return changes.supply_of(werk.office, changes.contract_id(werk.office, number))


def test_a_contract_comes_with_plan_balance_and_mandate(werk):
    mandate = {"IBAN": IBAN, "Mandatsreferenz": "M-1", "Mandatsdatum": "01.12.2024"}
    take_contracts(
        werk, row(1, Abschlag="80,50", Saldo="-12,30", **mandate), row(2, Kundennummer="C1")
    )
    taken = supply(werk, "A1")
    assert (taken.contract.consumer, taken.contract.concluded) == (True, day("2025-01-01"))
    assert taken.usable_mandate(werk.office.today).reference == "M-1"
    assert werk.balance(taken.contract) == euro("953.70")
    assert partners.count_customers(werk.office) == 1


def test_every_faulty_row_is_named_and_nothing_is_taken(werk):
    faults = [
        {"MaLo-ID": "50000000010"},
        {"Tarif": "gibtsnicht"},
        {"Lieferbeginn": "31.02.2025"},
        {"Vertragsnummer": "A1", "Lieferbeginn": "01.01.2024"},
        {"Zählernummer": "M1"},
        {"MaLo-ID": malo(1), "Zählernummer": "M1"},
        {"Kundennummer": "C1", "Name": "Anders"},
        {"Anfangsstand": ""},
        {"Anfangsstand": 1234567},
        {"Abschlag": "-5"},
        {"Abschlag": "80,5051"},
        {"Abschlag": "99999999999"},
        {"Saldo": "99999999999"},
        {"Wandlerfaktor": 0},
        {"Kundenart": "Verein"},
        {"IBAN": IBAN[:-1] + "1", "Mandatsreferenz": "M-2", "Mandatsdatum": "01.12.2024"},
        {"Mandatsreferenz": "M-3"},
        {"Abgerechnet bis": "30.06.2024"},
        {"Zweitzähler zu": "A999"},
        {"Personen": 250},
        {"Vertragsdatum": "12.04.2062"},
    ]
    stamp = werk.office.stamp()
    with pytest.raises(Refused) as refusal:
        take_contracts(werk, row(1), *(row(n, **fault) for n, fault in enumerate(faults, 2)))
    assert [problem.row for problem in refusal.value.problems] == list(range(3, len(faults) + 3))
    assert werk.office.stamp() == stamp


def refusals(werk, *rows):
    with pytest.raises(Refused) as refusal:
        take_contracts(werk, *rows)
    return {problem.row: problem.reason for problem in refusal.value.problems}


def test_no_fault_of_a_row_hides_another(werk):
    faults = {
        "Lieferbeginn": "31.02.2025",
        "Jahresverbrauch": "viel",
        "Tarif": "gibtsnicht",
        "Kundenart": "Verein",
        "MaLo-ID": "50000000010",
        "Anfangsstand": 1234567,
        "IBAN": IBAN[:-1] + "1",
        "Mandatsreferenz": "M-2",
        "Vertragsnummer": "A2",
        "Zweitzähler zu": "A999",
    }
    found = refusals(werk, row(1, **faults), row(2))
    assert list(found) == [2]
    said = (
        "31.02.2025",
        "viel",
        "gibtsnicht",
        "Verein",
        "MaLo-ID",
        "6 Stellen",
        "Zu einem Mandat",
        "der IBAN",
        "A2 ist schon vergeben",
        "A999",
    )
    assert [words for words in said if words not in found[2]] == []


@pytest.mark.parametrize("header", [*row(1), "Mandatsdatum", "Abgerechnet bis", "Stellen"])
def test_an_unreadable_cell_is_blamed_for_nothing_else(werk, header):
    facts = {
        "IBAN": IBAN,
        "Mandatsreferenz": "M-1",
        "Mandatsdatum": "01.12.2024",
        "Kundennummer": "C1",
        "Abgerechnet bis": "31.12.2025",
        "Stellen": 7,
        "Anfangsstand": 1234567,
    }
    second = row(3, **{"Zweitzähler zu": "A1" if header == "Vertragsnummer" else "A2"})
    found = refusals(werk, row(1, **facts), row(2, **facts | {header: "x" * 501}), second)
    with pytest.raises(Refused) as alone:
        refuse_rows(open_table(werk.folder / "contracts.csv", CONTRACTS).parse()[1])
    assert found == {3: alone.value.problems[0].reason}


def test_the_size_of_a_household_is_taken_over(werk):
    take_contracts(werk, row(1, Personen=4))
    assert supply(werk, "A1").contract.household_size == 4


def test_a_negative_levy_is_refused(werk):
    path = werk.file(
        "levies.csv",
        "Gültig ab;Gültig bis;Stromsteuer;KWKG;Offshore;Besondere Netznutzung",
        "01.01.2027;31.12.2027;-2,05;0,4;-0,9;1,5",
    )
    with pytest.raises(Refused, match=r"Stromsteuer.*negativ.*\nOffshore.*negativ"):
        import_levies(werk.office, open_table(path, LEVIES))


def test_a_trial_counts_and_keeps_nothing(werk):
    assert take_contracts(werk, row(1), row(2), trial=True).imported == 2
    assert partners.count_customers(werk.office) == 0


def test_a_second_meter_may_stand_before_its_first(werk):
    take_contracts(werk, row(2, **{"Zweitzähler zu": "A1"}), row(1))
    assert supply(werk, "A2").contract.second_to_id == supply(werk, "A1").contract.id


def test_a_tenant_may_stand_before_the_one_who_left(werk):
    site = {"MaLo-ID": malo(1), "Zählernummer": "M1"}
    coming = row(2, Lieferbeginn="01.07.2025", Anfangsstand=2500, **site)
    take_contracts(werk, coming, row(1, Lieferende="30.06.2025"))
    assert werk.bill(supply(werk, "A1").contract).kwh == 1500


def test_a_known_customers_contract_at_a_known_location_can_be_found(werk):
    take_contracts(werk, row(1, Lieferende="30.06.2025"), row(2, Name="Gabler"))
    again = {"Vertragsnummer": "A333", "Kundennummer": "C2", "Name": "Gabler"}
    take_contracts(werk, row(1, Lieferbeginn="01.07.2025", Anfangsstand=2500, **again))
    assert partners.count_customers(werk.office, "A333") == 1


def test_readings_that_cannot_be_used_are_held_and_the_others_go_in(werk):
    werk.contracts(3)
    lines = (
        "Z0001;31.12.2025;4000;1-0:1.8.0",
        "Z0001;31.12.2025;4000",
        "Z0001;31.12.2025;4001",
        "Z0002;31.12.2025;40000",
        "Z0003;31.12.2026;4000",
        "Z0003;31.12.2025;4000;NT",
        "Z0003;31.12.2025;viel",
        "Z0009;31.12.2025;4000",
    )
    assert take_readings(werk, *lines) == (1, 1, [4, 5, 6, 7, 8, 9])


def test_replace_corrects_a_reading_only_until_it_is_billed(werk):
    contract = werk.contract()
    take_readings(werk, "Z0001;31.12.2025;4900")
    assert take_readings(werk, "Z0001;31.12.2025;4000", correct=True) == (1, 0, [])
    assert werk.bill(contract).kwh == 3000
    assert take_readings(werk, "Z0001;31.12.2025;4100", correct=True) == (0, 0, [2])


def test_an_exchange_of_two_registers_in_any_order_and_twice(werk):
    contract = werk.contract(tariff="nacht", annual_kwh_nt=2000)
    lines = (
        "N1;31.12.2025;1505;1.8.1",
        "N1;31.12.2025;1003;1.8.2",
        "Z0001;30.06.2025;2500;HT;N1;5",
        "Z0001;30.06.2025;1500;NT;N1;3",
    )
    assert take_readings(werk, *lines) == (4, 0, [])
    assert take_readings(werk, *lines) == (0, 4, [])
    invoice = werk.bill(contract)
    assert (invoice.kwh, invoice.kwh_nt) == (5000, 2000)


def test_an_exchange_that_is_held_leaves_the_old_meter_in_place(werk):
    contract = werk.contract()
    werk.read(contract, "2025-06-30", 2400)
    assert take_readings(werk, "Z0001;30.06.2025;2500;;N1;5") == (0, 0, [2])
    assert [meter.removed for meter in werk.supply(contract).meters] == [None]


def test_payments_are_taken_all_or_none_and_only_once(werk):
    contract = werk.contract()
    good = "V0001;15.01.2025;1.080,00", "V0001;20.01.2025;-80,00"
    with pytest.raises(Refused) as refusal:
        take_payments(
            werk, *good, "V0009;15.01.2025;80", "V0001;15.01.2027;80", "V0001;15.01.2025;0"
        )
    assert ([p.row for p in refusal.value.problems], werk.balance(contract)) == ([4, 5, 6], 0)
    take_payments(werk, *good)
    assert take_payments(werk, *reversed(good)).duplicates == 2
    assert werk.balance(contract) == -1000


def test_levies_take_their_days_from_the_shipped_ones(werk):
    header = "Gültig ab;Gültig bis;Stromsteuer;KWKG;Offshore;Besondere Netznutzung"
    path = werk.file("levies.csv", header, "01.07.2026;31.12.2027;2.050;0.500;1.000;1.600")
    import_levies(werk.office, open_table(path, LEVIES))
    rates = werk.office.rules().rates
    found = [
        rates.levies_on(day(on)).netznutzung for on in ("2026-06-30", "2026-07-01", "2027-12-31")
    ]
    assert found == [exact("1.559"), exact("1.6"), exact("1.6")]
