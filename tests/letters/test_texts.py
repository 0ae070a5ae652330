"""The shipped texts, side by side."""

import re
from collections import defaultdict
from datetime import date

import pytest
from msgspec.structs import replace

from ewdesk.documents.letters.letter import render_letter
from ewdesk.domain.letters.letter import Highlight, Letter, Recipient
from ewdesk.domain.letters.templates import PART, check_text, compose, fill
from ewdesk.formats.letters.letter_texts import letter_texts
from tests.support import pdf as reading
from tests.support.builders import LONG_NAME, long_winded_sender

HOUSE_STYLE = {
    r"\bbinnen\b": "innerhalb",
    r"\bSperrung\b": "Sperre",
    r"MaLo": "Marktlokations-ID",
    r"an \{werk_anschrift\}": "the address with the utility's name",
    r"§\S|Absatz": "§ 41 Abs. 5",
    r"\bEUR\b": "€",
}


def words_of(text):
    return " ".join((text.subject, text.body, *text.notices.values()))


@pytest.mark.parametrize("kind", letter_texts())
def test_a_text_is_printed_whole_with_the_longest_names(kind):
    text, values = letter_texts()[kind], defaultdict(lambda: LONG_NAME)
    names = set(PART.findall(words_of(text))) - text.notices.keys()
    letter = Letter(
        subject=fill(text.subject, values),
        day=date(2026, 1, 12),
        blocks=compose(text, values, {name: [Highlight(name)] for name in names}),
        recipient=Recipient((LONG_NAME, LONG_NAME, "83999 Seetal"), f"Guten Tag {LONG_NAME},"),
        number="B2026-00001",
    )
    pdf = render_letter(letter, long_winded_sender())
    assert reading.layout_faults(pdf) == []
    assert not re.search(r"[{}\[\]#\ufffd]", reading.text(pdf))
    assert not any(check_text(text, text))


def test_all_texts_use_the_same_words():
    assert [
        (kind, better)
        for kind, text in letter_texts().items()
        for pattern, better in HOUSE_STYLE.items()
        if re.search(pattern, words_of(text))
    ] == []


@pytest.mark.parametrize("kind", ["auskunft", "dynamischer_tarif", "email"])
def test_a_text_that_belongs_to_no_contract_cannot_name_one(kind):
    text = letter_texts()[kind]
    (problem,) = check_text(replace(text, body=text.body + "{vertrag}"), text)
    assert "{vertrag} gibt es in diesem Brief nicht" in problem.reason
