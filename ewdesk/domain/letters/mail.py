"""Documents that go out by e-mail, and the account that sends them."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.kinds import Channel, DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, ReplyCard


class MailState(Labelled):
    WAITING = "waiting", "wartet"
    UNKNOWN = (
        "unknown",
        "Ausgang unklar",
    )  # stored before each attempt, so that one that is cut short stays so
    FAILED = "failed", "nicht zustellbar"
    SENT = "sent", "gesendet"
    SAVED = "saved", "als Datei gespeichert"  # as a file for a mail program
    CLOSED = "closed", "abgeschlossen"  # paper or a new attempt has taken its place


OPEN = (MailState.WAITING, MailState.UNKNOWN, MailState.FAILED)


class Mail(Struct, frozen=True, kw_only=True):
    """A document's e-mail. It goes to the address that the partner has when it is sent.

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
    """The sending account. With no `host`, mails become files. `certificate` is an own CA's PEM."""

    sender: str = ""
    host: str = ""
    port: int = 587
    encryption: Encryption = Encryption.STARTTLS
    user: str = ""
    certificate: str = ""


def needs_paper(kind: DocumentKind, blocks: Sequence[Block]) -> bool:
    """Whether it is printed even if it is mailed: by its kind, or to be filled in or signed."""
    to_sign = any(isinstance(block, Blanks | ReplyCard) for block in blocks)
    return kind.channel is Channel.PAPER_TOO or to_sign


def check_account(account: MailAccount) -> Iterator[Problem]:
    if not account.sender:
        yield Problem("Die Absenderadresse fehlt.", "sender")
    yield from identifiers.faults(
        sender=(identifiers.email_fault, account.sender),
        host=(identifiers.host_fault, account.host),
    )
    if not 0 < account.port < 65536:
        yield Problem("Der Port liegt zwischen 1 und 65535. Üblich sind 587 und 465.", "port")
