import zlib
from contextlib import suppress

import pytest
import sqlalchemy as sa

from ewdesk.actions.app import overview
from ewdesk.actions.app.today import tasks
from ewdesk.actions.bookkeeping import dues, turnover
from ewdesk.actions.customers import partners
from ewdesk.actions.letters import outbox
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering import visits
from ewdesk.actions.operation import trail
from ewdesk.actions.operation.check import check
from ewdesk.actions.operation.privacy import access, erasure
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import quarters
from ewdesk.domain.customers.curves import Quality, Quarters
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Prose
from ewdesk.domain.metering.campaigns import Objection, Stop
from ewdesk.domain.operation.mentions import Mentions, phrase
from ewdesk.store.base import seals, tables
from ewdesk.store.base import trail as chain
from ewdesk.store.base.schema import metadata
from ewdesk.store.customers.curves import Curves
from ewdesk.store.operation.privacy import erasure_rules
from tests.operation.privacy.conftest import edit
from tests.payments.bank import STRANGER
from tests.support import pdf
from tests.support.werk import IBAN, day

SECRETS = ("quastenflosser", "zwirbel", "xaverine", "pflegegrad", "xq@post", "99998 777", "1951-03")
SECRETS += (IBAN.lower(), STRANGER.lower())


def everything(werk):
    """Each cell that names her, with packed figures and PDFs read."""
    found = set()
    with werk.office.reading() as books:
        for table in metadata.sorted_tables:
            for row in books.execute(table.select()).mappings().all():
                for name, value in row.items():
                    if isinstance(value, bytes):
                        with suppress(zlib.error):
                            value = zlib.decompress(value)
                        value = pdf.text(value) if value.startswith(b"%PDF") else value
                    if any(secret in str(value).lower() for secret in SECRETS):
                        found.add(f"{table.name}.{name}")
    return found


def proposed(werk, on, closed=2100):
    werk.go_to(on)
    return [row.contract for row in erasure.ErasureRun(closed).draft(werk.office).rows]


def reports(werk):
    year = day("2026-01-01"), day("2026-12-31")
    made = (turnover.accounts_report, turnover.vat_report, turnover.sales_report)
    return [*(make(werk.office, *year) for make in made), dues.dues_report(werk.office, 2026)]


def test_she_is_erased_everywhere_and_the_sums_stay(werk, former):
    access.print_auskunft(werk.office, former.partner_id, copies=True)
    assert (proposed(werk, "2036-12-31"), proposed(werk, "2037-01-01")) == ([], ["K0001"])
    assert any("Für 1 früheren Kunden" in task.text for task in tasks(werk.office))
    held_in = {"sepa_file.content", "archive.pdf", "bank_item.detail", "audit.reason", "entry.text"}
    assert held_in < everything(werk)
    before = reports(werk)

    protocol, purged = erasure.erase(werk.office, former.partner_id)

    assert everything(werk) == set()
    assert check(werk.office).problems == []
    assert reports(werk) == before
    assert purged and "K0001" in pdf.text(outbox.pdf_of(werk.office, protocol))
    assert proposed(werk, "2037-01-01") == []
    assert not any("Löschlauf" in t.text or "Speicher" in t.text for t in tasks(werk.office))
    assert [f.partner.name for f in partners.find_customers(werk.office, "")] == [
        "Nachbar",
        "Nachmieter",
    ]
    assert partners.partner_by_id(werk.office, 2).notes == "Tochter von [gelöscht], zahlt bar"
    assert werk.supply(former).location.notes == "Schlüssel bei [gelöscht]"
    left = overview.overview(werk.office, former.partner_id)
    assert {document.title for document in left.documents} == {"Gelöschtes Dokument"}
    assert "01.01.2037 nach Art. 17" in pdf.text(outbox.pdf_of(werk.office, left.documents[0].id))
    assert trail.customer_trail(werk.office, former.partner_id)
    for action in (
        lambda: werk.pay(former, 5),
        lambda: werk.storno(former),
        lambda: edit(werk, former, name="Neu", address=left.contracts[0].supply.location.address),
        lambda: erasure.erase(werk.office, former.partner_id),
    ):
        with pytest.raises(Refused):
            action()


@pytest.mark.sqlite
def test_no_byte_of_the_files_names_her(werk, former):
    def stored():
        data = b"".join(
            path.read_bytes() for path in werk.folder.glob("werk.sqlite*") if path.is_file()
        )
        return [secret for secret in SECRETS if secret.encode() in data.lower()]

    assert stored() == list(SECRETS)
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, former.partner_id)
    assert stored() == []


def test_her_old_digests_cannot_be_guessed_at_since_their_salts_are_gone(werk, former):
    def salts():
        with werk.office.reading() as books:
            blocks = {
                row.subject: {0: row.salts}
                for row in books.execute(chain.salt.select().filter_by(block=0))
            }
        rows = ("partner", 1), ("mandate", 1), ("attachment", 2), ("archive", 1), ("meter", 1)
        return [seals.salt_of(blocks[table], key) for table, key in rows]

    before = salts()
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, former.partner_id)
    assert [old == new for old, new in zip(before, salts(), strict=True)] == [False] * 4 + [True]


def test_the_triggers_close_again(werk, former):
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, former.partner_id)
    with (
        pytest.raises(sa.exc.DatabaseError, match="never change"),
        werk.office.transaction("Probe") as books,
    ):
        books.execute(tables.entry.update().values(text=""))


def moved_out(werk, **facts):
    contract = werk.contract(**facts)
    werk.end(contract, "2025-12-31")
    werk.bill(contract, kwh=100)
    return contract


