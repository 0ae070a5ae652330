"""The counter starts from what the customer says, in the search box of any page."""

import pytest

from ewdesk.actions.app.concerns import all_concerns, find_concerns
from ewdesk.actions.contracts import terminations
from ewdesk.actions.contracts.terminations import Request
from ewdesk.actions.operation import merging
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.gui.base.dialog import FormDialog, MessageBox
from tests.support.werk import per_kwh

OTHER_IBAN = "DE02120300000000202051"
ADDRESS = {"street": "Fernweg", "house_number": "9", "postcode": "10115", "city": "Berlin"}


def running(werk):
    return werk.contract("2025-01-01", abschlag=80)


def debited(werk):
    return werk.contract("2026-01-01", abschlag=80, mandate=True)


def billed(werk):
    werk.bill(contract := running(werk), 3000)
    werk.post()
    return contract


def read(werk):
    werk.read(contract := running(werk), "2025-12-31", 4000)
    return contract


def in_credit(werk):
    werk.pay(contract := werk.contract("2026-01-01"), 50)
    return contract


def coming(werk):
    return werk.contract("2026-02-01", abschlag=80)


def terminated(werk):
    request = Request(reason=EndReason.ORDINARY, received=werk.office.today)
    terminations.terminate(werk.office, (contract := running(werk)).id, request)
    return contract


def with_another_tariff(werk):
    werk.tariff("natur", per_kwh(25))
    return running(werk)


# What is said, the customer's situation, what is typed on each page, and what the letter says.
REQUESTS = [
    ("bar bezahlen", running, [{"amount": "80"}], "Erhalten: 80,00 €"),
    ("Abschlag zu niedrig", running, [{"amount": "120"}], "120,00 €"),
    ("Bankverbindung", running, [{"iban": OTHER_IBAN}], "2051"),
    ("nicht mehr abbuchen", debited, [{}], "überweisen"),
    ("Formular", running, [], "SEPA-Lastschriftmandat"),
    (
        "ausgezogen",
        running,
        [{"HT": "4000"}, {f"new_{k}": v for k, v in ADDRESS.items()}, {}],
        "Fernweg 9",
    ),
    ("Adresse", running, [ADDRESS], "10115 Berlin"),
    ("geheiratet", running, [{"name": "Neumann"}], "Erika Neumann"),
    ("Mein Mann ist gestorben", running, [{"died": "5.1.2026"}], "Erben"),
    ("umschreiben", running, [{"HT": "4000"}, {"next_name": "Nachher"}], "V0001"),
    ("kündigen", running, [{}], "Kündigung"),
    ("bleibe doch", terminated, [{}], "weiter"),
    ("anders überlegt", coming, [{"lenient": True}], "Widerruf"),
    ("günstiger", with_another_tariff, [{"tariff": "Natur"}], "Natur"),
    ("Einzugsdatum", coming, [{"start": "1.3.2026"}], "01.03.2026"),
    ("Bescheinigung fürs Jobcenter", running, [{}], "Vertragszusammenfassung"),
    ("Rechnungskopie", billed, [], "Jahresrechnung"),
    ("Zwischenrechnung", read, [{}], "3.000 kWh"),
    ("Rechnung stimmt nicht", billed, [{"reason": "Falscher Stand"}], "Storno"),
    ("Kontostand", running, [{}], "Abschlag Dezember 2025"),
    ("Geld zurück", in_credit, [{"means": "bar"}], "Ausgezahlt: 50,00 €"),
    ("Ratenzahlung", running, [{}], "Rate"),
    (
        "beschweren",
        running,
        [{"subject": "Die Rechnung kam zu spät.", "acknowledge": True}],
        "Beschwerde",
    ),
    ("Stromverbrauch", billed, [{}], "3.000"),
    ("Zähler defekt", running, [{}], "Prüfung Ihres Zählers"),
    ("DSGVO Auskunft", running, [], "Mustermann"),
    (
        "schriftlich",
        running,
        [{"subject": "Ihre Frage", "body": "gern antworten wir."}],
        "Ihre Frage",
    ),
]


