from ewdesk.actions.base.labels import field_label, typed
from ewdesk.actions.letters import attachments
from ewdesk.actions.operation import trail
from ewdesk.domain.base.paging import Paging
from ewdesk.store.base import tables
from tests.operation.privacy.conftest import scan


def told(steps):
    return [(step.what, step.before, step.after) for step in steps]


def test_her_trail_says_who_changed_what_from_what_to_what(werk, former):
    steps = trail.customer_trail(werk.office, former.partner_id)
    for expected in (
        ("Kunde K0001: Name", "Zwirbel", "Quastenflosser"),
        ("Kunde K0001: Geburtsdatum", "", "04.03.1951"),
        ("Kunde K0001: Post per E-Mail", "nein", "ja"),
        ("Vertrag V0001: Letzter Liefertag", "", "28.02.2026"),
    ):
        assert expected in told(steps)
    transfer = next(step for step in steps if "Umbuchung auf" in step.after)
    assert (transfer.action.action, transfer.action.author) == ("Umbuchung", werk.office.user)
    assert any(s.what == "Anhang: entfernt" and "Ausweis" in s.before for s in steps)
    assert "Nachbar" not in str(steps)


def test_a_removed_record_stays_in_its_owners_trail_when_its_id_is_used_again(werk):
    first, second = werk.contracts(2)
    attachments.remove(werk.office, scan(werk, first, "Attest"))
    scan(werk, second, "Vollmacht")
    trails = [str(trail.customer_trail(werk.office, c.partner_id)) for c in (first, second)]
    assert [("Attest" in text, "Vollmacht" in text) for text in trails] == [
        (True, False),
        (False, True),
    ]


def test_of_a_setting_only_the_changed_part_is_shown(werk):
    werk.terms("dunning", grace_days=9)
    (latest,) = trail.list_actions(werk.office, "", Paging(limit=1))
    assert told(trail.steps_of(werk.office, latest)) == [
        ("Einstellung: Bedingungen, Mahnwesen, Karenztage", "7", "9")
    ]


def test_a_large_run_is_summed_up(werk, monkeypatch):
    monkeypatch.setattr(trail, "MOST", 2)
    werk.contracts(3)
    (action,) = trail.list_actions(werk.office, "vertrag ANGELEGT")
    assert ("Vertrag, insgesamt", "", "3 Datensätze neu") in told(
        trail.steps_of(werk.office, action)
    )


def test_a_field_of_another_version_is_still_shown():
    assert field_label("partner", "shoe_size") == "Shoe size"
    assert typed(tables.partner, '{"born": 1951, "old": 1}') == {"born": 1951, "old": 1}
