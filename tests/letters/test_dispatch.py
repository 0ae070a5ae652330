"""What leaves the house, in which envelope, and what follows from its day."""

import json
from pathlib import Path

import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtPrintSupport import QPrinter

from ewdesk.actions.app import today
from ewdesk.actions.letters import dispatch, outbox, print_batches
from ewdesk.actions.payments import account_statement
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.letters.batches import Finish, Piece, inserter_marks, pile_up, postcode
from ewdesk.domain.letters.documents import Tray
from tests.billing.einvoices.spread import change_partner
from tests.payments.bank import Bank
from tests.support import pdf
from tests.support.werk import day


def statement(werk, contract):
    return account_statement.print_statement(werk.office, contract.id, werk.office.today)


def tasks(werk):
    return [task.text for task in today.tasks(werk.office)]


def living_in(werk, postcode, **more):
    contract = werk.contract()
    address = Address(street="Weg", house_number="1", postcode=postcode, city="Ort", **more)
    change_partner(werk, contract, address=address)
    return contract


def files_of(werk, batch):
    return list(print_batches.print_files(werk.office, batch))


def is_dark(content, page, across, down):
    """At so many millimetres from the top left corner."""
    picture = pypdfium2.PdfDocument(content)[page].render(scale=10 / pdf.MM).to_pil()
    return picture.convert("L").getpixel((round(across * 10), round(down * 10))) < 100


def test_a_batch_is_split_by_sheets_sorted_by_postcode_and_has_one_envelope_each(werk):
    south, north, twice = (living_in(werk, code) for code in ("83000", "20095", "50667"))
    abroad = living_in(werk, "6020", country="Österreich")
    ids = [statement(werk, each).id for each in (twice, south, abroad, north, twice)]
    batch = print_batches.make_batch(werk.office, Finish())
    assert [(str(pile), pile.envelopes) for pile in batch.piles] == [
        ("1 Blatt, Standardbrief", ((ids[3],), (ids[1],))),
        ("2 Blatt, Standardbrief", ((ids[0], ids[4]),)),
        ("1 Blatt, Standardbrief Ausland", ((ids[2],),)),
    ]
    assert [(file.letters, len(pdf.pages(file.pdf))) for file in files_of(werk, batch)] == [
        (2, 4),
        (2, 4),
        (1, 2),
    ]
    assert "50667 Ort B2026-00001, B2026-00005" in pdf.text(
        print_batches.manifest(werk.office, batch)
    )


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 7)), max_size=30), st.booleans())
def test_each_letter_lies_in_one_envelope_with_its_recipient_s_others(letters, duplex):
    finish = Finish(duplex=duplex)
    pieces = [
        Piece(n, who, (f"{90 - who}000 Ort",), pages) for n, (who, pages) in enumerate(letters)
    ]
    piles = list(pile_up(pieces, finish))
    assert sorted(key for pile in piles for key in pile.documents) == list(range(len(pieces)))
    assert sum(len(pile.envelopes) for pile in piles) == len({who for who, _ in letters})
    for pile in piles:
        assert all(
            sum(finish.sheets(pieces[k].pages) for k in e) == pile.sheets for e in pile.envelopes
        )
        codes = [postcode(pieces[envelope[0]].address) for envelope in pile.envelopes]
        assert codes == sorted(codes)


@given(st.integers(1, 99), st.booleans())
def test_the_marks_have_even_parity(sheet, last):
    bars = inserter_marks(sheet, last=last)
    assert (sum(bars) % 2, bars[1]) == (0, last)


def test_marks_close_an_envelope_and_stationery_loses_the_letterhead(werk):
    contract = werk.contract()
    statement(werk, contract), statement(werk, contract)
    batch = print_batches.make_batch(werk.office, Finish(duplex=False, marks=True, letterhead=True))
    (file,) = files_of(werk, batch)
    assert [is_dark(file.pdf, page, 12, 165.2) for page in (0, 1)] == [True, True]
    assert [is_dark(file.pdf, page, 12, 169.4) for page in (0, 1)] == [False, True]
    rule = [is_dark(content, 0, 100, 36.5) for content in (outbox.pdf_of(werk.office, 1), file.pdf)]
    assert rule == [True, False]