def test_a_debt_holds_the_erasure_and_paying_it_starts_the_period_anew(werk):
    contract = moved_out(werk)
    with pytest.raises(Refused, match="noch etwas offen"):
        erasure.erase(werk.office, contract.partner_id)
    assert proposed(werk, "2037-01-01") == []
    (held,) = erasure.ErasureRun(2026).draft(werk.office).held
    assert held.problem.reason == "Auf dem Konto ist noch etwas offen."
    werk.pay(contract, werk.balance(contract))
    with pytest.raises(Refused, match=r"bis zum 31\.12\.2047 aufzubewahren"):
        erasure.erase(werk.office, contract.partner_id)


def test_an_open_tax_year_or_a_later_list_puts_it_off_but_an_auskunft_does_not(werk):
    contract = moved_out(werk)
    werk.pay(contract, werk.balance(contract), on="2026-12-30")
    werk.go_to("2035-05-05")
    access.print_auskunft(werk.office, contract.partner_id, copies=False)
    assert proposed(werk, "2037-06-01", closed=2025) == []
    assert proposed(werk, "2037-06-01", closed=2026) == ["K0001"]
    with werk.office.transaction("Liste") as books:
        Desk(books).issue_list(DocumentKind.BERICHT, "Liste", [Prose("Mustermann (V0001)")])
    assert (proposed(werk, "2047-12-31"), proposed(werk, "2048-01-01")) == ([], ["K0001"])


@pytest.mark.parametrize("latest", [Objection.FOUNDED, Objection.NONE])
def test_her_objection_to_reading_the_meter_leaves_the_location(werk, latest):
    contract = werk.contract()
    for objection in dict.fromkeys([Objection.FOUNDED, latest]):
        visits.record_objection(werk.office, contract.id, objection)
    werk.end(contract, "2025-12-31")
    werk.pay(contract, werk.bill(contract, 3000).gross)
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, contract.partner_id)
    with werk.office.reading() as books:
        assert books.find(Stop) == [Stop(id=1, location_id=contract.location_id)]
        assert "founded" not in str(books.execute(chain.change.select()).all())
    assert check(werk.office).problems == []


def test_a_namesake_keeps_her_name_and_her_bank_account(werk):
    gone, stays = moved_out(werk, mandate=True), werk.contract(mandate=True)
    werk.pay(gone, werk.balance(gone))
    edit(werk, stays, notes=f"Erika Mustermann zahlt von {IBAN}")
    before = werk.supply(stays)
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, gone.partner_id)
    assert werk.supply(stays) == before


def test_of_a_month_with_two_tenants_only_her_days_leave_the_load_curve(werk):
    gone = werk.contract()
    werk.end(gone, "2025-12-15")
    werk.bill(gone, kwh=100)
    werk.pay(gone, werk.balance(gone))
    werk.contract("2025-12-16", after=gone, name="Nachmieter", opening=1100)
    period = day("2025-11-01"), day("2025-12-31")
    wanted = {gone.location_id: period}
    with werk.office.transaction("Lastgang") as books:
        stored = Curves(books, wanted)
        stored.put(gone.location_id, Quarters.blank(quarters(*period), Quality.MEASURED))
        stored.save()
    werk.go_to("2037-01-01")
    erasure.erase(werk.office, gone.partner_id)
    with werk.office.reading() as books:
        assert Curves(books, wanted).get(gone.location_id, *period).present == 16 * 96
    assert check(werk.office).problems == []


def test_someone_who_only_asked_can_be_erased_at_once_and_is_proposed_after_six_years(werk):
    home = Address(street="Seeweg", postcode="83000", city="Musterstadt")
    first, _ = (partners.save_partner(werk.office, Partner(name=n, address=home)) for n in "AB")
    erasure.erase(werk.office, first.id)
    assert [partner.id for partner in erasure.erased_partners(werk.office)] == [first.id]
    assert (len(proposed(werk, "2032-12-31")), len(proposed(werk, "2033-01-01"))) == (0, 1)


def test_every_table_and_every_column_with_words_is_classified():
    """If this fails, enter the new table or column in ewdesk/store/personal.py."""
    groups = erasure_rules.PERSONAL, erasure_rules.NOTES, erasure_rules.KEPT
    missing = []
    for table in set(metadata.sorted_tables) - {*erasure_rules.IMPERSONAL, *erasure_rules.DROPPED}:
        named = [name for group in groups for name in group.get(table, ())]
        assert len(named) == len(set(named)) and set(named) <= set(table.c.keys()), table.name
        if not any(table in group for group in groups):
            missing.append(table.name)
        for column in table.c:
            wordy = type(column.type).__name__ in ("Text", "Nested", "LargeBinary")
            if wordy and column.name not in named:
                missing.append(f"{table.name}.{column.name}")
    assert sorted(missing) == []
    for table in metadata.sorted_tables:
        referred = {key.column.table for key in table.foreign_keys}
        assert table in erasure_rules.DROPPED or not referred & set(erasure_rules.DROPPED), (
            table.name
        )
        assert table not in erasure_rules.IMPERSONAL or not referred & {
            tables.partner,
            tables.contract,
        }


def test_a_name_is_struck_out_as_whole_words_in_any_spelling():
    mentions = Mentions([phrase("Jörg Müller"), phrase("Müller Jörg")])
    text = "MUELLER, JOERG und Jörg Müllers Sohn; jörg  müller."
    assert mentions.strike(text) == "[gelöscht] und Jörg Müllers Sohn; [gelöscht]."
