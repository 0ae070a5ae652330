"""Taking an order, and confirming or declining it."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import welcome
from ewdesk.actions.contracts.intake import Application, prospect
from ewdesk.actions.contracts.order_form import print_order
from ewdesk.actions.customers.partners import enter_partner
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, refuse_any, require_reason
from ewdesk.domain.contracts.orders import Order, OrderState, check_order
from ewdesk.domain.customers.consents import Consent, Purpose
from ewdesk.domain.customers.contracts import USAGE, Contract, Location
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import HT, Meter
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.base.books import Books
from ewdesk.store.contracts import last_made

RECENT = 200


def expected_start(rules: Rules, order: Order, today: date) -> date:
    return max(order.wished or today, order.earliest_start(rules, today))


def _mandate(order: Order) -> Mandate | None:
    return (
        Mandate(
            holder=order.holder,
            holder_address=order.holder_address,
            iban=order.iban,
            signed=order.received,
        )
        if order.iban
        else None
    )


def application_of(rules: Rules, order: Order, partner: Partner, today: date) -> Application:
    """The application that the order would make if it were confirmed today."""
    start = expected_start(rules, order, today)
    contract = Contract(
        number="folgt",
        concluded=today,
        start=start,
        billed_until=start - DAY,
        **{name: getattr(order, name) for name in USAGE},
    )
    return Application(
        partner=partner,
        location=Location(malo=order.malo, address=order.address),
        contract=contract,
        tariff=rules.tariffs[order.tariff_id],
        devices=order.devices,
        options=order.options,
        meter=Meter(number=order.meter, installed=start - DAY),
        opening={},
        mandate=_mandate(order),
    )


def take_order(
    office: Office,
    order: Order,
    partner: Partner,
    *,
    before: Partner | None = None,
    consents: Sequence[Purpose] = (),
    installer: Partner | None = None,
) -> Document:
    """Store an order, and return its form to be signed. `before` is a known customer."""
    refuse_any(check_order(order, office.today))
    with office.transaction("Auftrag aufgenommen") as books:
        rules, partner = books.rules, enter_partner(books, partner, before)
        if order.iban and not rules.utility.creditor_id:
            raise Refused(
                "Für Lastschriften fehlt Ihre Gläubiger-ID. Bitte unter Einstellungen › "
                "Werk eintragen.",
                field="iban",
            )
        if installer and not installer.id:
            installer = enter_partner(books, installer)
        for purpose in consents:
            books.add(
                Consent(
                    partner_id=partner.id,
                    purpose=purpose,
                    granted=True,
                    day=order.received,
                    note="im Auftrag",
                )
            )
        order = replace(
            order,
            partner_id=partner.id,
            holder=(order.holder or partner.full_name) if order.iban else "",
            installer_id=installer.id if installer else None,
        )
        supply = prospect(application_of(rules, order, partner, books.today))
        document = print_order(Desk(books), order, supply, consents, installer)
        books.add(replace(order, document_id=document.id))
        return document


def list_orders(office: Office) -> list[tuple[Order, Partner]]:
    """The open ones, then the latest of the others."""
    with office.reading() as books:
        closed = (o for o in last_made(books, Order, RECENT) if o.state is not OrderState.OPEN)
        orders = [*books.find(Order, state=OrderState.OPEN), *closed]
        partners = books.by_id(Partner, (order.partner_id for order in orders))
    orders.sort(key=lambda o: (0, o.id) if o.state is OrderState.OPEN else (1, -o.id))
    return [(order, partners[order.partner_id]) for order in orders]


def _open(books: Books, key: int) -> Order:
    if (order := books.get(Order, key)).state is not OrderState.OPEN:
        raise Refused("Über diesen Auftrag ist schon entschieden.")
    return order


def _read_early(books: Books, order: Order, application: Application) -> date | None:
    """The handover day, if its reading is given as Anfangsstand and another supplies between."""
    eve = application.contract.start - DAY
    if order.opening is None or application.opening.get(HT) != order.opening:
        return None
    site = books.latest(Location, malo=application.location.malo)
    ours = site and any(c.supplies_on(eve) for c in books.find(Contract, location_id=site.id))
    return order.handover if order.handover and order.handover < eve and not ours else None


def confirm_order(
    office: Office, key: int, application: Application, amount: Money | None
) -> welcome.Opened:
    """Make the order's contract today, with the order's mandate."""
    with office.transaction("Auftrag bestätigt") as books:
        order = _open(books, key)
        earliest = replace(order, tariff_id=application.tariff.id).earliest_start(
            books.rules, books.today
        )
        if application.contract.start < earliest:
            why = (
                "Der Netzbetreiber braucht Vorlauf"
                if order.business or order.early_start
                else "Der Kunde hat keinen Beginn in der Widerrufsfrist verlangt"
            )
            raise Refused(f"{why}: frühestens {german.day(earliest)}.", field="start")
        contract = welcome.enrol(
            books,
            replace(
                application,
                contract=replace(application.contract, concluded=books.today),
                mandate=_mandate(order),
                opening_day=_read_early(books, order, application),
            ),
        )
        books.change(order, state=OrderState.CONFIRMED, contract_id=contract.id)
        sales.order_with_tariff(books, contract.id)
        return welcome.welcome(books, contract, amount, revocable=True)


def decline_order(office: Office, key: int, reason: str, withdrawn: bool = False) -> Document:
    require_reason(reason)
    with office.transaction("Auftrag nicht ausgeführt", reason) as books:
        order, desk = _open(books, key), Desk(books)
        books.change(order, state=OrderState.WITHDRAWN if withdrawn else OrderState.DECLINED)
        partner = books.get(Partner, order.partner_id)
        supply = prospect(application_of(desk.rules, order, partner, books.today))
        letter = desk.compose(
            DocumentKind.AUFTRAG_ABSAGE, supply, auftrag=german.day(order.received), grund=reason
        )
        letter = replace(letter, references=letter.references[:1])
        return desk.issue(DocumentKind.AUFTRAG_ABSAGE, letter, supply)
