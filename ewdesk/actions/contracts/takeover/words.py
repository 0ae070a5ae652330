"""The words of old systems in a row of the contracts table. An unknown one is asked about."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem

_NO = r"nein|n|0|falsch|keine?"
# By column: what it is called, what it may say, and the patterns for yes and no.
_WORDS = {
    "customer_kind": (
        "Die Kundenart",
        "Privat, Gewerbe",
        r"(gewerbe|firma|firmen|geschafts?)(kunde)?",
        r"(privat|haushalts?)(kunde)?",
    ),
    "mandate_state": (
        "Der Mandatsstatus",
        "aktiv, widerrufen",
        r"aktiv|gultig|erteilt|ja|j|x|1|wahr|a",
        rf"widerruf\w*|inaktiv|ungultig|gesperrt|erloschen|abgelaufen|beendet|gekundigt|storniert|{_NO}",
    ),
    "pays_by": (
        "Die Zahlweise",
        "Lastschrift, Überweisung",
        r".*(lastschrift|einzug|abbuch|sepa).*|ls",
        r"uberweis.*|selbstzahl.*|rechnung|dauerauftrag|bar\w*",
    ),
    "abschlag_cycle": (
        "Der Abschlagsturnus",
        "monatlich",
        r"monat(lich)?|mtl\.?|m|1|11|12",
        r"(?!)",
    ),
}


def says(values: Mapping[str, Any], key: str) -> bool | None:
    """None for an empty cell, or an unknown word."""
    word, (*_, yes, no) = german.folded(values.get(key, "")), _WORDS[key]
    return True if re.fullmatch(yes, word) else False if re.fullmatch(no, word) else None


def is_filled(values: Mapping[str, Any], key: str) -> bool:
    """For a column that holds a day or a reason, or else no."""
    return not re.fullmatch(rf"{_NO}|[0.]*|31\.12\.9999", german.folded(values.get(key, "")))


def unknown_words(values: Mapping[str, Any]) -> Iterator[Problem]:
    for key, (name, possible, *_) in _WORDS.items():
        if key not in values or says(values, key) is not None:
            continue
        if key != "abschlag_cycle":
            yield Problem(f"{name} „{values[key]}“ ist unbekannt. Möglich: {possible}.", key)
        elif values.get("abschlag"):
            yield Problem(
                f"Der Abschlag ist „{values[key]}“ fällig, ewdesk kennt nur monatliche. Bitte den "
                "Abschlag leer lassen, und dem Kunden danach einen neuen Plan schreiben.",
                key,
            )
