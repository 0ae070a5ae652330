"""What a clerk waits for at the counter, in the real window. It prints milliseconds as JSON."""

import json
import sys
import time
from datetime import date
from decimal import Decimal
from random import Random
from statistics import median, quantiles

from PySide6.QtWidgets import QApplication

from ewdesk.actions.metering.readings import record_readings
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import HT, Reading
from ewdesk.gui.app.application import Launcher, prepare
from ewdesk.gui.operation import daily
from ewdesk.store.customers.supplies import supplies_by_id
from tests.benchmark import model

CUSTOMERS, SEARCHED = 100, 20
TODAY = date(model.LAST_YEAR, 12, 22)


def milliseconds(work, cases):
    times = []
    for case in cases:
        started = time.perf_counter()
        work(case)
        times.append(1000 * (time.perf_counter() - started))
    figures = {"median": median(times), "p95": quantiles(times, n=20)[-1], "most": max(times)}
    return {"count": len(times)} | {name: round(value, 1) for name, value in figures.items()}


def keystrokes(supply):
    """The box searches at each key, so the first letter counts like the whole number."""
    partner = supply.partner
    texts = (
        f"{partner.name} {partner.first_name}".strip(),
        partner.address.street_line,
        supply.contract.number,
        supply.meters[0].number,
    )
    return [text[: end + 1] for text in texts for end in range(len(text))]


def measure(window):
    office = window.shell.office
    with office.reading() as books:
        ids = range(1, books.next_id(Contract))
        supplies = supplies_by_id(books, Random(1).sample(ids, min(CUSTOMERS, len(ids))))

    def search(text):
        window.search.edit.setText(text)
        QApplication.processEvents()
        assert window.search.hits.rows, text

    def open_customer(supply):
        window.shell.open_customer(supply.partner.id, 0)
        QApplication.processEvents()

    def save_reading(supply):
        last = model.value_after(model.LAST_YEAR, supply.contract.annual_kwh)
        value = last - supply.contract.annual_kwh * Decimal("0.03")
        reading = Reading(meter_id=supply.meters[0].id, register=HT, day=TODAY, value=value)
        assert not record_readings(office, [reading])[0].finding

    searches = milliseconds(search, [text for s in supplies[:SEARCHED] for text in keystrokes(s)])
    window.search.edit.clear()
    return {
        "search": searches,
        "open_customer": milliseconds(open_customer, supplies),
        "save_reading": milliseconds(save_reading, supplies),
    }


if __name__ == "__main__":
    daily.FIRST_MS = daily.AGAIN_MS  # the billing run times the backup
    prepare(QApplication([]))
    launcher = Launcher(TODAY)
    launcher.open(sys.argv[1])
    print(json.dumps(measure(launcher.window)))
