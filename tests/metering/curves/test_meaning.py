"""What a curve's table or a message means, beyond its figures."""

from decimal import Decimal

import pytest
from msgspec.structs import replace

from ewdesk.actions.metering import meters
from ewdesk.actions.metering.curves import inbox, messages
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.curves import figure
from ewdesk.formats.metering.curves import read_curves
from tests.metering.curves.files import MELO, curve, deliver, publish, quantity, readings, smart
from tests.support.werk import malo

YEAR, DAY = ("2025-01-01", "2025-12-31"), ("2025-11-04", "2025-11-04")


def table(head, cells):
    rows = (f"04.11.2025 00:{minute:02};{cells}" for minute in (0, 15, 30, 45))
    return "\n".join([*head.split("|"), *rows]).encode()


@pytest.mark.parametrize(
    ("head", "cells", "kwh"),
    [
        (";kW|von;Wert", "8", 8),
        ("von;Wert|;kW", "8", 8),
        ("Leistung in kW|von;Wert", "8", 8),
        ("von;Wert;Maßeinheit", "8;kW", 8),
        ("von;Wert;ME", "8;kW", 8),
        ("Anschlussleistung 30 kW|von;Verbrauch", "2", 8),
        ("Wandlerfaktor;1|von;kWh", "2", 8),
        ("von;Wert;Einheit;Status", "500;Wh;VAL", 2),
        ("von;Bezug k Wh", "2", 8),
        ("von;HT kWh;NT kWh", "1;2", 12),
        ("von;HT kWh;NT kWh;Gesamt kWh", "1;2;3", 12),
        (";P-;P+|von;kWh;kWh", "5;1", 4),
        ("Export vom 05.11.2025|von;kWh;Einspeisung kWh", "1;5", 4),
    ],
)
def test_a_table_s_unit_and_columns(head, cells, kwh):
    (channel,) = read_curves(table(head, cells))
    assert figure(sum(channel.curve.values)) == kwh


@pytest.mark.parametrize(
    ("head", "cells", "said"),
    [
        ("Einspeisung|von;kWh", "1", "keinen Bezug"),
        ("von;kWh;OBIS", "1;1-1:2.29.0", "keinen Bezug"),
        ("von;Wert;Einheit", "1;kvarh", "keinen Bezug"),
        ("von;Halle kWh;Büro kWh", "1;2", "Mehrere Spalten"),
        ("von;Wert;Einheit", "8;KWT", "unbekannt"),
        ("von;kWh;Faktor", "1;40", "Faktor"),
        ("Wandlerfaktor;100|von;kWh", "1", "Faktor"),
        ("von;HT kWh;NT kWh;Gesamt kWh", "1;2;9", "nicht die Summe"),
    ],
)
def test_a_table_in_doubt_is_refused(head, cells, said):
    with pytest.raises(Refused, match=said):
        read_curves(table(head, cells))


def test_a_correction_is_a_line_on_the_bill_and_the_quantity_must_agree(werk):
    contract = werk.contract()
    deliver(werk, readings("Z0001", YEAR[1], {"1.8.0": 4000}))
    assert "2.400" in deliver(werk, quantity(malo(1), *YEAR, 2400)).held[0].reason
    assert "2.400" in werk.run(YEAR[1]).held[0].problem.reason
    correction = quantity(MELO, *YEAR, -600, "K1")
    assert [deliver(werk, correction).imported for _ in range(2)] == [1, 0]
    bill = werk.bill(contract)
    assert bill.kwh == 2400
    assert all(part in werk.text(bill) for part in ("3.000 kWh", "Korrektur", "-600 kWh"))
    latest = inbox.list_transmissions(werk.office)[0].record
    with pytest.raises(Refused, match="schon abgerechnet"):
        inbox.withdraw_transmission(werk.office, latest)


def test_a_marktlokation_s_curve_has_the_transformer_loss_in_it(werk):
    contract = smart(werk, DAY[0], meter={"loss": Decimal(3)})
    publish(werk, *DAY)
    deliver(werk, curve(malo(1), *DAY))
    assert werk.bill(contract, until=DAY[1]).kwh == Decimal("9.6")


def test_a_konfigurations_id_is_held_until_it_is_tied_to_a_meter(werk):
    meter = werk.meter(werk.contract())
    text = (
        readings("X", YEAR[1], {"1.8.0": 4000}).replace(f"+{MELO}", "").replace("MG:X", "AGK:K77")
    )
    assert "Konfigurations-ID K77" in deliver(werk, text).held[0].reason
    meters.change_meter(werk.office, meter, replace(meter, configuration="K77"))
    assert deliver(werk, text).imported == 1


@pytest.mark.parametrize(
    ("old", "new"), [(":0600+A1'", ":0600+A1++VL++++1'"), ("Z13:13017", "Z13:13027")]
)
def test_test_files_and_values_of_type_2_are_named_and_not_stored(werk, old, new):
    werk.contract()
    result = deliver(werk, readings("Z0001", YEAR[1], {"1.8.0": 4000}).replace(old, new))
    assert (result.imported, "übergangen" in result.warnings[0]) == (0, True)


def test_a_lieferschein_is_only_compared(werk):
    contract = werk.contract()
    assert deliver(werk, quantity(malo(1), *YEAR, 2400).replace("QTY+220", "QTY+Z31")).imported == 0
    assert len(werk.supply(contract).readings) == 1


def test_a_peak_and_another_kind_of_message_leave_the_folder_readable(werk, tmp_path):
    (folder := tmp_path / "eingang").mkdir()
    good = readings("Z0001", YEAR[1], {"1.8.0": 4000})
    peak = readings("Z0001", YEAR[1], {"1.6.0": 40}, "P1").replace(
        "202512312300?+00:303", "202512:610"
    )
    for number, text in enumerate((good.replace("MSCONS", "UTILMD"), peak, good)):
        (folder / f"{number}.edi").write_text(text)
    werk.contract()
    result = messages.import_messages(werk.office, messages.open_mscons(folder))
    assert (result.imported, len(result.warnings)) == (1, 2)