def test_a_saved_batch_is_in_the_house_until_it_is_posted(werk):
    werk.office.lenient = False
    contract = werk.contract()
    werk.bill(contract, 3000)
    batch = print_batches.make_batch(werk.office, Finish())
    print_batches.save_batch(werk.office, batch, werk.folder / "post")
    assert print_batches.make_batch(werk.office, Finish()) is None
    assert "Stapel 1 zur Post geben und das vermerken" in tasks(werk)
    assert not werk.account(contract, "2026-02-10").overdue()
    assert print_batches.post_batch(werk.office, batch, day("2026-01-28")) == 1
    assert [part.due for part in werk.account(contract).parts()][-1] == day("2026-02-17")
    assert len(files_of(werk, batch)) == 1
    print_batches.dissolve(werk.office, batch)
    assert outbox.count_in(werk.office, Tray.POST) == 1


def test_a_reprint_leaves_out_what_was_withdrawn(werk):
    contract = werk.contract()
    statement(werk, contract)
    werk.bill(contract, 3000)
    batch = print_batches.make_batch(werk.office, Finish())
    werk.storno(contract)
    (file,) = files_of(werk, batch)
    assert (file.name, file.letters) == ("Stapel 1 Teil 1 (1 Blatt, Standardbrief).pdf", 1)
    assert print_batches.post_batch(werk.office, batch) == 1
    assert outbox.count_in(werk.office, Tray.WAITING) == 0


def test_a_storno_goes_out_if_its_bill_has_or_a_later_letter_counts_on_it(werk):
    werk.office.lenient = False
    sent, counted, unseen = werk.contracts(3)
    werk.bill(sent, 3000)
    werk.post()
    for contract in (counted, unseen):
        werk.bill(contract, 3000)
    later = statement(werk, counted)
    stornos = [werk.storno(contract) for contract in (sent, counted, unseen)]
    assert outbox.document_ids(werk.office, Tray.POST) == [later.id, stornos[0].id, stornos[1].id]
    assert "noch nicht an Sie versandt" in werk.text(stornos[1])
    assert ["ersetzt" in werk.text(werk.bill(c)) for c in (sent, unseen)] == [True, False]
    with pytest.raises(Refused, match="zurückgenommen"):
        dispatch.queue_again(werk.office, [stornos[2].id])


def test_post_leaves_the_house_s_papers_at_home(werk, capsys):
    contract = werk.contract("2026-01-01", abschlag=100, mandate=True)
    statement(werk, contract)
    Bank(werk).debit("2026-01-15", on="2026-01-12")
    call = [
        "--db",
        werk.address,
        "--date",
        "2026-01-12",
        "--json",
        "post",
        "--out",
        str(werk.folder / "post"),
    ]
    assert main(call) == 0
    answer = json.loads(capsys.readouterr().out)
    (file,) = answer["files"]
    assert (answer["letters"], file["letters"]) == (1, 1)
    assert "Begleitzettel" not in pdf.text(Path(file["pdf"]).read_bytes())
    assert outbox.count_in(werk.office, Tray.HOUSE) == 1
    assert not [text for text in tasks(werk) if "drucken" in text]


def test_the_window_prints_a_batch_and_asks_when_it_went(werk, clerk):
    statement(werk, werk.contract())
    clerk.go("Postausgang")
    clerk.press("Stapel drucken")
    printed = clerk.will_choose(werk.folder / "drucker.pdf")
    clerk.submit(duplex=False)
    assert len(pdf.pages(printed.read_bytes())) == 1
    clerk.escape()
    assert clerk.cells("Stand") == ["noch im Haus"]
    clerk.press("Verzeichnis")
    assert "Erika Mustermann, Seeweg 1" in clerk.pdf_text()
    clerk.escape()
    clerk.press("Zur Post gegeben")
    clerk.submit()
    assert clerk.cells("Stand") == ["zur Post am 12.01.2026"]
    clerk.tab("Archiv")
    assert clerk.cells("Versand") == ["versandt 12.01.2026"]


def test_a_failed_page_marks_nothing(werk, clerk, monkeypatch):
    werk.bill(werk.contract(), 3000)
    monkeypatch.setattr(QPrinter, "newPage", lambda _: False)
    clerk.go("Postausgang")
    clerk.will_choose(werk.folder / "drucker.pdf")
    clerk.press("Drucken")
    assert "nichts ist als versandt vermerkt" in clerk.sees()
    assert outbox.count_in(werk.office, Tray.POST) == 1
