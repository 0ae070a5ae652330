import keyring
import pytest
from keyring.backend import KeyringBackend

from ewdesk.actions.letters.mail import mail_account, sending
from tests.letters.mail.server import PASSWORD, MailServer


class KeyStore(KeyringBackend):
    priority = 0

    def __init__(self):
        super().__init__()
        self.passwords = {}

    def set_password(self, service, username, password):
        self.passwords[service, username] = password

    def get_password(self, service, username):
        return self.passwords.get((service, username))


@pytest.fixture(autouse=True)
def key_store(monkeypatch):
    """No test touches the user's own."""
    monkeypatch.setattr(keyring.core, "_keyring_backend", store := KeyStore())
    monkeypatch.setattr(mail_account, "_remembered", {})
    monkeypatch.delenv(mail_account.PASSWORD_VARIABLE, raising=False)
    return store


@pytest.fixture
def server(tmp_path):
    yield (server := MailServer(tmp_path))
    server.stop()


@pytest.fixture
def account(werk, server):
    """Saved with its password, and its server running."""
    mail_account.save_account(werk.office, account := server.start())
    mail_account.keep_password(account, PASSWORD)
    return account


@pytest.fixture(autouse=True)
def no_long_pauses(monkeypatch):
    monkeypatch.setattr(sending, "PAUSES", ())
