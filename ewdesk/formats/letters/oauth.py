"""Signing in to Microsoft 365 as an application: OAuth 2.0 client credentials, RFC 6749 § 4.4."""

import json
import re
import ssl
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import urlopen

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.mail import MailAccount

AUTHORITY = "https://login.microsoftonline.com"
SCOPE = "https://outlook.office365.com/.default"
PATIENCE_SECONDS = 30
_LARGEST_ANSWER = 100_000


def access_token(account: MailAccount, secret: str) -> str:
    form = {
        "grant_type": "client_credentials",
        "client_id": account.application,
        "client_secret": secret,
        "scope": SCOPE,
    }
    url = f"{AUTHORITY}/{account.tenant}/oauth2/v2.0/token"
    context = ssl.create_default_context(cadata=account.certificate or None)
    try:
        with urlopen(url, urlencode(form).encode(), PATIENCE_SECONDS, context=context) as answer:
            return str(json.loads(answer.read(_LARGEST_ANSWER))["access_token"])
    except HTTPError as error:
        code = re.search(rb"AADSTS\d+", error.read(_LARGEST_ANSWER))
        raise Refused(
            f"Microsoft lehnt die Anmeldung ab ({code[0].decode() if code else error.code}). Bitte "
            "Verzeichnis-ID, Anwendungs-ID und den geheimen Schlüssel prüfen; er läuft nach "
            "einiger Zeit ab."
        ) from None
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        raise Refused(
            "Die Anmeldung bei Microsoft ist nicht erreichbar. Bitte die Netzverbindung prüfen."
        ) from None
