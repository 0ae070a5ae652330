"""MSCONS, price files and curve tables in the shapes in which they come."""

import json
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import quarters
from ewdesk.domain.customers.curves import Quality
from ewdesk.formats.metering.curves import read_curves
from ewdesk.formats.metering.edifact import is_edifact
from ewdesk.formats.metering.mscons import read_mscons
from ewdesk.formats.metering.prices import find_prices
from tests.metering.curves import files
from tests.metering.curves.files import QUARTER, local, moments

HOUR = timedelta(hours=1)
CHANGES = pytest.mark.parametrize("day", ["2025-03-30", "2025-10-26"])
READINGS = files.readings("Z1", "2024-03-25", {"1.8.1": "1000.5", "1.8.2": 7, "2.8.0": 9})


def span_of(day):
    return quarters(date.fromisoformat(day), date.fromisoformat(day))


@pytest.mark.parametrize(
    "data",
    [
        READINGS.encode(),
        READINGS.replace("'", "'\r\n").encode("utf-16"),
        ("UNA:+,? '" + READINGS.replace("1000.5", "1000,5")).encode("utf-8-sig"),
        ("UNA:+.? '" + READINGS)
        .translate(str.maketrans(":+?'", ">*\\~"))
        .replace("\\*", "+")
        .replace("\\>", ":")
        .encode(),
        "\n".join(READINGS[i : i + 37] for i in range(0, len(READINGS), 37)).encode(),
    ],
)
def test_a_reading_at_midnight_ends_the_day_before(data):
    assert is_edifact(data)
    ((high, _, fed_in),) = (message.channels for message in read_mscons(data))
    assert (high.meter, high.register, fed_in.register) == ("Z1", "1.8.1", "")
    assert (high.figures[0].value, high.figures[0].end) == (Decimal("1000.5"), date(2024, 3, 25))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (READINGS[:-30], "unvollständig"),
        (READINGS.replace("MSCONS", "UTILMD"), "UTILMD statt MSCONS"),
        (READINGS.replace("1000.5", "viel"), "keine Zahl"),
        (READINGS.replace("20240325", "20241325"), "kein Zeitpunkt"),
    ],
)
def test_a_broken_message_is_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        read_mscons(text.encode())


def test_where_a_meters_clock_was_set_the_order_counts():
    text = files.curve("1", "2025-01-02", "2025-01-02").replace("202501021015", "202501021016")
    assert "Viertelstunden" in read_mscons(text.encode())[0].channels[0].fault
    period = "DTM+163:202501012300?+00:303'DTM+164:202501022300?+00:303'LIN"
    assert read_mscons(text.replace("LIN", period).encode())[0].channels[0].curve.firm == 96


def smard(times, step):
    yield "Datum von;Datum bis;Belgien [€/MWh];Deutschland/Luxemburg [€/MWh] Originalauflösungen"
    for n, t in enumerate(times):
        yield f"{local(t):%d.%m.%Y %H:%M};01.01.2025 00:00;-;{n - 5},25"


def old_smard(times, step):
    yield "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh]"
    for n, t in enumerate(times):
        yield f"{local(t):%d.%m.%Y;%H:%M};{local(t + step):%H:%M};{n - 5},25"


def old_entsoe(times, step):
    yield '"MTU (CET)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"'
    yield '"30.03.2025 02:00 - 30.03.2025 03:00","",""'
    for n, t in enumerate(times):
        yield f'"{local(t):%d.%m.%Y %H:%M} - {local(t + step):%d.%m.%Y %H:%M}","{n - 5}.25","EUR"'


def new_entsoe(times, step, zone="CET/CEST"):
    yield f'"MTU ({zone})","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period ({zone})"'
    for n, t in enumerate(times):
        ends = (t, t + step)
        stamps = (
            f"{m:%d/%m/%Y %T}" if zone == "UTC" else f"{local(m):%d/%m/%Y %T (%Z)}" for m in ends
        )
        mtu = " - ".join(stamps)
        yield f'"{mtu}","BZN|DE-LU","Sequence Sequence 2","999",""'
        yield f'"{mtu}","BZN|DE-LU","Sequence Sequence 1","{n - 5}.25",""'


def utc_entsoe(times, step):
    return new_entsoe(times, step, "UTC")


def charts_csv(times, step):
    yield from ('Datum (MEZ),"Day Ahead Auktion (DE-LU)"', ',"Preis (EUR/MWh, EUR/tCO2)"')
    yield from (f"{local(t).isoformat(timespec='minutes')},{n - 5}.25" for n, t in enumerate(times))


def awattar(times, step):
    rows = [
        {
            "start_timestamp": int(t.timestamp()) * 1000,
            "end_timestamp": int((t + step).timestamp()) * 1000,
            "marketprice": float(f"{n - 5}.25"),
            "unit": "Eur/MWh",
        }
        for n, t in enumerate(times)
    ]
    yield json.dumps({"data": rows})


def prices_of(lines):
    return find_prices("\n".join(lines).encode())


