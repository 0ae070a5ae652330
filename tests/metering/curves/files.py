"""Invented files of metering operators and exchanges, and a dynamic tariff to bill with them."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from ewdesk.actions.metering.curves import curves, messages, prices
from ewdesk.domain.customers.curves import figure
from ewdesk.domain.tariffs.tariff import Price
from ewdesk.domain.tariffs.units import Unit
from tests.support.werk import day, per_kwh, per_year

BERLIN = ZoneInfo("Europe/Berlin")
QUARTER = timedelta(minutes=15)
MELO = "DE0009998300000000000000000000001"
SPOT = Price(name="Börsenpreis", start=day("2019-01-01"), unit=Unit.SPOT)


def midnight(text, later=0):
    local = datetime.fromisoformat(text) + timedelta(later)
    return local.replace(tzinfo=BERLIN).astimezone(UTC)


def moments(start, end, step=QUARTER):
    """When each interval of the period begins, in UTC."""
    first, last = midnight(start), midnight(end, 1)
    return [first + n * step for n in range((last - first) // step)]


def local(moment):
    return moment.astimezone(BERLIN)


def dtm(qualifier, moment):
    return f"DTM+{qualifier}:{moment:%Y%m%d%H%M}?+00:303"


def interchange(reference, case, *segments, function=9):
    body = [
        "UNH+1+MSCONS:D:04B:UN:2.4c",
        f"BGM+7+{reference}+{function}",
        "DTM+137:202601050600?+00:303",
        f"RFF+Z13:{case}",
        "NAD+MS+9909998000000::293",
        *segments,
    ]
    head = "UNB+UNOC:3+9909998000000:500+9909997000001:500+260105:0600+A1"
    return "'".join((head, *body, f"UNT+{len(body) + 1}+1", "UNZ+1+A1", ""))


def curve(location, start, end, kwh="0.1", reference="LG1", *, status=220, obis="1.29.0"):
    """`kwh` is the same for all, or a function of the German time that may return None."""
    segments = ["UNS+D", "NAD+DP", f"LOC+172+{location}", "LIN+1", f"PIA+5+1-1?:{obis}:SRW"]
    for moment in moments(start, end):
        if (value := kwh(local(moment)) if callable(kwh) else kwh) is not None:
            segments += f"QTY+{status}:{value}", dtm(163, moment), dtm(164, moment + QUARTER)
    return interchange(reference, 13025, *segments)


def readings(meter, at, values, reference="ZS1", status=220):
    segments = ["UNS+D", "NAD+DP", f"LOC+172+{MELO}", f"RFF+MG:{meter}"]
    for obis, value in values.items():
        segments += "LIN+1", f"PIA+5+1-0?:{obis}:SRW", f"QTY+{status}:{value}"
        segments.append(dtm(7, midnight(at, 1)))
    return interchange(reference, 13017, *segments)


def quantity(location, start, end, kwh, reference="EM1"):
    head = "UNS+D", "NAD+DP", f"LOC+172+{location}", "LIN+1", "PIA+5+1-1?:1.9.0:SRW"
    period = dtm(163, midnight(start)), dtm(164, midnight(end, 1))
    return interchange(reference, 13019, *head, f"QTY+220:{kwh}", *period)


def cancellation(reference):
    segments = f"RFF+ACW:{reference}", "UNS+D", "NAD+DP", "LOC+172"
    return interchange("ST1", 13006, *segments, function=1)


def energy_charts(start, end, price=100):
    """`price` is the same for all, or a function of the German time."""
    times = moments(start, end)
    values = [price(local(moment)) if callable(price) else price for moment in times]
    seconds = [int(moment.timestamp()) for moment in times]
    return json.dumps({"unix_seconds": seconds, "price": values, "unit": "EUR / MWh"})


def deliver(werk, text, correct=False):
    found = messages.open_mscons(werk.file("nachricht.edi", text))
    return messages.import_messages(werk.office, found, correct=correct)


def publish(werk, start, end, price=100, correct=False):
    found = prices.open_prices(werk.file("preise.json", energy_charts(start, end, price)))
    return prices.import_prices(werk.office, found, correct=correct)


def smart(werk, start, tariff="dynamisch", **facts):
    """The dynamic tariff costs 365 EUR a year, the spot price and 20 ct/kWh."""
    if tariff == "dynamisch" and not any(t.dynamic for t in werk.office.rules().tariffs.values()):
        werk.tariff("dynamisch", per_year(365), SPOT, per_kwh(20, name="Aufschlag"))
    meter = {"load_curve": True} | facts.pop("meter", {})
    return werk.contract(start, tariff=tariff, opening=None, opening_nt=None, meter=meter, **facts)


def stored(werk, contract, start, end):
    """The curve's kWh, and how many of its quarter hours can be billed."""
    series, _ = curves.curve_of(werk.office, contract, day(start), day(end))
    return figure(sum(series.values)), series.firm


def lines(werk, invoice):
    added = (line for line in werk.figures(invoice).lines if not line.included)
    return {line.name: (line.quantity, line.net) for line in added}


def pair(quantity, net):
    return Decimal(str(quantity)), Decimal(net)
