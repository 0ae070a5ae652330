from datetime import date
from decimal import Decimal
from typing import Any, get_args

import pytest
from msgspec.structs import replace

from ewdesk.documents.base.wrapping import wrap
from ewdesk.documents.letters.batches import merge
from ewdesk.documents.letters.letter import render_letter
from ewdesk.domain.letters.letter import (
    Bars,
    Blanks,
    Block,
    Bullets,
    Closing,
    Facts,
    Grid,
    Heading,
    Highlight,
    Letter,
    ListedMeter,
    NewPage,
    Prose,
    Recipient,
    ReplyCard,
    Sender,
    Transfer,
)
from ewdesk.domain.utility.utility import Letterhead, Utility
from tests.support import pdf as reading
from tests.support.builders import LONG_NAME, RECIPIENT, long_winded_sender, sender

EVERY_BLOCK: tuple[Block, ...] = (
    Prose("auf Ihrem Konto ist noch ein Betrag offen.\nSicher ist das nur ein Versehen."),
    Grid(
        ("Forderung", "fällig am", "Betrag"),
        (
            ("Abschlag November", "15.11.2025", "83,00 €"),
            ("Mahngebühr", "", "1,50 €"),
            ("Summe", "", "84,50 €"),
        ),
        "lrr",
        totals=1,
    ),
    Highlight("Bitte zahlen Sie", "Sonst entstehen Kosten.", (("Frist", "30.01.2026"),)),
    Transfer(Decimal("84.50"), "V-10234"),
    Heading("So können wir helfen"),
    Bullets(("Ratenzahlung", "Energieberatung")),
    Closing(),
    NewPage("Antwort"),
    Facts((("Vertrag", "V-10234"), ("Zähler", "Z1001"))),
    Bullets(("Ich möchte in Raten zahlen.",), boxes=True),
    ReplyCard(("Jürgen Müller-Weiß",), ("Bitte zurück an:",), "1EWA0012345678", ("HT", "NT"), 6),
    ListedMeter(("1. Seeweg 4", "Jürgen Müller-Weiß"), "4711", ("HT",), 5),
    Blanks((("Kontoinhaber", "Jürgen Müller-Weiß"), ("Ort, Datum, Unterschrift", ""))),
    Bars("Verbrauch", "kWh", (("2024", Decimal(3100)), ("2025", Decimal(3400)))),
    Prose("Kleingedrucktes", small=True),
)


def letter(*blocks: Block, **changes: Any) -> Letter:
    plain = Letter(
        subject="Zahlungserinnerung",
        day=date(2026, 1, 12),
        blocks=blocks,
        recipient=RECIPIENT,
        references=(("Kundennummer", "10234"),),
        number="B-17",
    )
    return replace(plain, **changes)


def rendered(*blocks: Block, **changes: Any) -> bytes:
    pdf = render_letter(letter(*blocks, **changes), sender())
    assert reading.layout_faults(pdf) == []
    return pdf


def test_every_block_is_printed() -> None:
    assert {type(block) for block in EVERY_BLOCK} == set(get_args(Block))
    pdf = rendered(*EVERY_BLOCK)
    first, second = reading.pages(pdf)
    assert "Briefnummer B-17 Datum 12.01.2026 Kundennummer 10234 Kundenservice" in first
    assert "Zahlungserinnerung Sehr geehrter Herr Müller-Weiß, auf Ihrem Konto" in first
    assert "Mahngebühr 1,50 € Summe 84,50 € Bitte zahlen Sie" in first
    assert "Energieberatung Mit freundlichen Grüßen Elektrizitätswerk Seetal GmbH" in first
    assert "Antwort Vertrag V-10234 Zähler Z1001 Ich möchte in Raten zahlen." in second
    assert "Verbrauch in kWh 3.100 2024 3.400 2025" in second
    assert reading.girocodes(pdf)[0][7:] == ["EUR84.50", "", "", "V-10234"]


@pytest.mark.parametrize(
    ("number", "caption"),
    [
        ("R2026-00001", "Rechnungsnummer"),
        ("Q2026-00001", "Belegnummer"),
        ("unverbindlich", "Vermerk"),
    ],
)
def test_a_number_is_named_after_its_series(number: str, caption: str) -> None:
    assert f"{caption} {number}" in reading.text(rendered(number=number))


@pytest.mark.parametrize(
    "phrase",
    [
        "089 99998 100",
        "DE02 1203 0000 0000 2020 51",
        "DE89 … 3000",
        "(§ 41b Abs. 5 EnWG)",
        "Art. 15 DSGVO",
        "83999 Seetal",
        "Seeweg 4,",
    ],
)
def test_what_is_read_as_one_stays_on_one_line(phrase: str) -> None:
    words = (
        "Telefon 089 99998 100, Konto DE02 1203 0000 0000 2020 51 oder DE89 … 3000, Seeweg 4, "
        "83999 Seetal (§ 41b Abs. 5 EnWG) und Art. 15 DSGVO."
    )
    for width in range(150, 460, 7):
        assert any(phrase in line for line in wrap(words, width, 9.5))
    assert " ".join(wrap(words, 45, 9.5)) == words


@pytest.mark.parametrize("count", range(20, 32, 2))
def test_a_last_page_has_more_than_the_close(count: int) -> None:
    rows = tuple((f"Abschlag {n}", "80,00 €") for n in range(count))
    pdf = rendered(Grid(("Posten", "Betrag"), rows, "lr"), Prose("Danke."), Closing())
    assert reading.pages(pdf)[-1].count("80,00 €") >= 5


