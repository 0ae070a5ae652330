from datetime import UTC, datetime, timedelta

import pytest
from msgspec.structs import replace

from ewdesk.actions.app.overview import overview
from ewdesk.actions.customers import partners
from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.letters import outbox
from ewdesk.actions.operation import backups, restoring, users
from ewdesk.actions.operation.check import check
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.payments import account_statement
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Forbidden, LoginNeeded, Role, pause_after
from ewdesk.store.base.rights import WRITABLE
from ewdesk.store.base.schema import metadata
from tests.operation.support import PASSWORD, is_private, rows
from tests.payments.bank import Bank

NEW = "ein ganz neues Passwort"
STAFF = {Role.ACCOUNTS, Role.ADMIN}


@pytest.fixture
def key(werk):
    """Anna is the administrator, and logged in."""
    return users.add_user(werk.office, "Anna", Role.ADMIN, PASSWORD).rescue_key


def allowed(action):
    try:
        action()
    except Forbidden:
        return False
    return True


@pytest.mark.parametrize("role", Role)
def test_each_role_does_its_own_work_and_no_other(werk, key, role):
    office, contracts = werk.office, werk.contracts(4, abschlag=80)
    werk.contract("2026-01-01", abschlag=80, mandate=True)
    partner, file = werk.supply(contracts[0]).partner, backups.back_up(office).path
    bill = werk.bill(contracts[3], kwh=3000)
    users.add_user(office, "Bernd", role, PASSWORD)
    users.log_in(office, "Bernd", PASSWORD)
    counter = STAFF | {Role.COUNTER}
    for roles, action in (
        (set(Role), lambda: users.change_password(office, PASSWORD, NEW)),
        (counter | {Role.READER}, lambda: werk.read(contracts[0], "2025-12-31", 4000)),
        (counter | {Role.VIEWER}, lambda: werk.balance(contracts[0])),
        (counter | {Role.VIEWER}, lambda: overview(office, partner.id)),
        (counter, lambda: werk.pay(contracts[0], 50)),
        (counter, lambda: werk.contract("2026-01-01", mandate=True)),
        (counter, lambda: partners.save_partner(office, replace(partner, name="Huber"), partner)),
        (counter, lambda: werk.bill(contracts[0], estimate=True)),
        (counter, lambda: backups.back_up(office)),
        (counter | {Role.VIEWER}, lambda: outbox.pdf_of(office, bill.id)),
        (counter, lambda: account_statement.print_statement(office, contracts[0].id, office.today)),
        (STAFF, lambda: werk.storno(contracts[0])),
        (STAFF, lambda: mahnlauf.Mahnlauf().issue(office)),
        (STAFF, lambda: werk.run("2025-12-31", estimate=True)),
        (STAFF, lambda: Bank(werk).debit()),
        (STAFF, lambda: settings.save_terms(office, office.rules().terms)),
        (STAFF, lambda: backups.back_up_to(office, werk.folder / "kopie.db")),
        ({Role.ADMIN}, lambda: backups.configure(office, "", "")),
        ({Role.ADMIN}, lambda: users.add_user(office, "Clara", Role.ADMIN, PASSWORD)),
        ({Role.ADMIN}, lambda: users.reset_password(office, users.list_users(office)[0], NEW)),
        ({Role.ADMIN}, lambda: restoring.move(office, str(werk.folder / "neu.db"))),
        ({Role.ADMIN}, lambda: restoring.restore(office, file)),
    ):
        stamp = office.stamp()
        assert allowed(action) is (role in roles), action.__code__.co_firstlineno
        assert role in roles or office.stamp() == stamp


def test_only_users_and_the_audit_trail_are_left_to_the_administrator():
    """A new table needs its place in store/rights.py."""
    left = {table.name for table in {*metadata.tables.values()} - WRITABLE[Role.ACCOUNTS]}
    assert left == {"clerk", "credential", "audit", "change", "seal", "salt", "erasing"}


def test_the_command_line_logs_in_and_keeps_to_the_role(werk, key, call, monkeypatch):
    werk.contract()
    users.add_user(werk.office, "Jörg Maß", Role.READER, PASSWORD)

    def refusal(*words):
        status, answer = call(*words)
        assert status == 1
        return answer["problems"][0]["reason"]

    file = backups.back_up(werk.office).path
    assert "--user" in refusal("account", "V0001") and "--user" in refusal("restore", file)
    assert "EWDESK_PASSWORD" in refusal("--user", "Anna", "account", "V0001")
    monkeypatch.setenv("EWDESK_PASSWORD", "geraten")
    assert "stimmt nicht" in refusal("--user", "Anna", "account", "V0001")
    assert refusal("--user", "Niemand", "check") == refusal("--user", "Anna", "check")
    monkeypatch.setenv("EWDESK_PASSWORD", PASSWORD)
    assert call("--user", "anna", "pay", "V0001", "5")[0] == 0
    monkeypatch.setenv("EWDESK_USER", "jörg maß")
    readings = werk.file("r.csv", "Zählernummer;Datum;Stand", "Z0001;31.12.2025;4000")
    assert call("import", "readings", readings)[0] == 0
    for words in (["account", "V0001"], ["pay", "V0001", "5"], ["backup"], ["restore", file]):
        assert "Ablesung" in refusal(*words)
    assert "Jörg Maß" in str(rows(werk.address, leaving=())["audit"])


