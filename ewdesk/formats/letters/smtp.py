"""Handing e-mails to the utility's server: only with TLS, and only if its certificate holds."""

import base64
import smtplib
import ssl
import time
from collections import deque
from contextlib import suppress
from typing import Self, cast

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.mail import Encryption, MailAccount, MailState
from ewdesk.formats.letters.mail import one_line, wire_address
from ewdesk.formats.letters.oauth import access_token

PATIENCE_SECONDS = 30
# A server may take long to answer for a whole mail, and giving up leaves the outcome unknown.
PATIENCE_AFTER_DATA_SECONDS = 180
MINUTE = 61  # a second to spare
_PER_CONNECTION = 50
_LONGEST_ANSWER = 200
_LOG_IN_FIRST = 530


def _answer(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return one_line(f"{code} {words}")[:_LONGEST_ANSWER]


def _log_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib's own log-in takes only ASCII."""
    if (user + password).isascii():
        smtp.login(user, password)
        return
    plain = "PLAIN" in smtp.esmtp_features.get("auth", "").upper().split()
    code, text = smtp.docmd("AUTH", "PLAIN" if plain else "LOGIN")
    for secret in [f"\0{user}\0{password}"] if plain else [user, password]:
        if code == 334:
            code, text = smtp.docmd(base64.b64encode(secret.encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, text)


def _why_not(error: Exception, account: MailAccount) -> str:
    server = f"Der Mailserver {account.host}"
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"{server} hat kein gültiges Zertifikat ({error.verify_message}). Bitte den "
                "Servernamen prüfen. Für einen Server im Haus hinterlegen Sie sein Zertifikat."
            )
        case ssl.SSLError():
            return (
                f"{server} verschlüsselt anders als eingestellt. Bitte Port und Verschlüsselung "
                "prüfen."
            )
        case smtplib.SMTPAuthenticationError():
            answer = _answer(error.smtp_code, error.smtp_error)
            return (
                f"{server} lehnt die Anmeldung ab ({answer}). Bitte Benutzer und Passwort prüfen."
            )
        case smtplib.SMTPResponseException():
            answer = _answer(error.smtp_code, error.smtp_error)
            return f"{server} lehnt die Verbindung ab ({answer}). Bitte später erneut versuchen."
        case smtplib.SMTPException() if not isinstance(error, smtplib.SMTPServerDisconnected):
            return (
                f"{server} bietet keine Verschlüsselung oder keine Anmeldung mit Passwort an. "
                "Bitte Port, Verschlüsselung und Benutzer prüfen."
            )
    return (
        f"{server} ist auf Port {account.port} nicht erreichbar. Bitte die Netzverbindung und die "
        "Einstellungen prüfen."
    )


class Server:
    def __init__(self, account: MailAccount, password: str) -> None:
        self._account, self._password = account, password
        self._smtp: smtplib.SMTP | None = None
        self._handed = 0
        self._last: deque[float] = deque(maxlen=account.per_minute)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.hang_up()

    def rest(self) -> float:
        """The seconds until the next mail keeps to the server's rate."""
        full = len(self._last) == self._account.per_minute
        return max(0, self._last[0] + MINUTE - time.monotonic()) if full else 0

    def connect(self) -> smtplib.SMTP:
        """Connect if need be. Refuses with what is wrong with the line or the account."""
        if self._smtp and self._handed < _PER_CONNECTION:
            return self._smtp
        self.hang_up()
        account = self._account
        where = account.host, account.port, wire_address(account.sender).rpartition("@")[2]
        try:
            context = ssl.create_default_context(cadata=account.certificate or None)
            if account.encryption is Encryption.TLS:
                self._smtp = smtplib.SMTP_SSL(*where, timeout=PATIENCE_SECONDS, context=context)
            else:
                self._smtp = smtplib.SMTP(*where, timeout=PATIENCE_SECONDS)
                self._smtp.starttls(context=context)
            self._smtp.ehlo_or_helo_if_needed()
            if account.tenant:
                secret = f"user={account.user}\x01auth=Bearer {self._token()}\x01\x01"
                self._smtp.auth("XOAUTH2", lambda challenge=None: "" if challenge else secret)
            elif account.user:
                _log_in(self._smtp, account.user, self._password)
        except (OSError, UnicodeError) as error:
            self.hang_up(politely=False)
            raise Refused(_why_not(error, account)) from None
        return self._smtp

    def _token(self) -> str:
        try:
            return access_token(self._account, self._password)
        except Refused:
            self.hang_up()
            raise

    def deliver(self, recipient: str, message: bytes) -> tuple[MailState, str]:
        """The mail's new state, and why. It stays waiting only if it has certainly not gone out."""
        smtp, state = self.connect(), MailState.WAITING
        self._handed += 1
        self._last.append(time.monotonic())
        try:
            code, text = smtp.mail(wire_address(self._account.sender))
            if code != 250:
                self.hang_up()
                return state, f"Der Server lehnt den Absender ab: {_answer(code, text)}"
            code, text = smtp.rcpt(wire_address(recipient))
            if code in (250, 251):
                state = MailState.UNKNOWN
                code, text = _data(smtp, message)
        except OSError:
            self.hang_up(politely=False)
            code, text = -1, b""
        if code == 250:
            return MailState.SENT, f"Vom Server angenommen: {_answer(code, text)}"
        self.hang_up()
        if 500 <= code < 600 and code != _LOG_IN_FIRST:
            return MailState.FAILED, f"Vom Server abgelehnt: {_answer(code, text)}"
        if 400 <= code < 600:
            return MailState.WAITING, f"Vom Server zurückgestellt: {_answer(code, text)}"
        when = "vor" if state is MailState.WAITING else "bei"
        return state, f"Die Verbindung riss {when} der Übergabe ab."

    def hang_up(self, politely: bool = True) -> None:
        smtp, self._smtp, self._handed = self._smtp, None, 0
        if smtp:
            if politely:
                with suppress(OSError):
                    smtp.quit()
            smtp.close()


def _data(smtp: smtplib.SMTP, message: bytes) -> tuple[int, bytes]:
    if smtp.sock:
        smtp.sock.settimeout(PATIENCE_AFTER_DATA_SECONDS)
    try:
        return smtp.data(message)
    except smtplib.SMTPDataError as refusal:
        code = refusal.smtp_code if refusal.smtp_code >= 400 else -1
        return code, cast(bytes, refusal.smtp_error)
    finally:
        if smtp.sock:
            smtp.sock.settimeout(PATIENCE_SECONDS)
