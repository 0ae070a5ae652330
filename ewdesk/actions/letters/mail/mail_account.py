"""The utility's e-mail account. Its password never enters the database."""

import os
from collections.abc import Iterator
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.base.users import Right
from ewdesk.domain.letters.mail import MailAccount, MailState, check_account
from ewdesk.formats.base.files import read_bytes

PASSWORD_VARIABLE = "EWDESK_SMTP_PASSWORD"
_SERVICE = "ewdesk-smtp"
_LARGEST_CERTIFICATE = 100_000
# For a computer without a key store, until the program ends.
_remembered: dict[str, str] = {}


def mail_account(office: Office) -> MailAccount:
    with office.reading() as books:
        stored = books.setting("mail", MailAccount)
        return stored or MailAccount(sender=books.rules.utility.email)


def _faults(account: MailAccount) -> Iterator[Problem]:
    from ewdesk.formats.letters.mail import wire_address

    yield from (found := list(check_account(account)))
    if not found:
        try:
            wire_address(account.sender)
        except Refused as refusal:
            yield Problem(str(refusal), "sender")


def save_account(office: Office, account: MailAccount) -> None:
    refuse_any(_faults(account))
    with office.transaction("E-Mail-Konto geändert") as books:
        books.set_setting("mail", account)


def read_certificate(path: Path) -> str:
    """Read a file's certificates, and never a private key that lies beside them."""
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    data = read_bytes(path)[:_LARGEST_CERTIFICATE]
    try:
        is_text = b"-----BEGIN" in data
        found = (
            x509.load_pem_x509_certificates(data)
            if is_text
            else [x509.load_der_x509_certificate(data)]
        )
    except (ValueError, x509.InvalidVersion):
        raise Refused(
            f"„{path.name}“ enthält kein Zertifikat. Bitte eine .pem-, .crt- oder .cer-Datei "
            "wählen."
        ) from None
    return "".join(one.public_bytes(Encoding.PEM).decode() for one in found)


def _login(account: MailAccount) -> str:
    """A password belongs to one server, so that a changed name does not send it to another."""
    return f"{account.application or account.user} @ {account.host.lower()}"


def keep_password(account: MailAccount, password: str) -> bool:
    """False if there is no key store, so that it lasts only until the program ends."""
    import keyring

    try:
        keyring.set_password(_SERVICE, _login(account), password)
    except Exception:  # each back end fails in its own way
        _remembered[_login(account)] = password
        return False
    _remembered.pop(_login(account), None)
    return True


def _known_password(account: MailAccount) -> str:
    import keyring

    if given := _remembered.get(_login(account)) or os.environ.get(PASSWORD_VARIABLE):
        return given
    try:
        return keyring.get_password(_SERVICE, _login(account)) or ""
    except Exception:
        return ""


def lacks_password(account: MailAccount) -> bool:
    return bool(account.host and account.user) and not _known_password(account)


def password_for(account: MailAccount) -> str:
    """The account's password. Refuses if the account cannot send."""
    if not account.host:
        raise Refused(
            "Es ist kein Mailserver eingerichtet. Tragen Sie ihn unter „Einstellungen › Werk › "
            "E-Mail“ ein, oder speichern Sie die E-Mails als Dateien."
        )
    password = _known_password(account) if account.user else ""
    if account.user and not password:
        raise Refused(
            "Das Passwort des Mailservers ist auf diesem Rechner nicht gespeichert. Geben Sie es "
            f"unter „Einstellungen › Werk › E-Mail“ ein, oder setzen Sie {PASSWORD_VARIABLE}."
        )
    return password


def send_test(office: Office, account: MailAccount, password: str, recipient: str) -> None:
    """Send a test mail from an unsaved account, by default with the known password."""
    from ewdesk.formats.letters.mail import write_mail
    from ewdesk.formats.letters.smtp import Server

    office.require(Right.BOOKKEEPING)
    refuse_any(_faults(account))
    name = office.rules().utility.name
    body = "Der Versand aus ewdesk funktioniert."
    message = write_mail(
        name, account.sender, recipient, subject=f"Testmail von {name}", body=body, files={}
    )
    with Server(
        account, password if password and account.host else password_for(account)
    ) as server:
        state, result = server.deliver(recipient, message)
    if state is not MailState.SENT:
        raise Refused(result)
