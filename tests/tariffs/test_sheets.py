from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.fees import FeeKind, fee_on
from ewdesk.domain.utility.terms import Notice
from ewdesk.formats.tariffs.price_sheets import read_tariff, read_utility
from tests.support.formats import quick, refusal

TARIFF = """\
id = "nacht"
name = "Nachtstrom Süd"
levies = "added"
first_term = { months = 24 }
wallbox = { model = "Box", gross = 900, einmalzahlung = 720.00, less_per_month = 30.00 }

[[price]]
name = "Arbeitspreis"
from = 2024-01-01
unit = "ct/kWh"
register = "nt"
net = 6.1232374

[[price]]
name = "Börsenpreis"
from = "01.02.2024"
unit = "spot"
"""
UTILITY = """\
name = "Stadtwerke Musterstadt"
postcode = 83000
state = "Bayern"
iban = "de45 3704 0044 0000 0123 45"
grid_operator = { name = "Netz", code = "99 0999 9000009" }
terms = "tegernsee"
abschlag = { day = 1 }
contract = { price_notice = { weeks = 6 } }
fees = { cut = 45, mahnung = [{ from = 2026-01-01, amount = 1.20 }] }

[energy_mix]
year = 2024
supplier = { eeg = 100 }
germany = { coal = 49.9, eeg = 50.1 }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_tariff_is_read_exactly(encoding: str) -> None:
    tariff = read_tariff(TARIFF.replace("\n", "\r\n").encode(encoding))
    assert (tariff.code, tariff.name) == ("nacht", "Nachtstrom Süd")
    assert (tariff.levies_added, tariff.first_term_months) == (True, 24)
    assert tariff.wallbox and str(tariff.wallbox.gross) == "900.00"
    energy, spot = tariff.prices
    assert (energy.net, energy.register) == (Decimal("6.1232374"), "NT")
    assert (spot.unit, spot.start) == (Unit.SPOT, date(2024, 2, 1))


def test_fields_may_go_by_their_own_names() -> None:
    own = TARIFF.replace("id =", "code =").replace("from =", "start =")
    own = own.replace('levies = "added"', "levies_added = true").replace("[price]", "[prices]")
    own = own.replace("first_term = { months = 24 }", "first_term_months = 24")
    assert read_tariff(own.encode()) == read_tariff(TARIFF.encode())


def test_all_faults_come_at_once() -> None:
    text = TARIFF.replace("levies", "levys").replace("net =", "netto =").replace("ct/kWh", "ct/kW")
    refused = refusal(read_tariff, text.encode())
    fields = {"levys", "levies", "price[1].unit", "price[1].netto", "price[1].net"}
    assert {problem.field for problem in refused.problems} == fields
    assert all(f"Ist „{word}“ gemeint?" in str(refused) for word in ("levies", "net", "ct/kWh"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("6.1232374", "6,12", "Zeile 12: „net = 6,12“ ist kein TOML. Bitte Zahlen mit Punkt"),
        ("6.1232374", "nan", "Zahl"),
        ("6.1232374", "true", "Zahl"),
        ("6.1232374", "1e400", "zu viele Stellen"),
        ("6.1232374", "1e99999999999999999999", "zu große Zahl"),
        ("2024-01-01", "01.01.2024", "2025-12-31"),
        ("2024-01-01", "0024-01-01", "1900"),
        ('"Box"', "„Box“", "gerade Anführungszeichen"),
        ("= 900", "= 900.001", "Euro und Cent"),
        ("{ months = 24 }", "24", "Tabelle"),
        ("levies", 'code = "tag"\nlevies', "meinen dasselbe"),
        ("levies", 'id = "tag"\nlevies', "doppelt"),
    ],
)
def test_a_slip_is_explained(old: str, new: str, cause: str) -> None:
    assert cause in str(refusal(read_tariff, TARIFF.replace(old, new).encode()))


def test_a_utility_overrides_its_preset_key_by_key() -> None:
    file = read_utility(UTILITY.encode())
    assert (file.utility.postcode, file.utility.state) == ("83000", "BY")
    assert file.utility.iban == "DE45370400440000012345"
    assert file.utility.grid_operator.code == "9909999000009"
    assert (file.terms.abschlag.day, file.terms.abschlag.per_year) == (1, 11)
    assert file.terms.contract.price_notice == Notice(weeks=6)
    cut = fee_on(file.fees, FeeKind.CUT, date(2025, 1, 1))
    assert (cut.amount, cut.taxed) == (Decimal(45), True)
    amounts = [fee_on(file.fees, FeeKind.MAHNUNG, date(year, 1, 1)).amount for year in (2025, 2026)]
    assert amounts == [Decimal("1.50"), Decimal("1.20")]
    assert file.mix and file.mix.germany.coal == Decimal("49.9")


def test_unknown_names_in_a_utility_get_a_suggestion() -> None:
    text = UTILITY.replace("tegernsee", "tegernse").replace("day", "dya").replace("cut", "cutt")
    said = str(refusal(read_utility, text.encode()))
    assert all(f"Ist „{word}“ gemeint?" in said for word in ("tegernsee", "day", "cut"))


def test_the_wrong_file_is_named_as_such() -> None:
    assert "beschreibt einen Tarif" in str(refusal(read_utility, TARIFF.encode()))
    assert "leer" in str(refusal(read_tariff, b"\n"))


@quick
@given(
    st.data(),
    st.sampled_from(["[]", "{}", "[[1]]", "[{}]", '""', "-1", "inf", "true", "12:00:00", "1e-99"]),
)
def test_any_value_anywhere_is_read_or_refused(data: st.DataObject, value: str) -> None:
    for text, reader in ((TARIFF, read_tariff), (UTILITY, read_utility)):
        lines = text.splitlines()
        at = data.draw(st.sampled_from([i for i, line in enumerate(lines) if "=" in line]))
        lines[at] = f"{lines[at].partition('=')[0]}= {value}"
        with suppress(Refused):
            reader("\n".join(lines).encode())
