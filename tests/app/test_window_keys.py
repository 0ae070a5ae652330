import gc
import re
import threading
from pathlib import Path

from PySide6.QtWidgets import QApplication, QTextBrowser

import ewdesk
from ewdesk import paths
from ewdesk.gui.app.pages import PAGES
from tests.payments.bank import Bank
from tests.support.bank_files import transfer
from tests.support.clerk import plain
from tests.support.werk import IBAN


def tab_to(clerk, wanted):
    """What the focus passes on its way."""
    passed = []
    while clerk.focused() != wanted:
        assert len(passed) < 40, passed
        passed.append(clerk.focused())
        clerk.key("Tab")
    return passed


def test_enter_on_abbrechen_books_nothing(werk, clerk):
    contract = werk.contract()
    clerk.open_customer("V0001")
    clerk.key("F3")
    clerk.type(amount="50")
    tab_to(clerk, "Abbrechen")
    clerk.enter()
    assert not clerk.dialog
    assert werk.balance(contract) == 0


def test_tab_leads_through_a_run_from_top_to_bottom(werk, clerk):
    werk.read(werk.contract(), "2025-12-31", 4000)
    clerk.go("Abrechnung")
    tab_to(clerk, "regular")
    assert tab_to(clerk, "Entwurf rechnen") == ["regular", "tariff", "estimate"]
    clerk.enter()
    assert tab_to(clerk, "Rechnungen stellen")[-3:] == ["Zum Kunden", "Exportieren", "Rechnungen"]


def test_a_page_s_key_rests_while_another_is_on_view(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.go("Ablesung", "Auffällige")
    clerk.go("Tarife")
    clerk.key("F2")
    assert not clerk.dialog


def test_garbage_is_not_collected_on_a_job_s_thread(clerk):
    threads = set()

    def watch(*_):
        threads.add(threading.current_thread())

    gc.callbacks.append(watch)
    try:
        clerk.window.shell.work("Arbeit", lambda _: [[] for _ in range(50_000)], len)
        clerk.wait()
    finally:
        gc.callbacks.remove(watch)
    assert threads <= {threading.main_thread()}
    assert gc.isenabled()


def test_f1_opens_the_handbook_at_each_page(clerk):
    for title in PAGES.values():
        clerk.go(title)
        clerk.key("F1")
        (chapter,) = (b for b in clerk.window.findChildren(QTextBrowser) if b.isVisible())
        assert chapter.toPlainText().startswith(f"{title}\n")


def test_f1_follows_the_customer_s_tab(werk, clerk):
    werk.contract()
    for tab, title in (("Sperrung", "Mahnwesen"), ("Stammdaten", "Kunden")):
        clerk.open_customer("V0001", tab)
        clerk.key("F1")
        (chapter,) = (b for b in clerk.window.findChildren(QTextBrowser) if b.isVisible())
        assert chapter.toPlainText().startswith(f"{title}\n")


def test_f1_works_inside_a_dialog(clerk):
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.key("F1")
    (chapter,) = (b for b in clerk.dialog.findChildren(QTextBrowser) if b.isVisible())
    assert chapter.toPlainText().startswith("Kunden\n")


def test_the_handbook_quotes_only_what_the_program_says():
    sources = [
        *paths.UI.glob("*.ui"),
        *Path(ewdesk.__file__).parent.rglob("*.py"),
        paths.RESOURCES / "concerns.toml",
    ]
    said = " ".join(file.read_text("utf-8") for file in sources)
    chapters = (file.read_text("utf-8") for file in (paths.RESOURCES / "handbook").glob("*.md"))
    quoted = re.findall("„(.+?)“", plain(" ".join(chapters)))
    assert [name for way in quoted for name in way.split(" › ") if name not in said] == []


def test_a_function_key_works_wherever_the_focus_is(werk, clerk):
    werk.bill(werk.contract(), 3000)
    Bank(werk).statement(transfer(10, text="Strom", name="Oma"))
    clerk.open_customer("V0001")
    clerk.key("Ctrl+K")
    clerk.key("F6")
    assert "Jahresrechnung" in clerk.pdf_text()
    clerk.escape()
    clerk.go("Zahlungen", "Zu klären")
    clerk.key("Ctrl+F")
    clerk.key("Del")
    assert not clerk.dialog
    clerk.key("Ctrl+T")
    assert "ufteilen" in clerk.dialog.windowTitle()
    clerk.escape()
    QApplication.focusWidget().clearFocus()
    clerk.key("Ctrl+K")
    assert clerk.focused() == "search"


def test_a_page_s_key_puts_the_focus_where_the_work_begins(clerk):
    for key, start in (("Ctrl+2", "Kunden"), ("Ctrl+7", "Entwurf rechnen"), ("Ctrl+1", "Aufgaben")):
        clerk.key(key)
        assert clerk.focused() == start


def test_the_keypad_s_enter_ends_a_long_text_too(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.concern("Beschwerde")
    assert clerk.focused() == "subject"
    clerk.type(subject="Zu teuer", text="Viel zu teuer.")
    clerk.key("Ctrl+Enter")
    assert not clerk.dialog


def test_tab_finds_its_way_out_of_every_tab(werk, clerk):
    werk.contract()
    for tab in ("Konto", "Stammdaten"):
        clerk.open_customer("V0001", tab)
        assert "search" in tab_to(clerk, "Zählerstand")
    clerk.go("Einstellungen", "Werk")
    assert "Speichern" not in tab_to(clerk, "street")
    assert "Speichern" in tab_to(clerk, "search")


def test_a_function_key_during_a_search_is_for_the_hit_and_never_for_the_last_customer(werk, clerk):
    first, second = werk.contract(name="Adler"), werk.contract(name="Berg")
    clerk.open_customer("Adler")
    assert not clerk.search("Bwrg")
    clerk.enter()
    clerk.key("F3")
    assert not clerk.dialog
    clerk.search("Berg")
    clerk.key("F3")
    clerk.submit(amount="50")
    assert (werk.balance(first), werk.balance(second)) == (0, -50)


def test_one_stray_esc_does_not_discard_much_input(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.key("Ctrl+N")
    clerk.type(name="Huber", street="Seeweg", house_number="4", phone="089 1")
    clerk.escape()
    assert "Noch einmal Esc" in clerk.sees()
    clerk.type(first_name="Max")
    clerk.escape()
    assert clerk.value("name") == "Huber"
    clerk.escape()
    assert not clerk.dialog
    clerk.key("F3")
    clerk.type(amount="50")
    clerk.escape()
    assert not clerk.dialog


def test_the_search_opens_a_new_mandate(werk, clerk):
    contract = werk.contract()
    clerk.open_customer("V0001")
    clerk.open_customer("Neues Mandat")
    clerk.enter()
    clerk.submit(iban=IBAN)
    assert werk.supply(contract).mandate.iban == IBAN
