"""Tariffs, as a clerk enters them."""

from datetime import date

import pytest

from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.base.problems import Refused
from tests.support.werk import exact, per_year


def haushalt(werk):
    return tariffs.by_code(werk.office.rules(), "haushalt")


def test_the_wallbox_and_the_guarantee_are_edited_with_the_conditions(werk, clerk):
    clerk.go("Tarife")
    clerk.press("Bedingungen")
    clerk.type(sells=True, model="Box 11", gross="900", einmalzahlung="720", less_per_month="30")
    clerk.submit(guarantee_until="31.12.2026", guarantee="den Energiepreis")
    tariff = haushalt(werk)
    assert (tariff.wallbox.model, tariff.wallbox.einmalzahlung) == ("Box 11", 720)
    assert (tariff.guarantee_until, tariff.guarantee) == (date(2026, 12, 31), "den Energiepreis")
    assert "Preisgarantie bis 31.12.2026" in clerk.sees()


def test_a_tariff_becomes_the_ersatzversorgung(werk, clerk):
    clerk.go("Tarife")
    clerk.press("Bedingungen")
    clerk.type(basis="Ersatzversorgung")
    clerk.press("Speichern")
    assert haushalt(werk).ersatzversorgung
    assert haushalt(werk).grundversorgung
    assert [t.code for t in tariffs.templates() if t.ersatzversorgung] == ["ersatzversorgung"]


def test_a_negative_band_is_refused(werk):
    with pytest.raises(Refused, match="nicht negativ"):
        werk.tariff("stufen", per_year(20, above_kwh=exact(-1)))
