"""Which documents go by e-mail, which on paper, and what a mail holds."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.mail import mail_queue, sending
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Letter
from ewdesk.formats.letters.mail import wire_address, write_mail
from ewdesk.store.customers.supplies import load_supply
from tests.billing.einvoices.spread import LEITWEG_ID, change_partner, firm
from tests.letters.mail.server import attachments, parsed
from tests.letters.mail.stories import by_mail, letter, states, to_print


def write(werk, contract, kind, blocks=(), to=""):
    with werk.office.transaction("Brief") as books:
        desk, supply = Desk(books), load_supply(books, contract.id)
        made = Letter(
            subject=kind, day=books.today, blocks=blocks, recipient=supply.partner.recipient
        )
        return desk.issue(
            DocumentKind(kind), desk.to_other(made, to) if to else made, supply, title=kind
        )


def saved(werk):
    sending.save_waiting(werk.office, folder := werk.folder / "eml")
    return [parsed(path.read_bytes()) for path in sorted(folder.glob("*.eml"))]


def test_a_bill_goes_by_mail_only_to_those_who_chose_it(werk):
    change_partner(werk, by_post := werk.contract(), email="post@example.org")
    werk.bill(by_post, 3000)
    invoice = werk.bill(by_mail(werk, "erika@müller.example"), 3000)
    assert to_print(werk) == ["bill"]
    [message] = saved(werk)
    assert (message["To"], message["X-Unsent"]) == ("erika@xn--mller-kva.example", "1")
    assert message["Subject"] == "Jahresrechnung 01.01.2025 bis 31.12.2025 (R2026-00002)"
    assert "Guten Tag Erika Mustermann," in message.get_body().get_content()
    assert attachments(message) == {"R2026-00002.pdf": outbox.pdf_of(werk.office, invoice.id)}
    assert states(werk) == ["saved"]
    assert sending.save_waiting(werk.office, werk.folder / "again").count == 0


def test_an_ankuendigung_a_form_and_a_receipt_go_on_paper_too(werk):
    contract = by_mail(werk)
    write(werk, contract, "ankuendigung")
    write(werk, contract, "mandat_formular", (Blanks((("Unterschrift", ""),)),))
    werk.pay(contract, 10, means=Ledger.CASH)
    messages = saved(werk)
    assert to_print(werk) == ["ankuendigung", "mandat_formular", "quittung"]
    assert ["außerdem auf Papier" in m.get_body().get_content() for m in messages] == [True] * 3


def test_asking_for_an_ankuendigung_by_mail_does_not_take_it_off_the_print_list(werk):
    change_partner(werk, contract := werk.contract(), email="erika@example.org")
    documents = write(werk, contract, "ankuendigung"), letter(werk, contract)
    for _ in range(2):
        mail_queue.queue_documents(werk.office, [document.id for document in documents])
    assert (to_print(werk), len(saved(werk))) == (["ankuendigung"], 2)


@pytest.mark.parametrize(
    ("kind", "to", "reason"),
    [
        ("sozialhilfetraeger", "Sozialamt\nAmtsplatz 1", "nicht an den Kunden"),
        ("werbung", "", "Werbung"),
    ],
)
def test_advertising_and_a_letter_to_an_office_are_never_mailed(werk, kind, to, reason):
    document = write(werk, by_mail(werk), kind, to=to)
    with pytest.raises(Refused, match=reason):
        mail_queue.queue_documents(werk.office, [document.id])
    assert (states(werk), to_print(werk)) == ([], [kind])


def test_an_auskunft_is_mailed_only_on_request(werk):
    document = write(werk, by_mail(werk), "auskunft")
    assert (states(werk), to_print(werk)) == ([], ["auskunft"])
    mail_queue.queue_documents(werk.office, [document.id])
    assert (states(werk), to_print(werk)) == (["waiting"], [])


def test_a_waiting_mail_follows_a_new_address_and_a_change_of_mind(werk):
    moved, tired, odd = (by_mail(werk) for _ in range(3))
    for contract in (moved, tired, odd):
        letter(werk, contract)
    change_partner(werk, moved, email="neu@example.org")
    change_partner(werk, tired, by_mail=False)
    change_partner(werk, odd, email="jürgen@example.org")
    assert [message["To"] for message in saved(werk)] == ["neu@example.org"]
    assert (states(werk), len(to_print(werk))) == (["saved", "closed", "failed"], 2)


def test_what_waited_in_a_restored_backup_is_not_sent_unasked(werk):
    letter(werk, by_mail(werk))
    with werk.office.transaction("Sicherung wiederhergestellt") as books:
        mail_queue.doubt_waiting(books)
    assert (saved(werk), states(werk)) == ([], ["unknown"])


def test_a_public_body_gets_the_xrechnung_alone(werk):
    public = {"leitweg_id": LEITWEG_ID, "email": "rechnung@gemeinde.example", "by_mail": True}
    invoice = werk.bill(firm(werk, partner=public), 3000)
    [message] = saved(werk)
    assert attachments(message) == {"R2026-00001.xml": outbox.xml_of(werk.office, invoice.id)}


@given(st.text(max_size=120) | st.just("a\r\nBcc: b@example.org =?utf-8?q?=0ABcc:_c@example.org?="))
def test_no_text_becomes_a_header(text):
    data = write_mail(
        text, "werk@example.org", "erika@example.org", subject=text, body=text, files={}
    )
    message = parsed(data)
    assert data.isascii()
    assert message.keys()[:4] == ["From", "To", "Subject", "Date"]
    assert [one.addr_spec for one in message["From"].addresses] == ["werk@example.org"]


@pytest.mark.parametrize(
    "address", ["a@example.org\nb", "a(b@example.org", "a@straße.example", "a@..x"]
)
def test_an_address_that_could_go_astray_is_refused(address):
    with pytest.raises(Refused, match="kann ewdesk nicht senden"):
        wire_address(address)