@pytest.mark.parametrize("case", REQUESTS, ids=[r[0] for r in REQUESTS])
def test_from_the_search_box_to_the_letter(werk, clerk, case):
    said, situation, pages, printed = case
    situation(werk)
    clerk.key("Ctrl+5")
    assert clerk.search(said)[0]["Kunde"] == "Anliegen"
    clerk.enter()
    clerk.filter("Suche", "Mustermann")
    clerk.enter()
    for fields in pages:
        assert isinstance(clerk.dialog, FormDialog | MessageBox)
        clerk.type(**fields)
        clerk.key("Ctrl+Return" if isinstance(clerk.dialog, FormDialog) else "Return")
    assert not isinstance(clerk.dialog, FormDialog | MessageBox), clerk.sees()
    assert printed in clerk.pdf_text()


@pytest.mark.parametrize(
    ("said", "job"),
    [
        ("Einzug", "Neuer Auftrag"),
        ("Einzug", "Neues Mandat"),
        ("Todesfall", "Todesfall"),
        ("verstorbener", "Todesfall"),
        ("Kontoverbindung", "Neues Mandat"),
        ("Adressänderung", "Anschrift ändern"),
        ("Stromsperre", "Sperrung"),
        ("Kaution", "Sicherheit oder Vorauszahlung"),
        ("Zaehlerstand", "Zählerstand"),
        ("E-Mail", "Kundendaten"),
        ("zu viel bezahlt", "Guthaben auszahlen"),
        ("Ich kann nicht zahlen", "Ratenplan"),
        ("Wann endet mein Vertrag", "Kündigung"),
        ("Lastschrift geplatzt", "Zahlung"),
    ],
)
def test_everyday_words_and_their_forms(said, job):
    assert job in [all_concerns()[key].job for key in find_concerns(said)[:3]]


def test_each_job_is_found_first_by_its_own_name():
    assert [key for key, c in all_concerns().items() if find_concerns(c.job)[0] != key] == []


def test_the_list_offers_only_what_applies(werk, clerk):
    running(werk)
    clerk.open_customer("V0001")
    clerk.key("F7")
    jobs = clerk.cells("Sie tun")
    assert "Kündigung" in jobs
    assert not {"Guthaben auszahlen", "Kündigung zurücknehmen", "Mandat widerrufen"} & set(jobs)


def test_a_name_finds_those_that_sound_alike_and_a_word_the_handbook(werk, clerk):
    for name in ("Meyer", "Maier", "Meier", "Mauerer"):
        werk.contract(name=name)
    found = [hit["Name"].split()[-1] for hit in clerk.search("Meier") if hit["Verträge"]]
    assert (found[0], sorted(found[1:])) == ("Meier", ["Maier", "Meyer"])
    assert ("Handbuch", "Vermieter oder Gemeinde") in [
        (h["Kunde"], h["Name"]) for h in clerk.search("Deckblatt")
    ]


def test_a_key_asks_for_the_customer_and_an_anliegen_for_the_lieferstelle(werk, clerk):
    first, second = running(werk), werk.contract("2025-12-01", abschlag=50)
    merging.merge(werk.office, werk.supply(first).partner, werk.supply(second).partner)
    clerk.key("F3")
    clerk.filter("Suche", "Mustermann")
    clerk.enter()
    clerk.submit()
    assert "Erhalten: 1.010,00 €" in clerk.pdf_text()
    clerk.escape()
    assert clerk.cells("Vertrag", "Abschlag", "Offen", table="Lieferstellen") == [
        ("V0001", "80,00 €", ""),
        ("V0002", "50,00 €", ""),
    ]
    assert clerk.cells("Forderung", "Zahlung")[0] == ("", "1.010,00 €")
    clerk.search("kündigen")
    clerk.enter()
    clerk.enter()  # the customer on view
    clerk.submit(contract="V0002")
    assert "Vertrag V0002" in clerk.sees()


def test_a_follow_up_stays_on_heute_until_it_is_ticked_off(werk, clerk):
    running(werk)
    clerk.open_customer("V0001")
    clerk.concern("Wiedervorlage")
    clerk.submit(note="Zurückrufen")
    clerk.go("Heute")
    clerk.select("Erika Mustermann: Zurückrufen")
    clerk.press("Abhaken")
    clerk.enter()
    assert not any("Zurückrufen" in task for task in clerk.cells("Aufgabe"))


def test_an_anliegen_that_was_left_does_not_wait_for_the_next_search(werk, clerk):
    running(werk)
    clerk.key("F3")
    clerk.open_customer("Mustermann")
    assert not clerk.dialog
