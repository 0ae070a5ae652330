"""Sending through a real server that works, refuses, or breaks off."""

import json
import os
import subprocess
import sys
import time

import keyring.backends.fail
import pytest
from msgspec.structs import replace

from ewdesk.actions.customers import abschlag
from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.mail import mail_account, mail_queue, sending
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.mail import Encryption
from ewdesk.formats.letters import oauth, smtp
from tests.letters.mail.server import PASSWORD, attachments, token_service
from tests.letters.mail.stories import by_mail, letters, states, to_print
from tests.support.werk import euro


def send(werk):
    return sending.send_waiting(werk.office)


def try_out(werk, account, password=PASSWORD):
    mail_account.send_test(werk.office, account, password, "probe@example.org")


def test_each_mail_goes_out_once_and_its_result_is_kept(werk, server, account, monkeypatch):
    monkeypatch.setattr(smtp, "_PER_CONNECTION", 2)
    first, *_ = letters(werk, "a", "b", "c")
    assert (send(werk), send(werk)) == (sending.Sent(3), sending.Sent(0))
    assert (server.recipients, server.logins) == ([f"{n}@example.org" for n in "abc"], 2)
    assert list(attachments(server.received[0]).values()) == [outbox.pdf_of(werk.office, first.id)]
    sent = mail_queue.list_mails(werk.office, only_open=False)[-1].mail
    assert (sent.day, sent.address) == (werk.office.today, "a@example.org")
    assert "250 OK" in sent.result
    assert not any(PASSWORD.encode() in f.read_bytes() for f in werk.folder.glob("werk.sqlite*"))


def test_the_queue_survives_being_offline(werk, server, account):
    letters(werk, "a")
    server.stop()
    with pytest.raises(Refused, match="nicht erreichbar"):
        send(werk)
    assert (states(werk), to_print(werk)) == (["waiting"], [])
    mail_account.save_account(werk.office, server.start())
    assert send(werk).count == 1


def test_a_refused_mail_goes_back_to_paper_and_one_that_is_put_off_waits(werk, server, account):
    letters(werk, "unknown", "full", "cut", "fine")
    answers = {"unknown": "550 No such user", "full": "452 Mailbox full", "cut": "drop"}
    server.refusals = {f"{name}@example.org": answer for name, answer in answers.items()}
    assert "550 No such user" in send(werk).held[0].reason
    assert (states(werk), len(to_print(werk))) == (["failed", "waiting", "waiting", "sent"], 1)
    server.refusals = {}
    send(werk)
    assert server.recipients == ["fine@example.org", "full@example.org", "cut@example.org"]


def test_a_server_that_refuses_everything_does_not_fail_the_whole_queue(werk, server, account):
    letters(werk, *"abcdefg")
    server.after_data = "554 Quota exceeded"
    assert "angehalten" in send(werk).held[-1].reason
    assert states(werk) == ["failed"] * 5 + ["waiting"] * 2


def test_a_mail_whose_answer_is_lost_is_repeated_only_when_asked(werk, server, account):
    lost, _ = letters(werk, "a", "b")
    server.after_data = "drop"
    send(werk)
    assert states(werk) == ["unknown", "waiting"]
    server.after_data = "250 OK"
    send(werk)
    assert server.recipients == ["a@example.org", "b@example.org"]
    mail_queue.queue_documents(werk.office, [lost.id])
    send(werk)
    assert (states(werk), server.recipients[-1]) == (["closed", "sent", "sent"], "a@example.org")


def test_a_run_that_is_killed_does_not_repeat_its_last_mail(werk, server, account, capsys):
    letters(werk, "a", "b")
    server.after_data, words = "hang", ["--db", werk.address, "--json", "send"]
    given = {
        mail_account.PASSWORD_VARIABLE: PASSWORD,
        "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring",
    }
    with subprocess.Popen([sys.executable, "-m", "ewdesk", *words], env=os.environ | given) as run:
        arrived = server.has_data.wait(50)
        run.kill()
    assert arrived
    server.after_data = "250 OK"
    assert main(words) == 3
    answer = json.loads(capsys.readouterr().out)
    assert (answer["count"], "unklar" in answer["held"][0]["reason"]) == (1, True)
    assert (states(werk), len(server.received)) == (["unknown", "sent"], 2)


def test_two_senders_at_once_send_each_mail_once(werk, server, account):
    letters(werk, "a", "b")
    sending.send_waiting(werk.office, lambda done, _: bool(done or send(werk)))
    assert server.recipients == ["a@example.org", "b@example.org"]


