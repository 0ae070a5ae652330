"""Documents that go out by e-mail, and the account that sends them."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from itertools import islice, takewhile

from msgspec import Struct

from ewdesk.domain.base import identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.kinds import Channel, DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Highlight, NewPage, Prose, ReplyCard

MOST_SENTENCES = 3
_DAY = re.compile(r"\d\d\.\d\d\.\d{4}")
_SENTENCE_END = re.compile(r"(?<=[.:]) (?=[A-ZÄÖÜ])")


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
GONE = (MailState.SENT, MailState.SAVED, MailState.UNKNOWN)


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
    gist: str = ""  # the amount and the day that the document names


class Encryption(StrEnum):
    STARTTLS = "starttls"
    TLS = "tls"


class MailAccount(Struct, frozen=True, kw_only=True):
    """The sending account. With no `host`, mails become files. `certificate` is an own CA's PEM.

    With a `tenant` of Microsoft 365 it signs in by OAuth, and the password is the `application`'s.
    """

    sender: str = ""
    host: str = ""
    port: int = 587
    encryption: Encryption = Encryption.STARTTLS
    user: str = ""
    certificate: str = ""
    per_minute: int = 30  # what Microsoft 365 takes
    tenant: str = ""
    application: str = ""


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
    if account.per_minute < 1:
        yield Problem("Bitte mindestens eine E-Mail je Minute erlauben.", "per_minute")
    for field in ("tenant", "application") if account.tenant or account.application else ():
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]*", getattr(account, field)):
            yield Problem("Bitte die ID aus der App-Registrierung bei Microsoft eintragen.", field)
    if account.tenant and not account.user:
        yield Problem("Bitte das Postfach angeben, aus dem gesendet wird.", "user")


def gist_of(blocks: Sequence[Block]) -> str:
    """The sentences before any enclosure that name an amount and its day, or stand in a box."""
    found: list[str] = []
    for block in takewhile(lambda block: not isinstance(block, NewPage), blocks):
        if isinstance(block, Highlight | Prose):
            boxed = [block.title] if isinstance(block, Highlight) and "€" in block.title else []
            sentences = _SENTENCE_END.split(block.text)
            found += (*boxed, *(each for each in sentences if "€" in each and _DAY.search(each)))
    named = (f"{each[0].upper()}{each[1:].rstrip('.:')}." for each in dict.fromkeys(found))
    return " ".join(islice(named, MOST_SENTENCES))
