import io
from decimal import Decimal

import pytest
from msgspec.structs import replace
from PIL import Image

from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import holds, partners
from ewdesk.actions.customers.consents import record_consents
from ewdesk.actions.letters import attachments
from ewdesk.actions.payments import adjustments, till
from ewdesk.actions.payments.bank import clearing
from ewdesk.domain.base.quarter_hours import month_quarters
from ewdesk.domain.customers.consents import Purpose
from ewdesk.domain.customers.curves import CurveMonth, Quality, Quarters
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.customers.holds import Activity, Ground, Hold
from ewdesk.domain.customers.meters import Reading
from tests.payments.bank import STRANGER, Bank
from tests.support.bank_files import collective, transfer
from tests.support.werk import IBAN, day, euro, exact


def edit(werk, contract, **values):
    before = werk.supply(contract).partner
    return partners.save_partner(werk.office, replace(before, **values), before)


def scan(werk, contract, title):
    file = io.BytesIO()
    Image.new("RGB", (40, 60), "white").save(file, "JPEG", comment=title)
    (path := werk.folder / "scan.jpg").write_bytes(file.getvalue())
    return attachments.attach(werk.office, path, title, contract.partner_id, contract.id)


@pytest.fixture
def former(werk):
    """Xaverine Quastenflosser, born Zwirbel, was a customer in 2026 and left traces everywhere.

    V0002 is her neighbour's contract, and V0003 that of the next tenant.
    """
    bank, office = Bank(werk), werk.office
    her = bank.customer(mandate=True, first_name="Xaverine", name="Zwirbel")
    neighbour = werk.contract("2026-01-01", first_name="Nora", name="Nachbar")
    bank.debit()
    edit(werk, her, name="Quastenflosser", phone="089 99998 777", notes="Pflegegrad")
    edit(werk, her, email="xq@post.example", by_mail=True, born=day("1951-03-04"))
    edit(werk, neighbour, notes="Tochter von Xaverine Quastenflosser, zahlt bar")
    paid = transfer(200, text="V0001 Quastenflosser", name="QUASTENFLOSSER, XAVERINE", iban=IBAN)
    water = transfer(33, text="Wassergeld", name="Xaverine Zwirbel", iban=STRANGER)
    bank.statement(collective(80, 1), paid, water)
    clearing.set_aside(office, bank.waiting[0].id, always=True)
    werk.pay(her, 20, means=Ledger.CASH)
    till.count_till(office, {Decimal(20): 1}, note="Xaverine Quastenflosser kam spät")
    adjustments.transfer_credit(
        office, her.id, neighbour.id, euro(5), "für Xaverine Quastenflosser"
    )
    record_consents(
        office, her.partner_id, [Purpose.MAIL], granted=True, day=office.today, note="Karte Zwirbel"
    )
    hold = Hold(
        contract_id=her.id,
        ground=Ground.OTHER,
        stops=(Activity.DUNNING,),
        note="Pflegegrad",
        start=office.today,
        end=day("2026-01-31"),
    )
    holds.place_hold(office, hold)
    scan(werk, her, "Attest Quastenflosser")
    attachments.remove(office, scan(werk, her, "Ausweis Zwirbel"))
    site = werk.supply(her).location
    changes.change_location(office, site, replace(site, notes="Schlüssel bei Quastenflosser"))
    with office.transaction("Notiz", "Anruf von Frau Quastenflosser") as books:
        books.change(books.get(Reading, 1), note="von Frau Zwirbel abgelesen")
        month = day("2026-01-01")
        curve = Quarters.blank(month_quarters(month))
        curve[curve.first] = 125_000, Quality.MEASURED
        books.add(
            CurveMonth(
                location_id=site.id, month=month, firm=1, kwh=exact("0.125"), values=curve.packed()
            )
        )
    werk.end(her, "2026-02-28")
    werk.bill(her, kwh=1200, on="2026-03-05", until="2026-02-28")
    werk.storno(her, reason="Quastenflosser hat reklamiert")
    werk.bill(her)
    werk.pay(her, werk.balance(her))
    werk.contract("2026-03-01", after=her, first_name="Nils", name="Nachmieter", opening=2200)
    return her
