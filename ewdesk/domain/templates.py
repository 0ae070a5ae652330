"""Letter texts with placeholders. Filling one in never runs code.

A text has paragraphs between empty lines. `{name}` stands for a value, a line `[[name]]` for a
part that the program supplies, `# ` starts a heading and `- ` an item of a list.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from ewdesk.domain.letter import Block, Bullets, Closing, Heading, Text

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PART = re.compile(r"\[\[(\w+)\]\]")

Parts = Mapping[str, Sequence[Block]]


class Template(Struct, frozen=True, kw_only=True):
    """`notices` are fixed texts, which the body and each other place like parts."""

    title: str
    subject: str
    body: str
    notices: dict[str, str] = {}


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
                yield Bullets(tuple(fill(" ".join(item.split()), values) for item in items))
            elif paragraph and (filled := fill(paragraph, values).strip()):
                yield Text(filled)

    return tuple(blocks(template.body))
