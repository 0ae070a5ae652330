import re
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from ewdesk.documents.billing import render_bill
from ewdesk.domain.billing.bill import Bill, Comparison, Item, Mark, Settlement
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.customers.meters import Source
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.utility import Operator
from tests.support import pdf as reading
from tests.support.builders import (
    CONTRACT,
    END,
    MANDATE,
    bill,
    crowded_bill,
    line,
    long_winded_sender,
    sender,
    span,
)


def printed(document: Bill) -> list[str]:
    pdf = render_bill(document, sender())
    assert reading.layout_faults(pdf) == []
    return reading.pages(pdf)


def test_a_household_gets_three_small_pages() -> None:
    pdf = render_bill(bill(), sender())
    counts = [re.findall(r"Seite \d von \d", page) for page in reading.pages(pdf)]
    assert counts == [["Seite 1 von 3"], ["Seite 2 von 3"], ["Seite 3 von 3"]]
    assert len(pdf) < 45_000
    assert b"Helvetica" not in pdf
    assert pdf.count(b"/FontFile2") == pdf.count(b"/BaseFont") == 2


def test_the_same_bill_gives_the_same_bytes_whatever_came_between() -> None:
    first = render_bill(bill(), sender())
    render_bill(crowded_bill(), long_winded_sender())
    assert render_bill(bill(), sender()) == first


def test_page_one_says_what_to_pay_and_what_changed() -> None:
    first = printed(bill())[0]
    assert "Zu zahlen 232,03 € fällig am 30.01.2026" in first
    assert "Ihr neuer Abschlag 128,00 € ab 15.02.2026, bisher 100,00 €" in first
    assert all(f"15.{month:02}.2026" in first for month in range(2, 13))
    assert (
        "80,83 € mehr als im Vorjahreszeitraum: 114,40 € mehr durch den Verbrauch "
        "(3.400 statt 3.100 kWh) und 33,57 € weniger durch die Preise."
    ) in first


@pytest.mark.parametrize("dpi", [100, 300])
def test_the_girocode_holds_the_transfer(dpi: int) -> None:
    (code,) = reading.girocodes(render_bill(bill(), sender()), dpi)
    assert code[:4] == ["BCD", "002", "1", "SCT"]
    assert code[4:7] == ["BYLADEM1001", "Elektrizitätswerk Seetal GmbH", "DE02120300000000202051"]
    assert code[7:] == ["EUR232.03", "", "", "R-2026-00017 V-10234"]


def test_a_debit_is_announced_and_has_no_girocode() -> None:
    debit = bill(settlement=Settlement.DEBIT, mandate=MANDATE)
    first = printed(debit)[0]
    assert "232,03 € am 30.01.2026 per SEPA-Lastschrift vom Konto DE89 … 3000" in first
    assert "Mandatsreferenz M-10234-1 Gläubiger-ID DE98ZZZ09999999999" in first
    assert MANDATE.iban not in first.replace(" ", "")
    assert reading.girocodes(render_bill(debit, sender())) == []


def test_a_small_credit_lowers_the_next_abschlag() -> None:
    first = printed(bill(1500, settlement=Settlement.OFFSET, mandate=MANDATE))[0]
    assert "Ihr Guthaben 67,97 €" in first
    assert "Am 15.02.2026 sind deshalb nur 60,03 € fällig." in first
    assert "60,03 € fällig am 15.02.2026 128,00 € fällig am 15.03.2026" in first
    assert "Mandatsreferenz M-10234-1" in first


def test_levies_that_come_on_top_are_named_beside_the_prices() -> None:
    note = "Dazu kommen Stromsteuer und Umlagen."
    assert note not in printed(bill())[2]
    lines = line("Arbeitspreis", "28", 3400), line("Stromsteuer", "2.05", 3400)
    assert note in " ".join(printed(bill(0, lines)))


def test_a_payout_goes_to_the_known_account_or_asks_for_one() -> None:
    payout = bill(1800, settlement=Settlement.PAYOUT)
    assert "Bitte nennen Sie uns dafür Ihre IBAN" in printed(payout)[0]
    known = printed(replace(payout, mandate=MANDATE))[0]
    assert "367,97 € überweisen wir bis zum 30.01.2026 auf das Konto DE89 … 3000" in known


def test_a_settled_final_bill_asks_for_nothing() -> None:
    final = bill("1432.03", kind=BillKind.FINAL, settlement=Settlement.NOTHING, schedule=())
    first = printed(final)[0]
    assert "Ihre Schlussrechnung" in first
    assert "0,00 € Diese Rechnung ist ausgeglichen." in first
    assert "überweisen" not in first


def test_credit_and_older_claims_lead_to_the_remainder() -> None:
    offsets = (Item("Mahngebühr", date(2025, 11, 3), Decimal("1.50")),)
    pages = printed(
        bill(1500, credit_used=Decimal(10), offsets=offsets, settlement=Settlement.OFFSET)
    )
    assert "Ihr Guthaben 76,47 €" in pages[0]
    assert (
        "Guthaben auf Ihrem Konto -10,00 € Verrechnet: Mahngebühr, fällig am 03.11.2025 1,50 € "
        "Guthaben -76,47 €"
    ) in pages[1]


