"""Letter texts with placeholders. Filling one in never runs code.

A text has paragraphs between empty lines. `{name}` stands for a value, a line `[[name]]` for a
part that the program supplies, `# ` starts a heading and `- ` an item of a list.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from ewdesk.domain.base.problems import Problem
from ewdesk.domain.letters.letter import Block, Bullets, Closing, Heading, Prose
from ewdesk.domain.utility.utility import Utility

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PART = re.compile(r"\[\[(\w+)\]\]")

Parts = Mapping[str, Sequence[Block]]


class Template(Struct, frozen=True, kw_only=True):
    """A letter's text. `notices` are fixed texts that are placed like parts."""

    title: str
    subject: str
    body: str
    notices: dict[str, str] = {}
    lacks: tuple[str, ...] = ()  # the common placeholders and parts that it cannot have


# Every letter knows these.
COMMON = {
    "werk": "Name des Werks",
    "werk_anschrift": "Anschrift des Werks",
    "telefon": "Telefon des Werks",
    "email": "E-Mail des Werks",
    "glaeubiger_id": "Gläubiger-ID",
    "kunde": "Name des Kunden",
    "kundennummer": "Kundennummer",
    "vertrag": "Vertragsnummer",
    "lieferstelle": "Anschrift der Lieferstelle",
    "malo": "MaLo-ID",
    "tarif": "Tarif",
    "datum": "Datum des Briefs",
}
LONGEST_TEXT = 20_000
BLANK = Template(title="", subject="", body="[[gruss]]")


def own_placeholders(template: Template) -> list[str]:
    """Beside the common ones."""
    texts = " ".join((template.subject, template.body, *template.notices.values()))
    return [name for name in dict.fromkeys(PLACEHOLDER.findall(texts)) if name not in COMMON]


def check_text(edited: Template, original: Template) -> Iterator[Problem]:
    """An edit's faults: the original's parts and placeholders must stay, and no others come."""
    for field in ("title", "subject", "body"):
        text = getattr(edited, field)
        if not text.strip():
            yield Problem("Bitte ausfüllen.", field)
        if len(text) > (LONGEST_TEXT if field == "body" else 200):
            yield Problem("Der Text ist zu lang. Bitte kürzen.", field)
    known = {*COMMON, *own_placeholders(original)} - set(original.lacks)
    for field in ("subject", "body"):
        for name in sorted(set(PLACEHOLDER.findall(getattr(edited, field))) - known):
            yield Problem(f"Den Platzhalter {{{name}}} gibt es in diesem Brief nicht.", field)
    kept = set(PLACEHOLDER.findall(edited.subject + edited.body))
    for name in sorted(
        set(PLACEHOLDER.findall(original.subject + original.body)) - COMMON.keys() - kept
    ):
        yield Problem(f"Der Platzhalter {{{name}}} muss im Brief bleiben.", "body")
    parts, needed = set(PART.findall(edited.body)), set(PART.findall(original.body))
    for name in sorted(parts - needed - ({"gruss"} - set(original.lacks))):
        yield Problem(f"Den Baustein [[{name}]] gibt es in diesem Brief nicht.", "body")
    for name in sorted(needed - parts - {"gruss"}):
        yield Problem(
            f"Der Baustein [[{name}]] ist Pflicht. Sie können ihn nur verschieben.", "body"
        )


def paragraphs(text: str) -> list[Block]:
    """What a clerk has typed into a dialog, as it stands."""
    return [Prose(part.strip()) for part in re.split(r"\n\s*\n", text) if part.strip()]


def fill(text: str, values: Mapping[str, str]) -> str:
    return PLACEHOLDER.sub(lambda found: values[found[1]], text)


def compose(template: Template, values: Mapping[str, str], parts: Parts) -> tuple[Block, ...]:
    """A part that is given takes the place of a notice of the same name."""

    def blocks(text: str) -> Iterator[Block]:
        for paragraph in re.split(r"\n\s*\n", PART.sub(r"\n\n\g<0>\n\n", text).strip()):
            paragraph = paragraph.strip()
            if part := PART.fullmatch(paragraph):
                name = part[1]
                if name == "gruss":
                    yield Closing()
                else:
                    yield from parts[name] if name in parts else blocks(template.notices[name])
            elif paragraph.startswith("# "):
                heading, _, rest = paragraph[2:].partition("\n")
                yield Heading(fill(heading, values))
                yield from blocks(rest)
            elif paragraph.startswith("- "):
                items = re.split(r"\n- ", paragraph[2:])
                yield Bullets(tuple(fill(re.sub(r"[ \n]+", " ", item), values) for item in items))
            elif paragraph and (filled := fill(paragraph, values).strip()):
                yield Prose(filled)

    return tuple(blocks(template.body))


def house_values(utility: Utility) -> dict[str, str]:
    """The placeholders that name the utility."""
    return {
        "werk": utility.name,
        "werk_anschrift": f"{utility.street}, {utility.postcode} {utility.city}",
        "telefon": utility.phone,
        "email": utility.email,
    }
