"""E-mail and e-invoices as a clerk meets them."""

from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail import mail_account
from tests.billing.einvoices.spread import firm
from tests.letters.mail.server import PASSWORD, USER
from tests.letters.mail.stories import letters, states, to_print


def test_from_the_settings_to_a_sent_letter(werk, clerk, server, key_store):
    account = server.start()
    letters(werk, "a")
    clerk.go("Einstellungen", "E-Mail")
    clerk.type(host=account.host, port=account.port, user=USER, password=PASSWORD)
    clerk.will_choose(werk.file("kein.pem", "Text"))
    clerk.press("Eigenes Zertifikat")
    assert "enthält kein Zertifikat" in clerk.sees()
    clerk.escape()
    clerk.will_choose(server.pem)
    clerk.press("Eigenes Zertifikat")
    clerk.press("Testmail senden")
    clerk.submit(to="probe@example.org")
    assert "angenommen" in clerk.sees()
    clerk.escape()
    clerk.press("Speichern")
    assert list(key_store.passwords.values()) == [PASSWORD]
    assert mail_account.mail_account(werk.office).certificate == account.certificate

    clerk.go("Heute")
    clerk.select("1 E-Mail senden")
    clerk.enter()
    assert clerk.cells("Adresse", "Stand") == [("a@example.org", "wartet")]
    clerk.press("Alle senden")
    clerk.press("1 E-Mail senden")
    assert server.recipients == ["probe@example.org", "a@example.org"]
    assert "Nichts zu senden" in clerk.sees()
    assert not clerk.can_press("Alle senden")


def test_a_clerk_decides_about_what_did_not_go_out(werk, clerk, server):
    mail_account.save_account(werk.office, server.start())
    letters(werk, "wrong", "lost", "later")
    server.refusals, server.after_data = {"wrong@example.org": "550 No such user"}, "drop"
    clerk.go("Postausgang", "E-Mail")
    clerk.press("Alle senden")
    clerk.submit(password=PASSWORD)
    assert "550 No such user" in clerk.sees()
    clerk.escape()
    clerk.select("Ausgang unklar")
    assert "nicht von selbst" in clerk.sees()
    clerk.press("Mehr", "Unklare als gesendet vermerken")
    clerk.select("later@")
    clerk.press("Auf Papier")
    assert len(to_print(werk)) == 2
    clerk.select("nicht zustellbar")
    clerk.press("Erneut senden")
    clerk.press("1 E-Mail vormerken")
    assert (states(werk), len(to_print(werk))) == (["closed", "sent", "closed", "waiting"], 1)


def test_an_einvoice_is_saved_as_xml_and_as_a_mail_file(werk, clerk):
    invoice = werk.bill(firm(werk, partner={"email": "firma@example.org"}), 3000)
    clerk.go("Postausgang")
    clerk.select(invoice.number)
    path = clerk.will_choose(werk.folder / "rechnung.xml")
    clerk.press("Mehr", "XML der E-Rechnung speichern")
    assert path.read_bytes() == outbox.xml_of(werk.office, invoice.id)
    clerk.press("Mehr", "Per E-Mail senden")
    clerk.press("1 E-Mail vormerken")
    assert clerk.rows() == []
    clerk.tab("E-Mail")
    clerk.press("Alle senden")
    folder = clerk.will_choose(werk.folder / "eml")
    clerk.press("Als Dateien speichern")
    assert (folder / f"{invoice.number}.eml").exists()


def test_the_run_warns_of_businesses_that_get_only_paper(werk, clerk):
    firm(werk)
    firm(werk, partner={"email": "firma@example.org", "by_mail": True})
    werk.contract()
    clerk.go("Abrechnung")
    assert "1 Geschäftskunde erhält" in clerk.sees()
