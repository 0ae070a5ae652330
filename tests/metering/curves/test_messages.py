"""What a metering operator's messages do to readings and curves."""

from decimal import Decimal

import pytest

from ewdesk.actions.metering.curves import curves, inbox, messages
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, NT, Source, Status
from tests.metering.curves.files import (
    MELO,
    cancellation,
    curve,
    deliver,
    quantity,
    readings,
    smart,
    stored,
)
from tests.support.werk import UTILITY, day, malo

DAY = "2025-12-01", "2025-12-01"
END = "2025-12-31"


def standing(werk, contract):
    own = (r for r in werk.supply(contract).readings if r.day == day(END))
    return {r.register: (r.value, r.source) for r in own if r.status is Status.VALID}


def counts(result):
    return result.imported, result.duplicates, len(result.held)


def test_readings_go_in_once_and_the_messlokation_is_noted(werk):
    contract = werk.contract(tariff="nacht", annual_kwh_nt=2000)
    text = readings("Z0001", END, {"1.8.0": 6500, "1.8.1": 4000, "1.8.2": 2500, "2.8.0": 80})
    first = deliver(werk, text)
    assert counts(first) == (2, 0, 0)
    assert "kein Strombezug" in first.warnings[0]
    assert counts(deliver(werk, text)) == (0, 2, 0)
    assert standing(werk, contract) == {HT: (4000, Source.OPERATOR), NT: (2500, Source.OPERATOR)}
    assert werk.supply(contract).location.melo == MELO
    assert counts(deliver(werk, curve(MELO, *DAY))) == (96, 0, 0)


def test_ht_and_nt_are_swapped_for_a_grid_operator(werk):
    contract = werk.contract(tariff="nacht", annual_kwh_nt=2000)
    curves.swap_registers(werk.office, UTILITY.grid_operator, swapped=True)
    deliver(werk, readings("Z0001", END, {"1.8.1": 2500, "1.8.2": 4000}))
    assert standing(werk, contract)[HT][0] == 4000
    assert curves.grid_operators(werk.office) == [(UTILITY.grid_operator, True)]


def test_a_real_reading_replaces_a_substitute_and_a_preliminary_one_waits(werk):
    contract = werk.contract()
    assert (
        "vorläufig"
        in deliver(werk, readings("Z0001", END, {"1.8.0": 3800}, status="Z18")).held[0].reason
    )
    substitute = readings("Z0001", END, {"1.8.0": 3900}, status=67)
    deliver(werk, substitute)
    assert standing(werk, contract) == {HT: (3900, Source.SUBSTITUTE)}
    deliver(werk, readings("Z0001", END, {"1.8.0": 4000}, "ZS2"))
    assert counts(deliver(werk, substitute)) == (0, 1, 0)
    assert counts(deliver(werk, readings("Z0001", END, {"1.8.0": 4100}, "ZS3"))) == (0, 0, 1)
    assert standing(werk, contract) == {HT: (4000, Source.OPERATOR)}


def test_a_cancelled_reading_is_gone_until_it_is_sent_anew(werk):
    contract, text = werk.contract(), readings("Z0001", END, {"1.8.0": 4000})
    deliver(werk, text)
    assert not deliver(werk, cancellation("ZS1")).held
    assert counts(deliver(werk, cancellation("ZS1"))) == (0, 1, 0)
    assert "storniert" in deliver(werk, text).held[0].reason
    assert standing(werk, contract) == {}
    deliver(werk, readings("Z0001", END, {"1.8.0": 4000}, "ZS2"))
    assert werk.bill(contract).kwh == 3000
    assert "Rechnung stornieren" in deliver(werk, cancellation("ZS2")).held[0].reason
    assert "nicht eingelesen" in deliver(werk, cancellation("ZS9")).held[0].reason


def test_a_quantity_closes_the_period_and_is_checked_against_readings(werk):
    contract = werk.contract(meter={"factor": Decimal(40)})
    assert counts(deliver(werk, quantity(malo(1), "2025-01-01", END, 3010))) == (1, 0, 0)
    assert standing(werk, contract)[HT][0] == Decimal("1075.25")
    deliver(werk, readings("Z0001", END, {"1.8.0": 1075}))
    assert counts(deliver(werk, quantity(malo(1), "2025-01-01", END, 3000, "EM2"))) == (0, 1, 0)
    (held,) = deliver(werk, quantity(malo(1), "2025-01-01", END, 3500, "EM3")).held
    assert (held.contract, "frühere Nachricht nennt" in held.reason) == ("V0001", True)
    assert werk.bill(contract).kwh == 3000