def test_a_short_section_is_not_torn_from_its_signature() -> None:
    terms = Heading("Das gilt"), Bullets(("Eine Regel.",) * 9), Closing()
    pdf = rendered(*[Prose("Zeile")] * 19, *terms, Blanks((("Unterschrift", ""),)))
    _, second = reading.pages(pdf)
    assert "Das gilt" in second
    assert "Unterschrift" in second


def test_the_window_shows_the_address_and_nothing_else() -> None:
    assert reading.text_within(rendered(*EVERY_BLOCK), 20, 45, 110, 90) == (
        "Elektrizitätswerk Seetal GmbH · Am Mühlbach 1 · 83999 Seetal "
        "Herrn Jürgen Müller-Weiß Seeweg 4 83999 Seetal"
    )


def test_drafts_and_samples_are_marked_on_every_page() -> None:
    draft = render_letter(letter(*EVERY_BLOCK, number=""), sender(sample=True))
    assert all("ENTWURF" in page and "Muster" in page for page in reading.pages(draft))
    assert "ENTWURF" not in reading.text(rendered(*EVERY_BLOCK))


@pytest.mark.parametrize(
    "name",
    [
        "Ayşe Yılmaz",
        "Олена Шевченко",
        "Żółkiewski",
        "Παπαδόπουλος",
        "Nguyễn",
        "<b>A & B</b> :) \\(",
    ],
)
def test_names_stay_as_they_were_typed(name: str) -> None:
    pdf = rendered(Prose(name, bold=True), recipient=Recipient((name,), "Guten Tag,"))
    assert reading.text(pdf).count(name) == 2


def test_a_character_that_the_font_lacks_is_transliterated() -> None:
    pdf = rendered(Prose("Herr 王, ≤ 5 kW, Mu\u0308l\u00adler\tzwei"))
    assert "Herr Wang, <= 5 kW, Müller zwei" in reading.text(pdf)


def test_a_long_list_repeats_its_header_and_loses_no_row() -> None:
    rows = tuple(
        (f"V-{n:04}", LONG_NAME if n % 50 == 0 else "Huber", f"{n},00") for n in range(600)
    )
    grid = Grid(("Vertrag", "Kunde", "Offen"), rows, "llr", totals=1)
    pages = reading.pages(rendered(grid, recipient=None))
    assert all("Vertrag Kunde Offen V-0" in page for page in pages)
    assert [word for page in pages for word in page.split() if word.startswith("V-")] == [
        row[0] for row in rows
    ]
    assert "Am Mühlbach 1 ·" not in pages[0]


@pytest.mark.parametrize(
    "block",
    [
        Prose(LONG_NAME * 80),
        Prose("x" * 900),
        Bullets((LONG_NAME * 60,)),
        Facts(((LONG_NAME, LONG_NAME * 40),)),
        Highlight(LONG_NAME, LONG_NAME * 60),
        Grid(("Notiz", "Betrag"), ((LONG_NAME * 80, "1,00"), ("kurz",)), "l"),
        Grid(("Zählernummer",) * 14, (("1ESY1160123456",) * 14,), "lr" * 7),
        Grid(("Leer",), (), "l"),
        Blanks(((LONG_NAME, LONG_NAME),)),
        ReplyCard((LONG_NAME, LONG_NAME), (LONG_NAME,), "Ä" + LONG_NAME, ("HT", "NT"), 12),
        ListedMeter((LONG_NAME, LONG_NAME, LONG_NAME), "X" * 90, ("HT", "NT"), 12),
        Bars("Tage", "kWh", tuple((f"Tag {n}", Decimal(n * 111 - 500)) for n in range(90))),
        Bars("Nichts", "", ()),
        Bars("Null", "", (("2025", Decimal(0)),)),
        Transfer(Decimal(1), "Ж" * 200),
    ],
    ids=lambda block: type(block).__name__,
)
def test_outsize_blocks_stay_on_the_paper(block: Block) -> None:
    references = ((LONG_NAME, LONG_NAME),) * 4
    outsize = letter(block, Closing(), subject=LONG_NAME, references=references)
    pdf = render_letter(outsize, long_winded_sender())
    assert reading.layout_faults(pdf) == []
    assert "Mit freundlichen Grüßen" in reading.pages(pdf)[-1]


def test_a_utility_that_is_not_set_up_yet_gets_a_preview() -> None:
    pdf = render_letter(letter(*EVERY_BLOCK), Sender(Utility(), Letterhead()))
    assert "Summe 84,50 €" in reading.text(pdf)
    assert reading.girocodes(pdf) == []


def test_duplex_starts_each_document_on_a_new_sheet() -> None:
    one, two = rendered(Prose("kurz")), rendered(*EVERY_BLOCK)
    single, double = reading.pages(one), reading.pages(two)
    assert reading.pages(merge([one, two, one])) == [*single, *double, *single]
    assert reading.pages(merge(iter([one, two, one]), duplex=True)) == [
        *single,
        "",
        *double,
        *single,
        "",
    ]


def test_a_batch_is_the_same_each_time() -> None:
    documents = [rendered(*EVERY_BLOCK)] * 2
    assert merge(documents) == merge(documents)
    assert b"/CreationDate" not in merge(documents)
