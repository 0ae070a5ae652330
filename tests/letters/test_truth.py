"""What a letter says is what happened."""

import pytest

from ewdesk.actions.app import today
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.domain.letters.documents import Tray
from tests.billing.einvoices.spread import change_partner
from tests.contracts.offers import change_prices
from tests.support import pdf
from tests.support.werk import day, euro, exact, per_kwh, per_year


def prices_billed(werk, contract):
    lines = werk.figures(werk.bill(contract, 3000, on="2027-01-11")).lines
    return {line.price for line in lines if line.name == "Arbeitspreis"}


def test_the_bill_shows_the_reading_that_was_given_and_when_each_abschlag_was_paid(werk):
    contract = werk.contract(abschlag=100)
    werk.pay(contract, 100, on="2025-01-13")
    werk.pay(contract, 250, on="2025-04-02")
    werk.read(contract, "2025-12-22", 3900)
    text = werk.text(werk.bill(contract, on="2026-01-12"))
    assert "abgelesen: 3.900 am 22.12.2025" in text
    assert "Als Abschläge angerechnet: 100,00 € am 13.01.2025, 250,00 € am 02.04.2025." in text


def test_a_leap_day_is_no_change_of_price(werk):
    contract = werk.contract("2023-02-01", cycle_months=12)
    werk.bill(contract, 280, until="2023-02-28")
    werk.bill(contract, 2700, until="2024-01-31")
    text = werk.text(werk.bill(contract, 280, until="2024-02-29"))
    assert "0,36 € mehr durch das Schaltjahr und keine Änderung durch die Preise" in text


def test_ersatzversorgung_is_called_so_and_a_business_sees_the_vat_in_its_abschlag(werk):
    werk.tariff("ersatz", per_year(120), per_kwh(30), grundversorgung=True, ersatzversorgung=True)
    text = werk.text(werk.bill(werk.contract(tariff="ersatz", business=True), 3000))
    assert "in der Ersatzversorgung" in text
    assert "Ersatz, in der Grundversorgung" not in text
    assert "101,00 € sind 84,87 € netto und 16,13 € Umsatzsteuer (19 %)" in text


def test_an_oeko_bill_without_its_own_mix_waits(werk):
    werk.tariff("gruen", per_year(120), per_kwh(30), mix="Öko")
    werk.read(werk.contract(tariff="gruen"), "2025-12-31", 4000)
    (row,) = BillRun().draft(werk.office).rows
    assert row.wait.field == "mix"


def test_the_price_letter_opens_with_the_prices_and_counts_the_levies_of_the_same_day(werk):
    werk.tariff("netto", per_year(120), per_kwh(30), levies_added=True)
    werk.go_to("2025-10-01")
    werk.contract(tariff="netto")
    (row,) = change_prices(werk, "netto", "29.8", "2026-01-01").rows
    rates = werk.office.rules().rates
    old, new = (
        e.stromsteuer + e.kwkg + e.offshore + e.netznutzung
        for e in map(rates.levies_on, (day("2025-12-31"), day("2026-01-01")))
    )
    assert row.figures.more == euro((new - old - exact("0.2")) * 30 * exact("1.19")) > 0
    text = pdf.text(outbox.pdf_of(werk.office, row.document_id))
    assert text.index("35,46 ct/kWh statt 35,70 ct/kWh") < text.index("Einkauf")
    assert "€ mehr." in text


@pytest.mark.parametrize(
    ("posted", "prices"), [("2026-01-20", {30, 34}), ("2026-02-05", {30}), (None, {30})]
)
def test_a_rise_whose_letter_went_out_late_or_never_does_not_apply(werk, posted, prices):
    contract = werk.contract("2026-01-01")
    change_prices(werk, "haushalt", 34, "2026-03-01")
    if posted:
        werk.go_to(posted)
        werk.post()
    assert prices_billed(werk, contract) == prices


def test_a_cut_applies_without_its_letter_and_a_recorded_receipt_saves_a_rise(werk):
    werk.tariff("zwei", per_year(120), per_kwh(30))
    cheaper, dearer = werk.contract("2026-01-01"), werk.contract("2026-01-01", tariff="zwei")
    change_prices(werk, "haushalt", 28, "2026-03-01")
    (row,) = change_prices(werk, "zwei", 34, "2026-03-01").rows
    werk.go_to("2026-06-01")
    dispatch.record_receipt(werk.office, row.document_id, day("2026-01-14"))
    assert (prices_billed(werk, cheaper), prices_billed(werk, dearer)) == ({30, 28}, {30, 34})


def test_in_the_grundversorgung_a_change_goes_by_letter_and_is_made_public(werk):
    werk.tariff("grund", per_year(120), per_kwh(30), grundversorgung=True)
    change_partner(werk, werk.contract(tariff="grund"), email="e@example.org", by_mail=True)
    change_prices(werk, "grund", 34, "2026-04-01")
    (letter,), (notice,) = (outbox.document_ids(werk.office, t) for t in (Tray.POST, Tray.ORDERS))
    assert "Ihre Strompreise ab dem 01.04.2026" in pdf.text(outbox.pdf_of(werk.office, letter))
    text = pdf.text(outbox.pdf_of(werk.office, notice))
    assert "§ 5 Abs. 2 StromGVV" in text
    assert "Arbeitspreis 30,00 ct/kWh 35,70 ct/kWh 34,00 ct/kWh 40,46 ct/kWh" in text

    def public():
        return [task.urgent for task in today.tasks(werk.office) if "veröffentlichen" in task.text]

    werk.post()
    assert public() == [True]
    dispatch.record_receipt(werk.office, notice, werk.office.today)
    assert public() == []


@pytest.mark.parametrize("start", ["2025-11-01", "2024-09-01", "2021-01-01"])
def test_the_payment_block_stands_on_page_one_however_long_the_list(werk, start):
    werk.contract(start, abschlag=100)
    (key,) = Mahnlauf().issue(werk.office).documents
    content = outbox.pdf_of(werk.office, key)
    assert "Verwendungszweck Mahnung V0001" in pdf.pages(content)[0]
    assert "Abschlag Dezember 2025" in pdf.text(content)


@pytest.mark.parametrize(
    ("name", "printed"), [("王伟", "WangWei"), ("محمد", "mhmd"), ("Şahin 🙂", "Şahin")]
)
def test_a_name_that_the_font_lacks_is_transliterated(werk, name, printed):
    text = werk.text(werk.bill(werk.contract(name=name), 3000))
    assert f"Erika {printed}" in text
    assert "\ufffd" not in text