def test_without_a_server_the_command_saves_files(werk, capsys):
    [document] = letters(werk, "a")
    assert main(["--db", werk.address, "send"]) == 1
    assert "kein Mailserver" in capsys.readouterr().err
    assert main(["--db", werk.address, "send", "--eml", str(werk.folder / "eml")]) == 0
    assert [path.name for path in (werk.folder / "eml").iterdir()] == [f"{document.number}.eml"]


@pytest.mark.parametrize("encryption", Encryption)
def test_a_stranger_s_certificate_gets_no_password(werk, server, encryption):
    account = server.start(encryption)
    with pytest.raises(Refused, match="kein gültiges Zertifikat"):
        try_out(werk, replace(account, certificate=""))
    assert server.logins == 0
    try_out(werk, account)
    assert server.recipients == ["probe@example.org"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"certified": "127.0.0.2"}, "Zertifikat"), ({"encryption": None}, "keine Verschlüsselung")],
)
def test_nor_does_a_server_of_another_name_or_without_tls(werk, server, options, reason):
    with pytest.raises(Refused, match=reason):
        try_out(werk, server.start(**options))
    assert (server.logins, server.received) == (0, [])


@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_a_password_may_have_umlauts_but_must_be_right(werk, server, without):
    account, server.password = server.start(auth_exclude_mechanism=[without]), "Süß§1"
    for wrong in ("falsch", "fälsch"):
        with pytest.raises(Refused, match="Benutzer und Passwort prüfen"):
            try_out(werk, account, wrong)
    try_out(werk, account, "Süß§1")
    assert len(server.received) == 1


def test_a_password_belongs_to_its_server(account):
    assert not mail_account.lacks_password(account)
    assert mail_account.lacks_password(replace(account, host="localhost"))


def test_without_a_key_store_the_password_lasts_until_the_program_ends(werk, server, monkeypatch):
    monkeypatch.setattr(keyring.core, "_keyring_backend", keyring.backends.fail.Keyring())
    account = server.start()
    with pytest.raises(Refused, match=mail_account.PASSWORD_VARIABLE):
        try_out(werk, account, "")
    assert not mail_account.keep_password(account, PASSWORD)
    try_out(werk, account, "")
    assert len(server.received) == 1


def test_the_mails_keep_to_the_server_s_rate(werk, server, account, monkeypatch):
    monkeypatch.setattr(smtp, "MINUTE", 0.5)
    mail_account.save_account(werk.office, replace(account, per_minute=2))
    letters(werk, *"abcde")
    began = time.monotonic()
    assert send(werk).count == 5
    assert time.monotonic() - began >= 1


def test_a_run_that_the_server_puts_off_goes_on_by_itself(werk, server, account, monkeypatch):
    letters(werk, *"abcdefg")
    server.after_data, pauses = "451 4.4.2 Message submission rate exceeded", []

    def pause(seconds, go_on):
        pauses.extend([seconds] if seconds else [])
        server.after_data = "250 OK" if len(pauses) > 1 else server.after_data
        return True

    monkeypatch.setattr(sending, "PAUSES", (60, 300, 900))
    monkeypatch.setattr(sending, "_pause", pause)
    assert (send(werk), pauses) == (sending.Sent(7), [60, 300])
    assert sorted(server.recipients) == [f"{name}@example.org" for name in "abcdefg"]


def test_a_mail_names_the_amount_and_the_day(werk, server, account):
    contract = by_mail(werk)
    werk.bill(contract, 3000)
    abschlag.change_abschlag(werk.office, contract.id, euro(150))
    send(werk)
    bill, plan = (" ".join(each.get_body().get_content().split()) for each in server.received)
    assert "Bitte überweisen Sie 1.213,80 € bis zum 30.01.2026." in bill
    assert "150,00 €" in plan
    assert "16.02.2026" in plan


def test_microsoft_365_is_signed_in_to_with_a_token(werk, server, monkeypatch):
    account = replace(server.start(), tenant="werk.example", application="0a-1b")
    with token_service(server.pem) as authority:
        monkeypatch.setattr(oauth, "AUTHORITY", authority)
        try_out(werk, account)
        with pytest.raises(Refused, match="AADSTS7000215"):
            try_out(werk, account, "abgelaufen")
    assert (server.recipients, server.logins) == (["probe@example.org"], 0)
