"""The sample's orders, Wallboxes and complaints."""

from decimal import Decimal

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT, Story
from ewdesk.actions.contracts import complaints, orders
from ewdesk.actions.customers import installations
from ewdesk.actions.customers.account import account_of
from ewdesk.actions.payments import counter
from ewdesk.actions.wallbox import delivery, sales
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.installations import Device, Installation
from ewdesk.domain.customers.partners import Address, Partner, PartnerKind
from ewdesk.domain.wallbox import Article, Catalogue

MOST_WALLBOXES = 4
_ARTICLES = (
    Article("Schutzdach", Decimal("149.00")),
    Article("Standfuß", Decimal("389.00")),
    Article("Wallbox mit 22 kW", Decimal("1290.00"), is_model=True),
)


def play(scene: Scene) -> None:
    if scene.month == 0:
        sales.save_catalogue(scene.office, Catalogue(articles=_ARTICLES))
    buyers = [
        s
        for s in scene.stories
        if s.application.tariff.wallbox and not s.main and s.case.ends is None
    ][:MOST_WALLBOXES]
    for story in buyers:
        if story.contract.id and story.enters == scene.month:
            _install(scene, story)
    if scene.month == PRESENT:
        _today(scene)


def _town(scene: Scene, street: str, number: str) -> Address:
    utility = scene.rules.utility
    return Address(street=street, house_number=number, postcode=utility.postcode, city=utility.city)


def _install(scene: Scene, story: Story) -> None:
    office, key = scene.office, story.contract.id
    invoice = sales.sell(office, key)
    counter.take_payment(
        office,
        key,
        invoice.amount or Decimal(0),
        means=Ledger.BANK,
        wished=account_of(office, key).in_force(Kind.WALLBOX),
    )
    box = sales.sales(office, key)[0].wallbox.id
    new = Partner(
        kind=PartnerKind.FIRM,
        name="Elektro Funke GmbH",
        address=_town(scene, "Gewerbering", "3"),
        number="E1",
    )
    delivery.name_installer(
        office, box, next(iter(sales.installers(office)), new), "Netzbetreiber, Nr. 4711"
    )
    delivery.record_survey(office, box, office.today, "Zuleitung vorhanden, Montage in der Garage.")
    delivery.order_installation(office, box)
    delivery.announce_delivery(office, box, office.today)
    if scene.month < PRESENT - 1:
        delivery.commission(office, box, office.today, f"WB{key:06}", "Nr. 1, ohne Mängel")


def _today(scene: Scene) -> None:
    office, home, first = scene.office, _town(scene, "Am Neubaugebiet", "7"), scene.enrolled()[0]
    order = Order(
        received=office.today - 3 * DAY,
        switch=True,
        address=home,
        meter="1ESY1160000007",
        previous_supplier="Fernstrom AG",
        tariff_id=first.application.tariff.id,
        annual_kwh=Decimal(2800),
        vollmacht=True,
    )
    orders.take_order(
        office, order, Partner(salutation="Frau", first_name="Nora", name="Neumann", address=home)
    )
    complaint = Complaint(
        contract_id=first.contract.id,
        received=office.today - 9 * DAY,
        subject="Abschlag zu hoch",
        text="Seit dem Sommer wohnt eine Person weniger im Haushalt.",
    )
    complaints.record_complaint(office, complaint, acknowledge=False)
    solar = Installation(
        location_id=first.contract.location_id,
        device=Device.PLUG_IN_SOLAR,
        kilowatts=Decimal("0.8"),
        since=office.today - 200 * DAY,
    )
    installations.save_installation(office, solar, None)
