"""Documents that go out by e-mail, and the account that sends them."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import identifiers
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.documents import Series
from ewdesk.domain.letters.letter import Blanks, Block, ReplyCard


class MailState(StrEnum):
    WAITING = "waiting"
    UNKNOWN = "unknown"  # stored before each attempt, so that one that is cut short stays so
    FAILED = "failed"
    SENT = "sent"
    SAVED = "saved"  # as a file for a mail program
    CLOSED = "closed"  # paper or a new attempt has taken its place


MAIL_STATES = {
    MailState.WAITING: "wartet",
    MailState.UNKNOWN: "Ausgang unklar",
    MailState.FAILED: "nicht zustellbar",
    MailState.SENT: "gesendet",
    MailState.SAVED: "als Datei gespeichert",
    MailState.CLOSED: "abgeschlossen",
}
OPEN = (MailState.WAITING, MailState.UNKNOWN, MailState.FAILED)
# The Ankündigung goes by letter, § 41f (5) EnWG. For the others, receipt may have to be proved,
# or the customer has no power to read an e-mail with.
ON_PAPER_TOO = frozenset(
    {
        "ankuendigung",
        "androhung",
        "gesperrt",
        "sperrung_diebstahl",
        "kuendigung_androhung",
        "fristlose_kuendigung",
    }
)
# All that is held on a person is too much for an open e-mail, unless they ask for it that way.
ONLY_ON_REQUEST = frozenset({"auskunft"})
# Choosing e-mail for one's bills is no consent to advertising by e-mail, § 7 (2) UWG.
NEVER_MAILED = frozenset({"werbung"})


class Mail(Struct, frozen=True, kw_only=True):
    """It goes to the address that the partner has when it is sent.

    `day`, `address` and `result` are those of the last attempt. One that a clerk has queued
    `by_hand` goes out even if the partner has not chosen e-mail.
    """

    id: int = 0
    document_id: int
    state: MailState = MailState.WAITING
    replaces_paper: bool
    by_hand: bool = False
    day: date | None = None
    address: str = ""
    result: str = ""


class Encryption(StrEnum):
    STARTTLS = "starttls"
    TLS = "tls"


class MailAccount(Struct, frozen=True, kw_only=True):
    """Without a `host`, mails are saved as files. `certificate` is an own authority's, as PEM."""

    sender: str = ""
    host: str = ""
    port: int = 587
    encryption: Encryption = Encryption.STARTTLS
    user: str = ""
    certificate: str = ""


def needs_paper(series: Series, kind: str, blocks: Sequence[Block]) -> bool:
    """A receipt is handed over, and a form is filled in or signed."""
    to_sign = any(isinstance(block, Blanks | ReplyCard) for block in blocks)
    return series is Series.RECEIPT or kind in ON_PAPER_TOO or to_sign


def check_account(account: MailAccount) -> Iterator[Problem]:
    if not account.sender:
        yield Problem("Die Absenderadresse fehlt.", "sender")
    yield from identifiers.faults(
        sender=(identifiers.email_fault, account.sender),
        host=(identifiers.host_fault, account.host),
    )
    if not 0 < account.port < 65536:
        yield Problem("Der Port liegt zwischen 1 und 65535. Üblich sind 587 und 465.", "port")
