"""What keeps the code easy to find one's way in, beyond what the linters hold."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import ewdesk
from ewdesk.domain.letters.kinds import Audience, Channel, DocumentKind, Series
from ewdesk.domain.tariffs.units import UNITS, Unit
from ewdesk.formats.letters.letter_texts import letter_texts

PACKAGE = Path(ewdesk.__file__).parent
ROOT = Path(__file__).parents[2]


def nodes(folder):
    return [(f, n) for f in folder.rglob("*.py") for n in ast.walk(ast.parse(f.read_bytes()))]


def test_no_two_classes_share_a_name():
    names = Counter(n.name for _, n in nodes(PACKAGE) if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_action_touches_a_column():
    found = nodes(PACKAGE / "actions")
    assert [f for f, n in found if isinstance(n, ast.Attribute) and n.attr == "c"] == []


def test_each_unit_has_its_row():
    assert set(UNITS) == set(Unit)


def test_each_letter_text_is_a_kind_of_document_or_part_of_one():
    parts = {name for name in letter_texts() if re.match("anlage_|widerruf_|hinweis_", name)}
    assert set(letter_texts()) - parts - set(DocumentKind) == {
        "email",
        "storno_guthaben",
        "ende_todesfall",
    }


@pytest.mark.parametrize("kind", DocumentKind)
def test_only_customers_get_mail_and_none_gets_a_list(kind):
    assert kind.audience is Audience.CUSTOMER or kind.channel is Channel.PAPER
    assert kind.audience is not (
        Audience.CUSTOMER if kind.series is Series.LIST else Audience.HOUSE
    )


def test_the_docs_name_only_files_that_exist():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"`(\w+/[\w/]+\.(?:py|toml))`", text))
    assert (
        named and [n for n in named if not (ROOT / n).exists() and not (PACKAGE / n).exists()] == []
    )
