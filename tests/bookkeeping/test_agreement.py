"""Reports, accounts and the DATEV file agree to the cent."""

from contextlib import suppress
from datetime import date, timedelta

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ewdesk.actions.app.sample.history import build
from ewdesk.actions.base.progress import silently
from ewdesk.actions.bookkeeping.abgrenzung import abgrenzung_report
from ewdesk.actions.bookkeeping.dues import dues_report
from ewdesk.actions.bookkeeping.receivables import open_items_report
from ewdesk.actions.bookkeeping.turnover import sales_report
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.invoices import Invoice
from tests.bookkeeping.adviser import DEBTORS, balances, check_agreement, export, totals
from tests.payments.test_books import STEPS, Story


def test_over_the_whole_history_of_the_sample(tmp_path):
    address, today = str(tmp_path / "sample.db"), date(2026, 3, 20)
    build(address, today, 60, silently)
    with open_office(address, today) as office:
        assert len(check_agreement(office, tmp_path, 2022)) >= 6
        with office.reading() as books:
            standing = books.find(Invoice, storno_id=None)
        kwh = total(invoice.kwh for invoice in standing)
        assert totals(sales_report(office, date(2022, 1, 1), today))["kWh"] == kwh
        years = [dues_report(office, year).listings for year in range(2022, 2027)]
        assert total(listings[1].rows[-1][1] for listings in years) == kwh
        assert total(r[3] for ls in years for r in ls[0].rows if r[0] == "Stromsteuer") == kwh
        unbilled = abgrenzung_report(office, today)
        assert len(unbilled.listings) == 2
        # Each year is estimated up to its own end, which can take other readings.
        estimated = total(listings[1].rows[-1][2] for listings in years)
        assert abs(totals(unbilled)["kWh"] - estimated) < estimated / 200


@settings(max_examples=4, phases=[Phase.generate])
@given(st.lists(st.tuples(st.sampled_from(STEPS), st.integers(1, 400)), min_size=30, max_size=30))
def test_whatever_happens_and_whenever_a_period_is_closed(tmp_path_factory, steps):
    story = Story(folder := tmp_path_factory.mktemp("ledger"))
    closed, start = {}, date(2026, 1, 1)
    with story.office as office:
        for index, (step, number) in enumerate(steps):
            with suppress(Refused):
                step(story, number)
            end = office.today - timedelta(1 + number % 3)
            if index % 7 == 6 and start <= end and end.year == 2026:
                closed[start, end] = export(office, folder, start, end, close=True)
                start = end + timedelta(1)
        so_far = []
        for (first, last), rows in closed.items():
            assert export(office, folder, first, last) == rows
            owed = balances(so_far := so_far + rows).get(DEBTORS, total([]))
            facts = open_items_report(office, last).facts
            assert facts["Saldo der Debitoren in DATEV"] == german.euro(owed)
        check_agreement(office, folder, 2025)
