import gc
import threading

from PySide6.QtWidgets import QTextBrowser

from ewdesk import paths
from ewdesk.gui.pages import PAGES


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
    clerk.go("Ablesung")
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


def test_f1_opens_the_handbook_at_the_page(clerk):
    for name, title in PAGES.items():
        chapter = (paths.RESOURCES / "handbook" / f"{name}.md").read_text("utf-8")
        assert chapter.startswith(f"## {title}\n")
    clerk.go("Postausgang")
    clerk.key("F1")
    browser = clerk.window.findChild(QTextBrowser)
    corner = browser.viewport().rect().topLeft()
    corner.setY(8)
    assert browser.cursorForPosition(corner).block().text() == "Postausgang"


def test_tab_finds_its_way_out_of_every_tab(werk, clerk):
    werk.contract()
    for tab in ("Konto", "Stammdaten"):
        clerk.open_customer("V0001", tab)
        assert "search" in tab_to(clerk, "Zählerstand")
    clerk.go("Einstellungen", "Werk")
    assert "Speichern" not in tab_to(clerk, "street")
    assert "Speichern" in tab_to(clerk, "search")