@CHANGES
@pytest.mark.parametrize("step", [HOUR, QUARTER])
@pytest.mark.parametrize(
    "layout", [smard, old_smard, old_entsoe, new_entsoe, utc_entsoe, charts_csv, awattar]
)
def test_prices_land_on_their_quarter_hours(layout, step, day):
    times = moments(day, day, step)
    found = prices_of(layout(times, step))
    wanted = [
        Decimal(f"{n - 5}.25") * 10**6 for n in range(len(times)) for _ in range(step // QUARTER)
    ]
    assert (found.series.span, list(found.series.values)) == (span_of(day), wanted)
    assert len(found.starts) == len(times)


def test_a_file_may_go_from_hours_to_quarter_hours_and_have_gaps():
    times = moments("2025-09-30", "2025-09-30", HOUR) + moments("2025-10-01", "2025-10-01")
    found = prices_of(line.replace(";40,25", ";-") for line in smard(times, HOUR))
    assert (len(found.starts), found.series.firm) == (24 + 95, 191)


def test_other_zones_daily_means_and_other_files_are_no_prices():
    times = moments("2025-01-01", "2025-01-03", HOUR)
    with pytest.raises(Refused, match="Gebotszone"):
        prices_of(line.replace("DE-LU", "AT") for line in new_entsoe(times, HOUR))
    with pytest.raises(Refused, match="je Stunde oder Viertelstunde"):
        prices_of(smard(times[::24], HOUR))
    assert prices_of(["Buchungstag;Betrag", "01.01.2025;5,00"]) is None


TABLES = {
    "von;bis;kWh": lambda t, n: f"{local(t):%d.%m.%Y %H:%M};{local(t + QUARTER):%H:%M};{n + 1},125",
    "Datum;Uhrzeit;Verbrauch [Wh]": lambda t, n: f"{local(t):%d.%m.%Y;%H:%M};{n + 1}125",
    "Zeitstempel;Wert": lambda t, n: f"{local(t + QUARTER):%d.%m.%Y %H:%M};{n + 1}.125",
    "Datum;bis;Einspeisung kWh;Bezug kWh": lambda t, n: (
        f"{local(t).replace(tzinfo=None) + QUARTER:%d.%m.%Y;%H:%M};9;{n + 1},125"
    ),
    "Beginn,Leistung (kW)": lambda t, n: f"{t:%Y-%m-%dT%H:%M:%SZ},{4 * n + 4}.5",
}


@CHANGES
@pytest.mark.parametrize("header", TABLES)
def test_a_curve_table_is_read_however_its_times_are_written(header, day):
    rows = [TABLES[header](moment, n) for n, moment in enumerate(moments(day, day))]
    (channel,) = read_curves("\n".join(["Lastgang", header, *rows]).encode())
    wanted = [(n + 1) * 10**6 + 125_000 for n in range(len(rows))]
    assert (channel.curve.span, list(channel.curve.values)) == (span_of(day), wanted)


def test_a_table_may_hold_several_meters_and_a_status():
    rows = [
        f"Z{n};01.01.2025 00:{m};0,5;{s}" for m, s in (("00", "W"), ("15", "E")) for n in (1, 2)
    ]
    first, second = read_curves("\n".join(["Zählernummer;von;kWh;Status", *rows]).encode())
    assert (first.meter, second.meter) == ("Z1", "Z2")
    assert list(second.curve.quality) == [Quality.MEASURED, Quality.SUBSTITUTE]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Zeit;kWh\n01.01.2025 08:15;1\n01.01.2025 08:30;1", "Beginn oder das Ende"),
        ("von;kWh\n01.01.2025 08:10;1", "Zeile 2.*keine volle Viertelstunde"),
        ("von;kWh\n30.03.2025 02:15;1", "Zeitumstellung"),
        ("von;kWh\n01.01.2025 08:15;-1", "negativ"),
        ("von;kWh\n01.01.2025 08:15;1\n01.01.2025 08:15;2", "zwei Werte"),
        ("Zählernummer;Datum;Stand\nZ1;01.01.2025;100", "kein Lastgang"),
    ],
)
def test_a_doubtful_table_is_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        read_curves(text.encode())


SOME = moments("2025-10-26", "2025-10-26")[6:16]
SOUND = [
    (read_mscons, READINGS),
    (
        read_mscons,
        files.curve("1", "2025-01-01", "2025-01-01", kwh=lambda t: None if t.hour else 1),
    ),
    (find_prices, "\n".join(new_entsoe(SOME, QUARTER))),
    (find_prices, "\n".join(awattar(SOME, QUARTER))),
    (read_curves, "\n".join(["von;bis;kWh", *(TABLES["von;bis;kWh"](t, 1) for t in SOME)])),
]


@pytest.mark.parametrize(("read", "text"), SOUND, ids=range(len(SOUND)))
@given(place=st.floats(0, 1), cut=st.integers(0, 12), new=st.text("0129+-:;,.'?\"e\n ", max_size=4))
def test_a_damaged_file_is_read_or_refused(read, text, place, cut, new):
    at = int(place * len(text))
    with suppress(Refused):
        assert read((text[:at] + new + text[at + cut :]).encode()) != []
