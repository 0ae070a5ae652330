"""An e-mail as the bytes that go to a server, or into an .eml file."""

import re
from collections.abc import Mapping
from email import policy, utils
from email.headerregistry import Address
from email.message import EmailMessage

from ewdesk.domain.base.problems import Refused

_ATOM = r"[A-Za-z0-9!#$%&'*+/=^_`{|}~-]+"
_ADDRESS = re.compile(rf"{_ATOM}(\.{_ATOM})*@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+")
_LONGEST_ADDRESS = 254


def wire_address(address: str) -> str:
    """The address in ASCII, which every server takes."""
    name, _, domain = address.rpartition("@")
    try:
        plain = f"{name}@{domain.encode('idna').decode()}"
    except UnicodeError:
        plain = ""
    # Python's IDNA would turn ß into ss, which is someone else's domain.
    if "ß" in domain or len(plain) > _LONGEST_ADDRESS or not _ADDRESS.fullmatch(plain):
        raise Refused(
            f"Mit der Adresse „{address}“ kann ewdesk nicht senden. Bitte prüfen Sie sie auf "
            "Umlaute vor dem @, auf ß und auf Sonderzeichen."
        )
    return plain


def one_line(text: str) -> str:
    """The text without line breaks and control characters."""
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def _header(text: str) -> str:
    """A header's text, with nothing that reads as a line break or an encoded word."""
    return one_line(text).replace("=?", "= ?")


def write_mail(
    name: str,
    sender: str,
    recipient: str,
    *,
    subject: str,
    body: str,
    files: Mapping[str, bytes],
    draft: bool = False,
) -> bytes:
    """Write a mail with PDF or XML `files`. Outlook opens a `draft` ready to be sent."""
    message, origin = EmailMessage(policy.SMTP.clone(cte_type="7bit")), wire_address(sender)
    message["From"] = Address(_header(name), addr_spec=origin)
    message["To"] = wire_address(recipient)
    message["Subject"] = _header(subject)
    message["Date"] = utils.formatdate(localtime=True)
    message["Message-ID"] = utils.make_msgid(domain=origin.rpartition("@")[2])
    if draft:
        message["X-Unsent"] = "1"
    message.set_content(body, cte="quoted-printable")
    for filename, data in files.items():
        message.add_attachment(data, "application", filename.rpartition(".")[2], filename=filename)
    return message.as_bytes()
