import sys
import threading
import time
from pathlib import Path

import pytest
import sqlalchemy as sa
from msgspec.structs import replace
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ewdesk import paths
from ewdesk.actions.customers import partners
from ewdesk.actions.operation import backups, restoring, users
from ewdesk.actions.payments import counter
from ewdesk.domain.base.users import LoginNeeded, Role
from ewdesk.gui.app.application import show_faults
from ewdesk.gui.base.dialog import MessageBox
from ewdesk.gui.operation import daily, session
from tests.operation.support import PASSWORD, damage

NEW = "ein ganz neues Passwort"


@pytest.fixture
def staff(werk):
    """Anna's emergency key."""
    werk.contract(abschlag=80, mandate=True)
    key = users.add_user(werk.office, "Anna", Role.ADMIN, PASSWORD).rescue_key
    users.add_user(werk.office, "Bernd", Role.READER, PASSWORD)
    return key


def log_in(clerk, name, password=PASSWORD):
    clerk.type(name=name, password=password)
    clerk.enter()


def until(clerk, condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.01)
    clerk.wait()


def on_view():
    return [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


def lock(clerk):
    QTest.keySequence(clerk.top.windowHandle(), "Ctrl+L")
    clerk.wait()


def test_backing_up_to_a_stick_under_a_passphrase_and_restoring(werk, clerk):
    contract, stick = werk.contract(), werk.folder / "stick"
    stick.mkdir()
    clerk.go("Einstellungen", "Sicherungen")
    clerk.press("Einrichten")
    clerk.will_choose(stick)
    clerk.press("Ordner wählen")
    clerk.type(sealed=True, password=PASSWORD, again="vertippt")
    clerk.enter()
    assert "nicht gleich" in clerk.sees()
    clerk.submit(again=PASSWORD)
    clerk.press("Jetzt sichern")
    assert clerk.cells("Anlass", "Verschlüsselt") == [("von Hand", "ja")]
    werk.pay(contract, 50)
    werk.office.close()
    clerk.will_choose(next(stick.glob("*/*.enc")))
    clerk.press("Sicherung aus Datei")
    clerk.submit(sure=True, passphrase=PASSWORD)
    assert "Der ersetzte Stand liegt in" in clerk.sees()
    clerk.enter()
    clerk.go("Einstellungen", "Sicherungen")
    assert "ersetzter Stand, ungeprüft" in clerk.cells("Anlass") and werk.balance(contract) == 0


def test_the_daily_backup_comes_by_itself_and_says_what_failed(werk, newcomer, monkeypatch):
    monkeypatch.setattr(daily, "FIRST_MS", 50)
    (stick := werk.folder / "stick").mkdir()
    backups.configure(werk.office, str(stick), None)
    stick.rmdir()
    clerk = newcomer.start(werk.address, werk.office.day)
    assert not backups.list_backups(werk.address)
    until(clerk, lambda: clerk.dialog)
    assert "Steckt der Stick?" in clerk.sees()
    clerk.enter()
    clerk.go("Einstellungen", "Sicherungen")
    assert clerk.cells("Anlass") == ["täglich"]


@pytest.mark.sqlite
@pytest.mark.parametrize("harm", ["setting", "contract", "overwritten", "deleted"])
def test_a_damaged_database_leads_from_the_start_to_restoring(werk, newcomer, harm):
    werk.contract()
    backups.back_up(werk.office)
    werk.office.close()
    if harm == "deleted":
        Path(werk.address).unlink()
    elif harm == "overwritten":
        Path(werk.address).write_bytes(b"?" * 9000)
    else:
        damage(werk.address, harm)
    clerk = newcomer.start(werk.address, werk.office.day)
    assert "lässt sich nicht öffnen" in clerk.sees()
    clerk.press("Wiederherstellen")
    clerk.submit(sure=True)
    clerk.enter()
    assert clerk.search("Mustermann")


@pytest.mark.sqlite
def test_damage_that_shows_only_after_the_login(werk, staff, newcomer):
    file = backups.back_up(werk.office).path
    werk.office.close()
    with pytest.raises(LoginNeeded):
        restoring.rescue(werk.address, file)
    damage(werk.address, "contract")
    clerk = newcomer.start(werk.address, werk.office.day)
    log_in(clerk, "Anna")
    clerk.press("Wiederherstellen")
    clerk.submit(sure=True)
    clerk.enter()
    log_in(clerk, "Anna")
    assert clerk.search("Mustermann")


def test_the_first_user_and_a_second(werk, clerk):
    lock(clerk)
    assert "braucht es einen Benutzer" in clerk.sees()
    clerk.go("Einstellungen", "Benutzer")
    clerk.press("Neuer Benutzer")
    clerk.submit(name="Anna", password=PASSWORD, again=PASSWORD)
    assert "Tresor" in clerk.sees()
    clerk.enter()
    clerk.press("Neuer Benutzer")
    clerk.submit(name="Bernd", role="Nur Lesen", password=PASSWORD, again=PASSWORD)
    clerk.select("Bernd")
    clerk.press("Passwort neu setzen")
    clerk.submit(password=NEW, again=NEW)
    clerk.press("Ändern")
    clerk.submit(role="Kundencenter")
    assert clerk.cells("Name", "Rolle") == [("Anna", "Administration"), ("Bernd", "Kundencenter")]
    assert "Anna, Administration" in clerk.sees()
    lock(clerk)
    log_in(clerk, "Bernd", NEW)
    clerk.go("Einstellungen", "Benutzer")
    clerk.press("Neuer Benutzer")
    assert "„Kundencenter“ dürfen Sie nicht" in clerk.sees()


def test_a_meter_reader_sees_the_readings_alone(werk, staff, newcomer):
    clerk = newcomer.start(werk.address, werk.office.day)
    log_in(clerk, "Bernd", "geraten")
    assert "stimmt nicht" in clerk.sees()
    log_in(clerk, "Bernd")
    assert clerk.window.page is clerk.window.pages["readings"]
    for tab in clerk.window.page.panes:
        clerk.window.go(f"readings/{tab}")
    clerk.window.shell.open_contract(1)
    clerk.window.go("payments")
    assert list(clerk.window.pages) == ["readings"] and "nicht zu Ihrer Rolle" in clerk.sees()
    assert not clerk.window.search.edit.isVisible()


def test_a_forgotten_password(werk, staff, newcomer):
    clerk = newcomer.start(werk.address, werk.office.day)
    clerk.press("Passwort vergessen")
    clerk.submit(name="Anna", key=staff, password=NEW, again=NEW)
    assert "Ihr Notfallschlüssel" in clerk.sees() and staff not in clerk.sees()
    clerk.enter()
    assert clerk.search("Mustermann")


def test_the_lock_hides_everything_and_keeps_what_was_typed(werk, staff, newcomer):
    clerk = newcomer.start(werk.address, werk.office.day)
    log_in(clerk, "Anna")
    clerk.open_customer("V0001")
    clerk.key("F3")
    clerk.type(amount="12,34")
    lock(clerk)
    assert on_view() == [clerk.window] and "Gesperrt" in clerk.sees()
    log_in(clerk, "Anna")
    assert clerk.value("amount") == "12,34"
    lock(clerk)
    log_in(clerk, "Bernd")
    assert on_view() == [clerk.window] and "Bernd, Ablesung" in clerk.sees()


def test_an_idle_window_locks_and_its_job_ends_unseen(werk, staff, newcomer, monkeypatch):
    clerk, may_end = newcomer.start(werk.address, werk.office.day), threading.Event()
    log_in(clerk, "Anna")
    window = clerk.window
    monkeypatch.setattr(session, "MINUTE_MS", 10)
    window.shell.finish()
    window.shell.work(
        "Lauf", lambda _: may_end.wait(60), lambda _: window.shell.inform("Fertig", "9 €")
    )
    until(clerk, lambda: clerk.window is not window)
    monkeypatch.setattr(session, "MINUTE_MS", 60_000)
    log_in(clerk, "Bernd")
    assert "noch eine Arbeit laufen" in clerk.sees() and not clerk.window.close()
    may_end.set()
    until(clerk, lambda: window.findChildren(MessageBox) and on_view() == [clerk.window])
    log_in(clerk, "Anna")
    assert clerk.sees() == "Fertig 9 €"


def test_a_change_made_in_another_window_is_not_overwritten(werk, clerk):
    partner = werk.supply(werk.contract()).partner
    clerk.open_customer("V0001", "Stammdaten")
    clerk.press("Kundendaten")
    partners.save_partner(werk.office, replace(partner, phone="089 111"), partner)
    clerk.type(phone="089 222")
    clerk.enter()
    assert "an anderer Stelle geändert" in clerk.sees() and clerk.value("phone") == "089 222"


def test_an_unexpected_error_gets_a_german_dialog_and_a_log(werk, clerk, home, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    show_faults(clerk.launcher)
    werk.contract()
    monkeypatch.setattr(
        counter, "take_payment", lambda *_, **__: {}["Erika " + "Mustermann".upper()]
    )
    clerk.open_customer("V0001")
    clerk.key("F3")
    clerk.type(amount="5")
    clerk.enter()
    assert "Unerwarteter Fehler" in clerk.sees() and "fehler.log" in clerk.sees()
    assert "MUSTERMANN" not in (home / "fehler.log").read_text(encoding="utf-8")


@pytest.mark.sqlite
def test_moving_to_another_file(werk, clerk):
    werk.contract()
    clerk.go("Einstellungen", "Datenbank")
    new = clerk.will_choose(werk.folder / "neu.db")
    clerk.press("In eine Datei umziehen")
    clerk.press("Umziehen")
    assert clerk.window.shell.office.database.path == new and clerk.search("Mustermann")


def test_moving_to_a_server_and_connecting_another_pc(server, werk, clerk):
    werk.contract()
    url = sa.make_url(server.database())
    facts = {"host": url.host, "port": url.port, "database": url.database}
    clerk.go("Einstellungen", "Datenbank")
    clerk.press("Auf den Server umziehen")
    clerk.type(**facts, password="vertippt")
    clerk.enter()
    assert "lehnt die Anmeldung ab" in clerk.sees()
    clerk.submit(password=url.password)
    clerk.go("Einstellungen", "Datenbank")
    assert url.database in clerk.sees() and url.password not in clerk.sees()
    clerk.press("Mit dem Server verbinden")
    clerk.submit(**facts, password=url.password)
    assert url.database in paths.default_database() and clerk.search("Mustermann")


def test_a_user_renews_password_emergency_key_and_lock(werk, staff, newcomer):
    clerk = newcomer.start(werk.address, werk.office.day)
    log_in(clerk, "Anna")
    clerk.press("Datenbank und Hilfe", "Mein Passwort")
    clerk.submit(old=PASSWORD, password=NEW, again=NEW)
    clerk.go("Einstellungen", "Benutzer")
    clerk.press("Notfallschlüssel")
    clerk.submit(password=NEW)
    assert "Tresor" in clerk.sees()
    assert staff not in clerk.sees()
    clerk.enter()
    clerk.press("Bildschirmsperre")
    clerk.submit(minutes="7")
    assert "nach 7 Minuten ohne Eingabe" in clerk.sees()
