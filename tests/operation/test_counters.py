"""Several clerks on one database, and moving it to a server."""

from datetime import date

import pytest
import sqlalchemy as sa
from msgspec.structs import replace

from ewdesk import paths
from ewdesk.actions.app import today
from ewdesk.actions.app.sample.history import build
from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.billing import bills
from ewdesk.actions.customers import partners
from ewdesk.actions.operation import restoring
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract
from ewdesk.store.base import database
from tests.operation.process import CONTEXT, Program
from tests.operation.support import findings, rows

ON = "--date", "2026-01-12"


def race(werk, one, other):
    """Each clerk's nth command starts at the same moment."""
    together = CONTEXT.Barrier(2)
    clerks = [
        Program(werk.address, *([*ON, *c] for c in own), together=together) for own in (one, other)
    ]
    results = [result for clerk in clerks for result in clerk.result()[0]]
    assert [answer for status, answer in results if status] == []
    assert not findings(werk.address)
    return [answer for _, answer in results]


def test_two_clerks_take_payments_for_one_contract(werk):
    contract = werk.contract(balance=500)
    answers = race(werk, [("pay", "V0001", "10")] * 10, [("pay", "V0001", "1")] * 10)
    assert werk.balance(contract) == 390 and len({answer["balance"] for answer in answers}) == 20


def test_two_clerks_start_the_same_runs(werk):
    werk.contracts(6, abschlag=80)
    werk.contracts(6, abschlag=80, mandate=True)

    def runs(name):
        file = werk.folder / name
        return ("dun",), ("bill", "--estimate"), ("debit", "--due", "2026-01-30", "--out", file)

    race(werk, runs("a.xml"), runs("b.xml"))
    found = rows(werk.address)
    assert [len(found[name]) for name in ("mahnung", "invoice", "sepa_payment")] == [6, 12, 6]
    assert len(list(werk.folder.glob("*.xml"))) == 1


def test_the_counter_works_during_a_billing_run(werk):
    contracts = werk.contracts(45, abschlag=80)
    run, paid, midway = Program(werk.address, [*ON, "bill", "--estimate"]), 0, 0
    while (billed := len(bills.list_invoices(werk.office))) < 45 and run.process.is_alive():
        werk.pay(contracts[-1], 1)
        paid, midway = paid + 1, midway + (billed > 0)
    [(status, answer)], _ = run.result()
    assert status == 0 and len(answer["invoices"]) == 45 and midway > 1
    assert werk.balance(contracts[-1]) == werk.balance(contracts[0]) - paid
    assert not findings(werk.address)


def test_changes_to_other_fields_merge_and_to_the_same_one_are_shown(werk):
    seen = werk.supply(werk.contract()).partner
    with open_office(werk.address) as other:
        partners.save_partner(werk.office, replace(seen, phone="089 1"), seen)
        partners.save_partner(other, replace(seen, name="Huber"), seen)
        with pytest.raises(Refused, match="inzwischen an anderer Stelle geändert"):
            partners.save_partner(other, replace(seen, phone="089 2"), seen)
    now = partners.partner_by_id(werk.office, seen.id)
    assert (now.name, now.phone) == ("Huber", "089 1")


def test_a_clerk_who_has_to_wait_too_long_is_told_so(werk, call, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 1)
    werk.contract()
    with werk.office.transaction("Langer Lauf"):
        assert call("account", "V0001")[0] == 0
        assert "belegt" in call("pay", "V0001", "5")[1]["problems"][0]["reason"]


def test_the_sample_moves_to_the_server_and_back(server, tmp_path, call, monkeypatch):
    file, url = paths.default_database(), server.database()
    build(file, date(2026, 1, 12), 12, lambda *_: True)
    with open_office(file) as office, office.transaction("Zweitzähler") as books:
        books.change(books.get(Contract, 1), second_to_id=12)  # refers to a later row
    before = rows(file)
    status, answer = call("move", url, db=file)
    assert status == 0 and sa.make_url(url).password not in str(answer)
    assert rows(url) == before and not findings(url)
    assert rows(paths.default_database()) == before and "://" in paths.default_database()
    assert call("bill", "--estimate", db=url)[1]["invoices"]
    after = rows(url)
    assert call("move", file, db=url)[0] == 0
    assert rows(file) == after and not findings(file) and paths.default_database() == file


def test_the_old_database_can_only_be_read_after_a_move(werk, call):
    contract, new = werk.contract(balance=50), werk.folder / "neu.db"
    with pytest.raises(Cancelled):
        restoring.move(werk.office, str(new), lambda *_: False)
    assert not new.exists() and werk.pay(contract, 5)
    assert call("move", new)[0] == 0
    with pytest.raises(Refused, match="umgezogen"):
        werk.pay(contract, 5)
    assert "umgezogen" in today.tasks(werk.office)[0].text and werk.balance(contract) == 45
    assert call("pay", "V0001", "5", db=new)[1]["balance"] == "40.00"
    werk.office.close()
    assert call("move", werk.address, db=new)[0] == 0
    assert werk.pay(contract, 5).balance == 35 and not findings(werk.address)


def test_a_move_never_lands_on_another_utility(werk, call):
    call("backup", other := werk.folder / "anderes.db")
    for target in (other, werk.address):
        assert "schon ein Werk" in call("move", target)[1]["problems"][0]["reason"]
    assert call("move", werk.file("brief.txt", "Sehr geehrte Frau " * 99))[0] == 1
    assert werk.contract()


def test_a_wrong_address_is_refused_without_showing_its_password(server, call):
    url = sa.make_url(server.database()).set(password="geheim")
    for address in (url, url.set(drivername="mysql"), url.set(database="")):
        status, answer = call("check", db=address.render_as_string(hide_password=False))
        assert status == 1 and "Bitte" in str(answer)
        assert "geheim" not in str(answer) and "fehler.log" not in str(answer)
