"""A real SMTP server on loopback, with a certificate of its own."""

import asyncio
import base64
import email
import email.policy
import ipaddress
import json
import socket
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from ewdesk.domain.letters.mail import Encryption, MailAccount

HOST, USER, PASSWORD = "127.0.0.1", "werk", "geheim 123"
TOKEN = "eyJ0.test"


def parsed(data):
    return email.message_from_bytes(data, policy=email.policy.default)


def attachments(message):
    return {part.get_filename(): part.get_content() for part in message.iter_attachments()}


def write_certificate(path, address):
    """The file also holds the private key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=Testserver"), timedelta(days=1)
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(certificate.public_bytes(pem) + private)
    return certificate.public_bytes(pem).decode()


class MailServer:
    """`refusals` answers recipients. `after_data` may be "drop", "hang" or an answer."""

    def __init__(self, folder):
        self.pem = folder / "server.pem"
        self.received, self.refusals, self.after_data = [], {}, "250 OK"
        self.password, self.logins = PASSWORD, 0
        self.has_data, self._controller = threading.Event(), None

    def start(self, encryption=Encryption.STARTTLS, certified=HOST, **options):
        """The account that fits. Without `encryption`, the server offers none."""
        certificate = write_certificate(self.pem, certified)
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(self.pem)
        with socket.create_server((HOST, 0)) as probe:
            port = probe.getsockname()[1]
        options |= {
            Encryption.STARTTLS: {"tls_context": context, "auth_required": True},
            Encryption.TLS: {"ssl_context": context, "auth_require_tls": False},
            None: {"auth_require_tls": False},
        }[encryption]
        self._controller = Controller(
            self, HOST, port, server_hostname="test", authenticator=self._log_in, **options
        )
        self._controller.start()
        return MailAccount(
            sender="rechnung@stadtwerke.example",
            host=HOST,
            port=port,
            encryption=encryption or Encryption.STARTTLS,
            user=USER,
            certificate=certificate,
        )

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    @property
    def recipients(self):
        return [message["To"] for message in self.received]

    def _log_in(self, server, session, envelope, mechanism, data):
        self.logins += 1
        fits = (data.login, data.password) == (USER.encode(), self.password.encode())
        return AuthResult(success=fits, handled=False)

    async def auth_XOAUTH2(self, server, arguments):
        given = base64.b64decode(arguments[1]).decode()
        return AuthResult(
            success=given == f"user={USER}\x01auth=Bearer {TOKEN}\x01\x01", handled=False
        )

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.refusals.get(address) == "drop":
            server.transport.abort()
        envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if not self.after_data.startswith(("4", "5")):
            self.received.append(parsed(envelope.content))
        self.has_data.set()
        if self.after_data == "drop":
            server.transport.abort()
        elif self.after_data == "hang":
            await asyncio.sleep(60)
        return self.after_data


class _Tokens(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        fits = (self.path, form["client_secret"]) == ("/werk.example/oauth2/v2.0/token", [PASSWORD])
        answer = {"access_token": TOKEN} if fits else {"error_description": "AADSTS7000215: no"}
        self.send_response(200 if fits else 401)
        self.send_header("Content-Length", len(body := json.dumps(answer).encode()))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def token_service(pem):
    """A stand-in for Microsoft's, on loopback. Yields its address."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(pem)
    with HTTPServer((HOST, 0), _Tokens) as service:
        service.socket = context.wrap_socket(service.socket, server_side=True)
        threading.Thread(target=service.serve_forever, args=[0.01], daemon=True).start()
        yield f"https://{HOST}:{service.server_port}"
        service.shutdown()
