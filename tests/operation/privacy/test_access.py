import json
import zipfile

import pytest

from ewdesk.actions.customers.consents import permissions, record_consents
from ewdesk.actions.letters import attachments, outbox
from ewdesk.actions.metering import districts, visits
from ewdesk.actions.operation.privacy import access
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.consents import Purpose
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.mail import Mail
from ewdesk.domain.metering.campaigns import Objection
from tests.support.werk import IBAN, day


def test_the_letter_tells_all_about_her_and_nothing_about_others(werk, former):
    document = access.print_auskunft(werk.office, former.partner_id, copies=False).document
    text = werk.text(document)
    for fact in (
        "04.03.1951",
        "Pflegegrad",
        "Zwirbel",
        "DE89 3704",
        "QUASTENFLOSSER",
        "31.12.2036",
        "hat reklamiert",
    ):
        assert fact in text
    assert "Nachbar" not in text and "Nachmieter" not in text
    with werk.office.reading() as books:
        assert document.paper and not books.find(Mail, document_id=document.id)
    successor = access.print_auskunft(werk.office, 3, copies=False).document
    assert "Zwirbel" not in werk.text(successor)


def test_copies_follow_the_letter_and_a_broken_scan_is_named(werk, former):
    (path := werk.folder / "kaputt.pdf").write_bytes(b"%PDF-1.4 und dann nichts")
    attachments.attach(werk.office, path, "Kaputt", former.partner_id, None)
    printout = access.print_auskunft(werk.office, former.partner_id, copies=True)
    assert printout.left_out == ["Kaputt"]
    assert "liegen bei" in (text := werk.text(printout.document)) and "Schlichtungsstelle" in text


def test_the_file_has_the_data_the_documents_and_the_attachments(werk, former):
    with werk.office.reading() as books:
        documents = books.find(Document, partner_id=former.partner_id)
    stamp = werk.office.stamp()
    with pytest.raises(Refused, match="Ordner"):
        access.export_auskunft(werk.office, former.partner_id, werk.folder)
    assert werk.office.stamp() == stamp
    access.export_auskunft(werk.office, former.partner_id, path := werk.folder / "auskunft.zip")
    with zipfile.ZipFile(path) as bundle:
        data = json.loads(bundle.read("Daten.json"))
        assert {"Auskunft.pdf", "Anhänge/1 Attest Quastenflosser.jpg"} < set(bundle.namelist())
        assert b";0,125" in bundle.read("Lastgang V0001.csv")
        for each in documents:
            assert bundle.read(f"Dokumente/{each.number}.pdf") == outbox.pdf_of(
                werk.office, each.id
            )
    assert (data["partner"][0]["born"], data["mandate"][0]["iban"]) == ("1951-03-04", IBAN)
    assert {entry["contract_id"] for entry in data["entry"]} == {former.id}


def test_a_consent_lapses_two_years_after_the_contract_and_an_objection_counts_at_once(werk):
    def allowed(on):
        werk.go_to(on)
        return {p.purpose for p in permissions(werk.office, contract.partner_id) if p.allowed}

    def record(purpose, granted, note="Karte", on=None):
        when = day(on) or werk.office.today
        record_consents(
            werk.office, contract.partner_id, [purpose], granted=granted, day=when, note=note
        )

    contract = werk.contract()
    assert allowed("2026-01-12") == {Purpose.POST}
    record(Purpose.MAIL, granted=True)
    record(Purpose.POST, granted=False, note="")
    werk.end(contract, "2026-06-30")
    assert (allowed("2028-06-30"), allowed("2028-07-01")) == ({Purpose.MAIL}, set())
    with pytest.raises(Refused, match="nachweisen"):
        record(Purpose.PHONE, granted=True, note=" ")
    with pytest.raises(Refused, match="Zukunft"):
        record(Purpose.PHONE, granted=True, on="2030-01-01")


def test_an_objection_to_reading_is_told_to_her_who_made_it_and_not_to_the_next_tenant(werk):
    def told(contract):
        access.export_auskunft(werk.office, contract.partner_id, path := werk.folder / "a.zip")
        with zipfile.ZipFile(path) as bundle:
            stops = json.loads(bundle.read("Daten.json")).get("stop", ())
        return [(stop["objection"], stop["contract_id"], stop["hint"]) for stop in stops]

    first = werk.contract()
    visits.record_objection(werk.office, first.id, Objection.FOUNDED)
    werk.end(first, "2026-01-31")
    werk.go_to("2026-02-10")
    second = werk.contract("2026-02-01", after=first)
    districts.set_hint(werk.office, second.location_id, "Hund im Hof")
    assert told(second) == [("", None, "Hund im Hof")]
    assert told(first) == [("founded", first.id, "")]
