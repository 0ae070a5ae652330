"""Separates the payer's own words from the references that banks pack around them."""

import re

from ewdesk.formats.payments.bank.values import tidy

# DFÜ-Abkommen, Anlage 3: the SEPA fields within a Verwendungszweck.
_TAGS = "EREF|KREF|MREF|CRED|DEBT|COAM|OAMT|SVWZ|ABWA|ABWE|PURP|IBAN|BIC|SQTP|ORCR|ORMR|DDAT|RTRN"
_TAG = re.compile(rf"({_TAGS})\+")
# What Atruvia, Commerzbank and ING append to the text instead.
_LABELS = {
    **{tag: tag for tag in ("EREF", "KREF", "MREF", "CRED", "IBAN", "BIC", "ABWA", "ABWE")},
    "END-TO-END-REF.": "EREF",
    "KUNDENREFERENZ": "KREF",
    "MANDATSREF": "MREF",
    "GLÄUBIGER-ID": "CRED",
    "GLAEUBIGER-ID": "CRED",
}
_LABEL = re.compile(rf"(?<![^\s])({'|'.join(map(re.escape, _LABELS))}):", re.IGNORECASE)
# Only a name may have blanks. Elsewhere further words are the payer's, and stay in the text.
_NAMES = frozenset({"ABWA", "ABWE"})
_SCHEME = re.compile(r"\sSEPA-(?:BASIS|FIRMEN)LASTSCHRIFT(?: \w+)?$")


def split_purpose(purpose: str) -> tuple[str, dict[str, str]]:
    """The text, and the other fields by their tag.

    A line break stands for a gap that separates words but does not interrupt a reference.
    """
    lead, *tagged = _TAG.split(purpose)
    words, fields = [lead], {}
    for tag, value in zip(tagged[::2], tagged[1::2], strict=True):
        if tag == "SVWZ":
            words.append(value)
        else:
            fields[tag] = tidy(value.replace("\n", " " if tag in _NAMES else ""))
    text, labelled = _split_labels(" ".join(words).rstrip())
    return tidy(text), labelled | fields


def _split_labels(text: str) -> tuple[str, dict[str, str]]:
    if ":" not in text:
        return text, {}
    lead, *labelled = _LABEL.split(_SCHEME.sub("", text))
    words, fields = [lead], {}
    for label, value in zip(labelled[::2], labelled[1::2], strict=True):
        tag = _LABELS.get(label.upper(), "")
        first, _, rest = tidy(value.replace("\n", "")).partition(" ")
        fields[tag] = first
        if label.upper() == "KUNDENREFERENZ" and not labelled[0].upper().startswith("END"):
            words += [f"{label}:", value]
        elif tag not in _NAMES:
            words.append(rest)
    return " ".join(words), fields
