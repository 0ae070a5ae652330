import pytest
from msgspec.structs import replace

from ewdesk.actions.app import overview
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import partners
from ewdesk.domain.base.paging import Paging
from ewdesk.domain.base.problems import Refused
from tests.support.werk import day, malo


def found(werk, text):
    return [hit.partner.name for hit in partners.find_customers(werk.office, text)]


def test_one_box_finds_name_street_and_any_number(werk):
    werk.contract(name="Huber", street="Bergstraße")
    contract = werk.contract(first_name="Jürgen", name="Müller-Weiß", mandate=True)
    number = werk.bill(contract, kwh=3000).number
    names = "Müller", "mueller", "MULLER", "weiss jurg", "seeweg 2"
    numbers = "K0002", "v0002", "Z0002", malo(2), "DE89 3704 0044 0532 0130 00", number
    for text in (*names, *numbers):
        assert found(werk, text) == ["Müller-Weiß"], text
    assert found(werk, "Müller Bergstraße") == []
    assert found(werk, "") == ["Huber", "Müller-Weiß"]


def test_the_search_follows_a_new_name_and_a_new_contract_number(werk):
    contract = werk.contract()
    partner = werk.supply(contract).partner
    partners.save_partner(werk.office, replace(partner, name="Gabler"), partner)
    changes.change_contract(werk.office, contract, replace(contract, number="V7777"))
    assert found(werk, "Mustermann") == []
    assert found(werk, "Gabler") == found(werk, "V7777") == ["Gabler"]


def test_likely_duplicates_are_pointed_out(werk):
    known = werk.supply(werk.contract(name="Müller")).partner
    new = replace(known, id=0, number="")
    elsewhere = replace(known.address, street="Bergstraße")
    for other, expected in (
        (replace(new, name="Mueller", address=elsewhere), [known]),
        (replace(new, first_name="E.", name="Müllner"), [known]),
        (replace(new, first_name="Max", name="Huber"), []),
        (known, []),
    ):
        assert partners.likely_duplicates(werk.office, other) == expected


def test_an_edit_does_not_overwrite_a_colleagues(werk):
    partner = werk.supply(werk.contract()).partner
    partners.save_partner(werk.office, replace(partner, phone="089 1"), partner)
    with pytest.raises(Refused, match="inzwischen"):
        partners.save_partner(werk.office, replace(partner, phone="089 2"), partner)


def test_contracts_at_one_location_never_overlap(werk):
    leaving = werk.contract(last_day="2025-06-30")
    with pytest.raises(Refused, match="überschneiden"):
        werk.contract("2025-06-30", after=leaving, opening=2500)
    werk.contract("2025-07-01", after=leaving, opening=2500)
    with pytest.raises(Refused, match="überschneiden"):
        werk.end(leaving, "2025-07-01")


def test_the_history_shows_the_newest_first(werk):
    contract = werk.contract()
    werk.bill(contract, kwh=3000)
    werk.pay(contract, 50, on="2026-01-20")
    [view] = overview.overview(werk.office, contract.partner_id).contracts
    assert [event.text.split()[0] for event in view.events[:2]] == ["Zahlung", "Jahresrechnung"]


def test_nobody_is_born_in_the_future(werk):
    partner = werk.supply(werk.contract()).partner
    with pytest.raises(Refused, match="Geburtsdatum"):
        partners.save_partner(werk.office, replace(partner, born=day("2062-05-01")), partner)


def test_common_and_rare_words_find_the_same_customers(werk, monkeypatch):
    for name, street in (("Zander", "Seeweg"), ("Adler", "Seeweg"), ("Seeger", "Anger")):
        werk.contract(name=name, street=street)
    expected = {
        "see": ["Adler", "Seeger", "Zander"],
        "erika seeweg": ["Adler", "Zander"],
        "erika an": ["Seeger"],
        "V 000": ["Adler", "Seeger", "Zander"],
        "zander anger": [],
    }
    for many in (1, 3, 4000):
        monkeypatch.setattr("ewdesk.store.base.search._MANY", many)
        for text, names in expected.items():
            assert found(werk, text) == names


def test_names_are_listed_in_german_order(werk):
    names = ["Ärmel", "Berg", "de Vries", "Oder", "Öztürk", "Pohl", "Şahin", "Weiß", "Weist"]
    for name in sorted(names):
        werk.contract(name=name)
    assert found(werk, "") == found(werk, "Seeweg") == names
    down = partners.find_customers(werk.office, "", Paging(order="name", descending=True))
    assert [hit.partner.name for hit in down] == names[::-1]