def test_open_windows_feel_the_first_user_and_each_change_at_once(werk):
    contract = werk.contract()
    with open_office(werk.address) as other:
        assert other.role is Role.ADMIN
        users.add_user(werk.office, "Anna", Role.ADMIN, PASSWORD)
        with pytest.raises(LoginNeeded):
            overview(other, contract.partner_id)
        bernd = users.add_user(werk.office, "Bernd", Role.ACCOUNTS, PASSWORD).user
        users.log_in(other, "Bernd", PASSWORD)
        users.change_user(werk.office, bernd, Role.VIEWER, active=True)
        assert other.role is Role.VIEWER
        users.change_user(werk.office, users.list_users(other)[1], Role.VIEWER, active=False)
        with pytest.raises(LoginNeeded):
            overview(other, contract.partner_id)
        with pytest.raises(Refused, match="gesperrt"):
            users.log_in(other, "Bernd", PASSWORD)


def test_there_is_always_an_administrator(werk):
    with pytest.raises(Refused, match="Mindestens ein"):
        users.add_user(werk.office, "Bernd", Role.COUNTER, PASSWORD)
    anna = users.add_user(werk.office, "Anna", Role.ADMIN, PASSWORD).user
    for role, active in ((Role.ACCOUNTS, True), (Role.ADMIN, False)):
        with pytest.raises(Refused, match="Mindestens ein"):
            users.change_user(werk.office, anna, role, active)
    users.add_user(werk.office, "Bernd", Role.ADMIN, PASSWORD)
    users.change_user(werk.office, anna, Role.ACCOUNTS, active=True)
    assert werk.office.role is Role.ACCOUNTS


@pytest.mark.parametrize(
    ("name", "password", "field"),
    [
        (" ANNA ", NEW, "name"),
        (" ", NEW, "name"),
        ("B", "kurz", "password"),
        ("B", "a" * 20, "password"),
    ],
)
def test_a_name_is_new_and_a_password_long(werk, key, name, password, field):
    with pytest.raises(Refused) as refusal:
        users.add_user(werk.office, name, Role.COUNTER, password)
    assert refusal.value.problems[0].field == field


def test_wrong_tries_bring_a_pause_that_outlasts_a_restart(werk, key, monkeypatch):
    stamp = werk.office.stamp()
    for _ in range(3):
        with pytest.raises(Refused, match="stimmt nicht"):
            users.log_in(werk.office, "Anna", "geraten")
    with open_office(werk.address) as again, pytest.raises(Refused, match="Sekunden warten"):
        users.log_in(again, "Anna", PASSWORD)

    class Later(datetime):
        now = staticmethod(lambda _: datetime.now(UTC) + timedelta(seconds=31))

    monkeypatch.setattr(users, "datetime", Later)
    users.log_in(werk.office, "Anna", PASSWORD)
    assert werk.office.stamp() == stamp and not check(werk.office).problems
    assert [pause_after(n).seconds for n in (2, 3, 4, 5, 999)] == [0, 30, 60, 120, 900]


def test_the_emergency_key_sets_a_new_password_once(werk, key):
    with open_office(werk.address) as office:
        next_key = users.recover(office, "Anna", key.lower().replace("-", " "), NEW)
        assert office.role is Role.ADMIN
        users.log_in(office, "Anna", NEW)
        with pytest.raises(Refused, match="stimmt nicht"):
            users.recover(office, "Anna", key, PASSWORD)
        users.add_user(office, "Bernd", Role.COUNTER, PASSWORD)
        with pytest.raises(Refused, match="stimmt nicht"):
            users.recover(office, "Bernd", "", NEW)
        users.recover(office, "Anna", next_key, PASSWORD)


def test_passwords_are_argon2_digests_and_stay_out_of_the_audit_trail(werk, key):
    users.change_password(werk.office, PASSWORD, NEW)
    found = rows(werk.address, leaving=())
    assert "$argon2id$" in str(found.pop("credential")) and "Passwort geändert" in str(found)
    assert not any(secret in str(found) for secret in ("argon2", PASSWORD, NEW, key))


@pytest.mark.sqlite
def test_files_are_their_owners_alone(werk, call):
    werk.contracts(2, mandate=True, abschlag=80)
    db, out = werk.folder / "neu" / "werk.db", werk.folder / "neu" / "pdf"
    call("move", db)
    call("bill", "--estimate", "--out", out, db=db)
    call("debit", "--due", "2026-01-30", "--out", out / "sepa.xml", db=db)
    made = list(db.parent.rglob("*"))
    assert {path.suffix for path in made} >= {".db", ".pdf", ".xml"}
    assert all(map(is_private, made))
