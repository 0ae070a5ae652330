from ewdesk.gui.base.jobs import Job
from tests.support import pdf


def read_contracts(werk, count):
    contracts = werk.contracts(count)
    for contract in contracts:
        werk.read(contract, "2025-12-31", 4000)
    return contracts


def test_a_stale_row_is_not_issued_and_the_clerk_is_told(werk, clerk):
    read_contracts(werk, 1)
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    clerk.press("Zum Kunden")
    clerk.key("F3")
    clerk.submit(amount="200")
    clerk.escape()
    clerk.go("Abrechnung")
    clerk.press("Rechnungen stellen")
    clerk.press("1 Rechnung stellen")
    assert "Seit dem Entwurf hat sich etwas geändert" in clerk.sees()
    clerk.escape()
    clerk.press("Beheben")
    assert clerk.cells("Zu zahlen") == ["1.013,80 €"]
    assert clerk.can_press("Rechnungen stellen")


def test_only_ticked_drafts_are_issued(werk, clerk):
    read_contracts(werk, 2)
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    clerk.select("V0001")
    clerk.key("Space")
    clerk.press("Rechnungen stellen")
    clerk.press("1 Rechnung stellen")
    clerk.press("Entwurf rechnen")
    assert clerk.cells("Vertrag") == ["V0001"]


def test_storno_and_a_new_bill(werk, clerk):
    """With 2,500 kWh: 120 + 750 = 870.00 net, 1,035.30 gross."""
    first = werk.bill(werk.contract(), kwh=3000)
    werk.post()
    clerk.open_customer("V0001", "Zähler")
    clerk.concern("Letzte Rechnung stornieren")
    clerk.submit(reason="Zahlendreher")
    assert "Zahlendreher" in clerk.pdf_text()
    clerk.escape()
    assert "Nichts offen" in clerk.sees()
    clerk.select("4.000")
    clerk.press("Berichtigen")
    clerk.submit(HT="3500")
    clerk.concern("Abrechnen")
    clerk.submit()
    assert first.number in clerk.pdf_text()
    clerk.escape()
    assert "Offen: 1.035,30 €" in clerk.sees()


def test_storno_of_a_whole_run(werk, clerk):
    contracts = read_contracts(werk, 2)
    werk.run()
    clerk.go("Abrechnung", "Bisherige Läufe")
    clerk.press("Rückgängig")
    clerk.submit(reason="Falscher Preis")
    assert clerk.cells("Rechnungen", "Storniert") == [("2", "2")]
    assert [werk.balance(contract) for contract in contracts] == [0, 0]


def test_a_reprint_is_the_same_byte_for_byte(werk, clerk, tmp_path):
    werk.bill(werk.contract(), kwh=3000)
    clerk.go("Postausgang")
    issued = clerk.pdf()
    clerk.go("Einstellungen", "Werk")
    clerk.type(name="Umbenannte Werke")
    clerk.press("Speichern")
    assert clerk.window.windowTitle().startswith("Umbenannte Werke")
    werk.go_to("2026-06-01")
    clerk.go("Postausgang")
    folder = clerk.will_choose(tmp_path / "again")
    clerk.press("Mehr", "Als einzelne PDFs speichern")
    assert [file.read_bytes() for file in folder.iterdir()] == [issued]


def test_cancelled_printing_marks_what_went_out(werk, clerk, tmp_path, monkeypatch):
    read_contracts(werk, 2)
    werk.run()
    clerk.go("Postausgang")
    pages = len(pdf.pages(clerk.pdf()))
    start = Job.start
    monkeypatch.setattr(Job, "start", lambda job, aside: (start(job), job.reject()))
    paper = clerk.will_choose(tmp_path / "printer.pdf")
    clerk.select("R2026")
    clerk.key("Ctrl+A")
    clerk.press("Drucken")
    assert "1 Dokument gedruckt und als heute versandt vermerkt. Der Rest" in clerk.sees()
    assert len(pdf.pages(paper.read_bytes())) == pages
    assert len(clerk.rows()) == 1


def test_a_print_file_holds_all_that_waits_and_empties_the_list(werk, clerk):
    for contract in werk.contracts(2):
        werk.bill(contract, 3000)
    clerk.go("Postausgang")
    clerk.press("Stapel drucken")
    folder = clerk.will_choose(werk.folder / "druck")
    clerk.submit(print="als PDF")
    clerk.submit()
    clerk.tab("Kundenpost")
    file, _ = sorted(folder.iterdir())
    firsts = ["Ihre Jahresrechnung" in page for page in pdf.pages(file.read_bytes())]
    assert firsts == [True, False, False, False] * 2
    assert clerk.rows() == []
