"""The rarer runs, too, ask the database no more often for more contracts."""

import shutil

from msgspec.structs import replace

from ewdesk.actions.billing import abschlag_advice, grid_fees, information, storno
from ewdesk.actions.contracts import amendments
from ewdesk.actions.letters import free_letters
from ewdesk.actions.metering import campaigns, tour_return
from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.contracts.amendments import Amendment, Subject
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.templates import Template
from ewdesk.domain.tariffs.tariff import PriceKind
from tests.contracts.test_takeover import row, take_contracts, take_payments
from tests.metering.support import begin, note_down, send, send_out
from tests.support.queries import Log
from tests.support.werk import Werk, day, per_kwh, per_year

GRID_FEE = {"name": "Netzentgelt", "kind": PriceKind.NETZENTGELT}


def reading_season(werk, size, log):
    office, numbers = werk.office, range(101, 101 + size)
    with log.step("contracts"):
        take_contracts(werk, *(row(n, Tarif="durch", Abschlag=80, Saldo=10) for n in numbers))
    with log.step("payments"):
        take_payments(werk, *(f"A{n};15.06.2025;400" for n in numbers))
    campaign = begin(werk)
    with log.step("reading cards"):
        assert (
            len(send(werk, campaign, DocumentKind.ABLESEKARTE, answer_by="2025-12-22").rows) == size
        )
    with log.step("reading list"):
        campaigns.print_list(office, campaign.id, None)
    with log.step("tour out"):
        file = send_out(werk, campaign)
    for stop in range(size):
        note_down(file, stop, "2025-12-18", 3900)
    werk.go_to("2025-12-20")
    with log.step("tour back"):
        assert len(tour_return.merge(office, file.route, file.findings).entries) == size
    with log.step("contracts at risk"):
        abschlag_advice.contracts_at_risk(office)


def after_the_bills(werk, size, log, tariff):
    office, run = werk.office, werk.run(on="2026-01-12").rows[0].figures.run_id
    raised = replace(tariff, prices=(*tariff.prices, per_kwh(9, "2025-07-01", **GRID_FEE)))
    tariffs.save_tariff(office, raised, tariff)
    with log.step("grid fees"):
        approved = grid_fees.GridFeeRun().draft(office).rows
        assert len(grid_fees.GridFeeRun().issue(office, approved).rows) == size
    with log.step("Storno"):
        assert len(storno.cancel_run(office, run, "Falscher Preis").documents) == size
    change = Amendment(
        subject=Subject.PRICES,
        tariff_id=tariff.id,
        effective=day("2026-04-01"),
        text="Der Einkauf ist teurer.",
        prices=(per_kwh(20, "2026-04-01"),),
    )
    letters = amendments.AmendmentRun(amendments.plan(office, change))
    with log.step("price change"):
        assert len(letters.issue(office, letters.draft(office).rows).rows) == size
    merge = free_letters.MailMerge(text=Template(title="Fest", subject="Fest", body="Kommen Sie!"))
    with log.step("mail merge"):
        wanted = merge.draft(office).rows
        assert len(merge.issue(office, wanted).rows) == size


def information_for_a_quarter(werk, size, log):
    werk.contracts(size, "2026-01-01", information_months=3)
    werk.go_to("2026-04-02")
    with log.step("Abrechnungsinformation"):
        drafts = (
            information.InformationRun(end=day("2026-03-31"), estimate=True).draft(werk.office).rows
        )
        assert (
            len(
                information.InformationRun(end=day("2026-03-31"), estimate=True)
                .issue(werk.office, drafts)
                .rows
            )
            == size
        )


def counts(folder, size):
    werk, log = Werk(folder), Log()
    with werk.office:
        tariff = werk.tariff("durch", per_year(100), per_kwh(15), per_kwh(8, **GRID_FEE))
        reading_season(werk, size, log)
        after_the_bills(werk, size, log, tariff)
        information_for_a_quarter(werk, size, log)
    return log.counts


def test_a_run_asks_no_more_for_more_contracts(tmp_path_factory, empty_file):
    few, many = (tmp_path_factory.mktemp("werk") for _ in range(2))
    for folder in (few, many):
        shutil.copy(empty_file, folder)
    assert counts(many, 5) == counts(few, 2)
