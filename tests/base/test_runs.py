"""The course that all runs share, shown on bills and Mahnungen."""

import json

from ewdesk.actions.base.runs import STALE, Proposal, Ticks
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.letters import bulk
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.base.runs import RunKind


def read(werk, *names):
    contracts = [werk.contract(name=name) for name in names]
    for contract in contracts:
        werk.read(contract, "2025-12-31", 4000)
    return contracts


def test_other_work_spoils_no_draft_but_a_changed_or_done_row_is_held(werk):
    same, paid, billed, other = read(werk, "Alt", "Bauer", "Conrad", "Dorn")
    draft = BillRun().draft(werk.office)
    werk.pay(other, 50)
    werk.pay(paid, 10)
    werk.bill(billed)
    outcome = BillRun().issue(werk.office, draft.rows[:3])
    assert [row.key for row in outcome.rows] == [same.id]
    held = [(held.contract_id, held.problem.reason) for held in outcome.held]
    assert held == [(paid.id, STALE.reason), (billed.id, STALE.reason)]


def test_a_tick_overrules_only_the_reason_that_the_clerk_saw():
    plain, late, lost = (
        Proposal(1, "V1", "Alt", None, wait=reason and Problem(reason))
        for reason in (None, "spät", "verloren")
    )
    ticks = Ticks()
    assert (plain in ticks, late in ticks) == (True, False)
    ticks.set(late, ticked=True)
    assert (plain in ticks, late in ticks, lost in ticks) == (True, True, False)
    ticks.set(plain, ticked=False)
    assert (plain in ticks, late in ticks) == (False, False)


def test_a_run_in_several_batches_is_one_finished_run(werk, monkeypatch):
    monkeypatch.setattr(Mahnlauf, "batch", 2)
    werk.contracts(3, abschlag=80)
    first = Mahnlauf().issue(werk.office)
    werk.go_to("2026-02-12")
    second = Mahnlauf().issue(werk.office)
    runs = bulk.finished_runs(werk.office, RunKind.MAHNUNGEN)
    assert [run.documents for run in runs] == [second.documents, first.documents]
    assert len(first.documents) == 3 and not bulk.finished_runs(werk.office, RunKind.BILLS)


def test_strict_holds_what_the_window_unticks_and_else_a_warning_names_it(werk, capsys):
    werk.bill(werk.contract(), kwh=3000)

    def dun(*options):
        status = main(["--db", werk.address, "--date", "2026-03-02", "--json", *options, "dun"])
        return status, json.loads(capsys.readouterr().out)

    status, strict = dun("--strict")
    assert (status, strict["letters"], strict["held"][0]["contract"]) == (3, [], "V0001")
    status, lenient = dun()
    assert (status, len(lenient["letters"])) == (0, 1)
    assert any("V0001" in warning for warning in lenient["warnings"])


def test_a_clerk_searches_a_draft_keeps_her_ticks_and_opens_the_run(werk, clerk):
    *_, other = read(werk, "Alt", "Bäuerle", "Conrad")
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    clerk.filter("Name oder Nummer", "bäuer")
    assert clerk.cells("Vertrag") == ["V0002"]
    clerk.press("Keine wählen")
    clerk.filter("Name oder Nummer", "")
    werk.pay(other, 50)
    clerk.press("Entwurf rechnen")
    assert "2 Rechnungen über" in clerk.sees() and "Abgewählt: 1." in clerk.sees()
    werk.contract("2026-01-01")
    clerk.press("Rechnungen stellen")
    clerk.press("2 Rechnungen stellen")
    clerk.tab("Bisherige Läufe")
    clerk.press("Öffnen")
    assert clerk.cells("Kunde") == ["Erika Alt", "Erika Conrad"]
    clerk.filter("Name oder Nummer", "conrad")
    clerk.press("PDF ansehen")
    assert "Erika Conrad" in clerk.pdf_text()


def test_a_clerk_opens_a_finished_mahnlauf(werk, clerk):
    werk.contract(abschlag=80)
    clerk.go("Mahnwesen")
    clerk.press("Entwurf rechnen")
    clerk.press("Mahnungen schreiben")
    clerk.press("1 Mahnung schreiben")
    clerk.tab("Bisherige Läufe")
    clerk.press("Öffnen")
    assert clerk.cells("Dokument") == ["Zahlungserinnerung"]
