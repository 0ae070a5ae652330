"""No run and no page asks the database more often, or reads more of it, as the utility grows."""

import shutil

import pytest
from PySide6.QtWidgets import QTabBar

from ewdesk.actions.base.table_import import open_table
from ewdesk.actions.billing import bills
from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.metering.reading_import import READINGS, import_readings
from ewdesk.actions.payments import sepa_export
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.payments.sepa import Direction
from ewdesk.gui.app.pages import PAGES
from tests.payments.bank import Bank
from tests.support.bank_files import collective, returned, transfer
from tests.support.queries import Log
from tests.support.werk import Werk, day

FEW, MANY = 2, 7
# The details of an audit entry look up a name for each of its first 300 changes.
CAPPED = {"Datenschutz, tab 2": 0}


def turn_of_the_year(werk, size):
    """So many customers owe a debit, so many get a refund, and so many pay late by transfer."""
    log, office, bank = Log(), werk.office, Bank(werk)
    werk.contracts(size, abschlag=80, mandate=True)
    werk.contracts(size, abschlag=80, mandate=True, balance=-2500)
    late = werk.contracts(size, abschlag=80)
    rows = (f"Z{serial:04};31.12.2025;4000" for serial in range(1, 3 * size + 1))
    table = open_table(werk.file("stände.csv", "Zähler;Datum;Stand", *rows), READINGS)
    with log.step("readings"):
        assert import_readings(office, table).imported == 3 * size
    with log.step("draft of bills"):
        assert len(bills.BillRun().draft(office).rows) == 3 * size
    with log.step("bills"):
        assert len(werk.run().rows) == 3 * size
    with log.step("printing"):
        dispatch.mark_posted(office, outbox.document_ids(office, Tray.WAITING))
    werk.go_to("2026-02-10")
    with log.step("draft of debits"):
        assert (
            len(sepa_export.BankRun(Direction.DEBIT, day("2026-02-16")).draft(office).rows) >= size
        )
    with log.step("refunds"):
        assert len(bank.refund("2026-02-16").rows) == size
    with log.step("debits"):
        debits = bank.debit("2026-02-16").rows
    credit = collective(sum(order.figures.amount for order in debits), len(debits))
    with log.step("credit for the debits"):
        assert not bank.statement(credit, on="2026-02-16").waiting
    werk.go_to("2026-02-27")
    with log.step("Mahnlauf"):
        assert len(mahnlauf.Mahnlauf().issue(office).rows) == size
    with log.step("arrears"):
        assert len(mahnlauf.list_arrears(office)) == size
    known = (transfer(50, text=f"Abschlag {contract.number}") for contract in late)
    unknown = (transfer(10 + count, text="Strom") for count in range(size))
    with log.step("transfers"):
        assert len(bank.statement(*known, *unknown, on="2026-02-27").waiting) == size
    back = (
        returned(
            order.figures.amount, charges=3, reason="AC04", mandate=order.figures.mandate.reference
        )
        for order in debits
    )
    with log.step("returned debits"):
        assert not bank.statement(*back, on="2026-02-27").waiting
    return log


def visit_pages(clerk):
    """Yields each page's and each tab's name, and opens it when it is asked for the next."""
    for title in PAGES.values():
        yield title
        clerk.go(title)
        clerk.key("F5")
        bars = [bar for bar in clerk.window.page.findChildren(QTabBar) if bar.isVisible()]
        for bar in sorted(bars, key=lambda bar: bar.mapTo(clerk.window, bar.pos()).y())[:1]:
            for index in range(1, bar.count()):
                yield f"{title}, tab {index}"
                bar.setCurrentIndex(index)
                clerk.wait()
    yield "search"
    clerk.search("m")
    clerk.escape()
    for tab in clerk.window.customer.panes:
        yield f"customer, {tab}"
        clerk.window.shell.open_contract(1, tab)
        clerk.wait()


def pages_of(werk, clerk):
    log, visits = Log(), visit_pages(clerk.start(werk.address, werk.office.today))
    name = next(visits)
    while name:
        with log.step(name):
            name = next(visits, None)
    clerk.leave()
    return log


@pytest.fixture(scope="module")
def utilities(tmp_path_factory, empty_file):
    """The small one and the large one, each with the log of its runs."""
    made = []
    for size in (FEW, MANY):
        shutil.copy(empty_file, folder := tmp_path_factory.mktemp("werk"))
        werk = Werk(folder)
        made.append((werk, turn_of_the_year(werk, size)))
    yield made
    for werk, _ in made:
        werk.office.close()


def test_a_run_asks_no_more_for_more_contracts(utilities):
    (_, few), (werk, many) = utilities
    assert many.counts == few.counts
    assert not many.scans(werk.office)


def test_a_page_asks_no_more_for_more_contracts(utilities, newcomer):
    few, many = (pages_of(werk, newcomer) for werk, _ in utilities)
    assert many.counts | CAPPED == few.counts | CAPPED
    scans = many.scans(utilities[1][0].office)
    # A large utility's reports are worked out only on request.
    assert not [scan for scan in scans if not scan[0].startswith("Buchhaltung")]