def test_a_quantity_is_checked_against_the_curve(werk):
    smart(werk, "2025-12-01")
    deliver(werk, curve(malo(1), *DAY, "0.25"))
    assert counts(deliver(werk, quantity(malo(1), *DAY, 24))) == (0, 1, 0)
    assert "der Lastgang ergibt" in deliver(werk, quantity(malo(1), *DAY, 30)).held[0].reason


def test_better_values_replace_worse_ones_and_others_need_asking(werk):
    contract = smart(werk, "2025-12-01")
    for kwh, status, wanted in (("0.4", "Z18", 0), ("0.3", 67, 96), ("0.2", 220, 96)):
        assert deliver(werk, curve(malo(1), *DAY, kwh, f"LG{status}", status=status)).imported == 96
        assert stored(werk, contract, *DAY) == (96 * Decimal(kwh), wanted)
    assert counts(deliver(werk, curve(malo(1), *DAY, "0.3", "LG67", status=67))) == (0, 96, 0)
    assert counts(deliver(werk, curve(malo(1), *DAY, "0.9", "LG5", status="Z18"))) == (0, 96, 0)
    other = curve(malo(1), *DAY, lambda t: "0.5" if t.hour == 8 else "0.2", "LG6")
    assert "4 Viertelstunden ab dem 01.12.2025, 08:00 Uhr" in deliver(werk, other).held[0].reason
    assert counts(deliver(werk, other, correct=True)) == (4, 92, 0)
    assert stored(werk, contract, *DAY)[0] == Decimal("20.4")


def test_a_cancellation_takes_back_only_its_own_values(werk):
    contract, days = smart(werk, "2025-11-01"), ("2025-11-30", "2025-12-01")
    deliver(werk, curve(malo(1), *days, "0.1", "A", status=67))
    deliver(werk, curve(malo(1), *DAY, "0.2", "B"))
    deliver(werk, cancellation("B"))
    assert stored(werk, contract, *days) == (Decimal("19.2"), 192)
    deliver(werk, curve(malo(1), *DAY, "0.3", "C"))
    deliver(werk, cancellation("A"))
    assert stored(werk, contract, *days) == (Decimal("28.8"), 96)
    inbox.withdraw_transmission(werk.office, inbox.list_transmissions(werk.office)[0].record)
    assert stored(werk, contract, *days) == (0, 0)


def test_a_billed_quarter_hour_changes_only_after_a_storno(werk):
    contract = smart(werk, "2025-12-01", "haushalt")
    deliver(werk, curve(malo(1), *DAY))
    werk.bill(contract, until=DAY[1])
    later = curve(malo(1), "2025-12-01", "2025-12-02", kwh="0.2", reference="LG2")
    result = deliver(werk, later, correct=True)
    assert (result.imported, "schon anders abgerechnet" in result.held[0].reason) == (96, True)
    assert "schon abgerechnet" in deliver(werk, cancellation("LG1")).held[0].reason
    assert stored(werk, contract, *DAY)[0] == Decimal("9.6")
    werk.storno(contract)
    deliver(werk, later, correct=True)
    assert werk.bill(contract, until=DAY[1]).kwh == Decimal("19.2")


def test_a_folder_is_read_at_once_and_strangers_are_held(werk):
    contract, folder = smart(werk, "2025-12-01"), werk.folder / "eingang"
    folder.mkdir()
    texts = curve(malo(1), *DAY), cancellation("LG1"), curve(malo(1), *DAY, "0.2", "LG2")
    for number, text in enumerate((*texts, curve(malo(7), *DAY), "Liebe Kollegen")):
        (folder / f"{number}.txt").write_text(text)
    found = messages.open_mscons(folder)
    assert messages.import_messages(werk.office, found, trial=True).imported == 192
    assert stored(werk, contract, *DAY) == (0, 0)
    (held,) = messages.import_messages(werk.office, found).held
    assert f"{malo(7)} ist unbekannt" in held.reason
    assert stored(werk, contract, *DAY) == (Decimal("19.2"), 96)


def test_no_one_gets_the_curve_of_the_tenant_before(werk):
    before = smart(werk, "2025-11-01", last_day="2025-11-30")
    after = smart(werk, "2025-12-01", after=before)
    deliver(werk, curve(malo(1), "2025-11-30", "2025-12-01"))
    assert stored(werk, after, "2025-11-01", END) == (Decimal("9.6"), 96)
    with pytest.raises(Refused, match="lief der Vertrag nicht"):
        stored(werk, after, "2025-11-01", "2025-11-30")