def test_it_carries_what_the_law_requires() -> None:
    whole = " ".join(printed(bill()))
    required = (
        "Amtsgericht München, HRB 9999",
        "service@ew-seetal.example",
        "USt-IdNr. DE999999995",
        "Rechnungsnummer R-2026-00017 Rechnungsdatum 12.01.2026",
        "Marktlokations-ID 50000010012",
        "Seetal Strom, außerhalb der Grundversorgung",
        "Laufzeit unbefristet Kündigungsfrist 1 Monat Nächste Kündigung möglich zum 12.02.2026",
        "Arbeitspreis 30,50 36,30 ct/kWh",
        "Codenummer 9909999000009",
        "Codenummer 9909998000000",
        "12.000 Ablesung durch das Werk 15.400 Kundenablesung 3.400 kWh",
        "Arbeitspreis 01.01.2025 – 31.12.2025 3.400 kWh 31,215 ct/kWh 1.061,31 €",
        "Grundpreis 01.01.2025 – 31.12.2025 365/365 Tage 121,07 €/Jahr 121,07 €",
        "Stromlieferung zu 19 % Umsatzsteuer 1.203,39 € 228,64 € 1.432,03 €",
        "Gezahlte Abschläge zu 19 % Umsatzsteuer -1.008,40 € -191,60 € -1.200,00 €",
        "Stromsteuer 01.01.2025 – 31.12.2025 3.400 kWh 2,05 ct/kWh 69,70 €",
        "Ihr Verbrauch ist um 9,7 % gestiegen.",
        "3 Personen 3.500 kWh",
        "Stromkennzeichnung 2024",
        "Kohle 28,0 % 12,4 % 22,8 %",
        "Radioaktiver Abfall in g/kWh 0,0001",
        "Österreich 70 %, Norwegen 30 %",
        "Schlichtungsstelle Energie e. V., Friedrichstraße 133, 10117 Berlin",
        "Bundesnetzagentur, Verbraucherservice Energie, Postfach 8001",
        "Lieferantenwechsel",
        "Vertrauenszeichen nach § 41c EnWG",
        "www.bfee-online.de",
        "Begriffe kurz erklärt",
    )
    assert [phrase for phrase in required if phrase not in whole] == []
    assert not re.search("geschätzt|erfunden|Zuschuss|ENTWURF|Muster", whole, re.IGNORECASE)


def test_one_day_of_2026_brings_the_subsidy_notice() -> None:
    later = bill(start=date(2025, 1, 2), end=date(2026, 1, 1))
    pages = printed(later)
    assert len(pages) == 3
    assert "§ 24c EnWG" in pages[2]
    assert "unter www.netz-seetal.example/2026" in pages[2]
    elsewhere = replace(later, site=replace(later.site, grid_operator=Operator("Fernnetz AG")))
    assert "zeigt auf seiner Internetseite" in printed(elsewhere)[2]


def test_an_estimate_stands_out_on_a_first_page_that_still_fits() -> None:
    reason = (
        "Zum 31.12.2025 lag uns kein Zählerstand vor. Grundlage der Schätzung ist Ihre letzte "
        "Rechnung: 3.400 kWh im Jahr, nach Jahreszeit gewichtet."
    )
    guessed = replace(span(), closing=Mark(END, Decimal(15400), Source.ESTIMATED))
    pages = printed(bill(estimate=reason, spans=(guessed,)))
    assert f"Ihr Verbrauch wurde geschätzt {reason} § 40a Abs. 2 EnWG" in pages[0]
    assert "durch die Preise" in pages[0]
    assert "15.400 geschätzt*" in pages[1]


def test_only_last_years_kwh_are_known() -> None:
    before = Comparison(start=date(2024, 1, 1), end=date(2024, 12, 31), kwh=Decimal(0), scaled=True)
    assert "Verbrauch bei rund 0 kWh" in printed(bill(comparison=before, mix=None))[0]


def test_a_spot_price_and_a_negative_price() -> None:
    lines = line("Börsenstrom", "8.9412", 3400, unit=Unit.SPOT), line("Modul 1", "-120.5")
    second = printed(bill(0, lines, contract=replace(CONTRACT, profile="heating")))[1]
    assert "3.400 kWh Ø 8,9412 ct/kWh 304,00 €" in second
    assert "365/365 Tage -120,50 €/Jahr -120,50 €" in second


def test_a_crowded_bill_loses_nothing() -> None:
    pdf = render_bill(crowded_bill(), long_winded_sender())
    whole = reading.text(pdf)
    assert reading.layout_faults(pdf) == []
    assert reading.text_within(pdf, 20, 62.7, 105, 90).endswith("Seeweg 4 83999 Seetal")
    assert all(f"30,{n}5 ct/kWh" in whole for n in range(30))
    expected = (
        "184/365 + 176/366 Tage 120,00 €/Jahr 19 % 118,20 €",
        "3.000 × Wandlerfaktor 40 × 1,03 (Trafoverlust) 123.600 kWh",
        "Überlauf",
        "Stromlieferung zu 16 % Umsatzsteuer 1.238,06 € 198,09 € 1.436,15 €",
        "erfundene Umlagensätze",
        "ersetzt die stornierte Rechnung R-2026-00003",
        "Mahngebühr 03.11.2025 1,50 €",
        "Für das Vorjahr liegt uns kein Verbrauch vor.",
        "§ 9 StromStG",
        "Ihr Produkt: Öko",
    )
    assert [phrase for phrase in expected if phrase not in whole] == []


@pytest.mark.parametrize("more_lines", range(0, 13, 2))
def test_a_few_more_price_periods_need_no_fourth_page(more_lines: int) -> None:
    lines = bill().lines + (line("Arbeitspreis", "30", 100),) * more_lines
    assert len(printed(bill(lines=lines, end=date(2026, 1, 1)))) == 3
