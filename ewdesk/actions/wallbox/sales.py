"""Selling a Wallbox."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.customers import charges
from ewdesk.actions.customers.account import current_account
from ewdesk.actions.customers.charges import Charge
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox.einmalzahlung import einmalzahlung_sheet, owing
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused, require_amount
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.contracts import Contract, TariffChoice
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block
from ewdesk.domain.tariffs.tariff import WallboxOffer
from ewdesk.domain.wallbox import Article, Catalogue, Milestone, Wallbox
from ewdesk.store import wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply


class Sale(Struct, frozen=True):
    """A sold Wallbox. `unpaid` includes what was written off, which passes no ownership."""

    wallbox: Wallbox
    customer: str
    choice: TariffChoice
    unpaid: Money
    installer: Partner | None

    @property
    def owner(self) -> str:
        if self.wallbox.unwound:
            return "Werk (Kauf rückabgewickelt)"
        if not self.wallbox.invoiced:
            return "Werk (noch nicht geliefert)"
        return f"Werk, bis {german.euro(self.unpaid)} bezahlt sind" if self.unpaid else "Kunde"


def catalogue(office: Office) -> Catalogue:
    with office.reading() as books:
        return _catalogue(books)


def _catalogue(books: Books) -> Catalogue:
    return books.setting("wallbox_catalogue", Catalogue) or Catalogue()


def save_catalogue(office: Office, changed: Catalogue) -> None:
    for article in changed.articles:
        require_amount(article.gross)
    with office.transaction("Wallbox-Angebot geändert") as books:
        books.set_setting("wallbox_catalogue", changed)


def installers(office: Office) -> list[Partner]:
    with office.reading() as books:
        return sorted(
            books.by_id(Partner, wallbox.installer_ids(books)).values(), key=lambda p: p.name
        )


def sales(office: Office, contract_id: int | None = None) -> list[Sale]:
    """The newest first."""
    with office.reading() as books:
        sold = books.find(Wallbox, contract_id=contract_id) if contract_id else books.find(Wallbox)
        names = customer_names(books, (box.contract_id for box in sold))
        choices = books.by_id(TariffChoice, (box.tariff_choice_id for box in sold))
        firms = books.by_id(Partner, (box.installer_id for box in sold))
        unpaid = wallbox.unpaid(books, [box.entry_id for box in sold if box.entry_id])
    return [
        Sale(
            box,
            names[box.contract_id],
            choices[box.tariff_choice_id],
            unpaid[box.entry_id] if box.entry_id else ZERO,
            firms.get(box.installer_id or 0),
        )
        for box in reversed(sold)
    ]


def offered(supply: Supply, rules: Rules, today: date) -> tuple[TariffChoice, WallboxOffer]:
    """The offer of today's tariff or a coming one. New devices or prices restart no months."""
    choices = sorted(supply.choices, key=lambda choice: choice.start)
    for choice in choices[choices.index(supply.choice(today)) :]:
        if offer := rules.tariffs[choice.tariff_id].wallbox:
            same = (
                c
                for c in choices
                if rules.tariffs[c.tariff_id].wallbox == offer
                and c.first_term_end == choice.first_term_end
            )
            return next(same), offer
    raise Refused(
        "Zum Tarif dieses Vertrags gehört keine Wallbox. Bitte zuerst den Tarif wechseln."
    )


def _order(books: Books, supply: Supply) -> Wallbox:
    key, shop = supply.contract.id, _catalogue(books)
    if earlier := books.latest(Wallbox, contract_id=key, unwound=None):
        raise Refused(
            f"Zu diesem Vertrag wurde am {german.day(earlier.sold)} schon eine Wallbox verkauft."
        )
    if supply.contract.last_day:
        raise Refused("Dieser Vertrag ist gekündigt oder beendet.")
    (choice, offer), order = (
        offered(supply, books.rules, books.today),
        books.latest(Order, contract_id=key),
    )
    return books.add(
        Wallbox(
            contract_id=key,
            tariff_choice_id=choice.id,
            sold=books.today,
            offer=offer,
            warranty_months=shop.business_warranty_months
            if supply.contract.business
            else shop.warranty_months,
            installer_id=order.installer_id if order else None,
        )
    )


def order_with_tariff(books: Books, contract_id: int) -> None:
    """Order the Wallbox that belongs to the contract's latest tariff, unless it has one."""
    supply = load_supply(books, contract_id)
    has_one = books.count(Wallbox, contract_id=contract_id, unwound=None)
    if supply.tariff(books.rules, date.max).wallbox and not (has_one or supply.contract.last_day):
        _order(books, supply)


def take_over(books: Books, supply: Supply, sold: date) -> None:
    """Record a Wallbox that an old system has sold and invoiced."""
    if sold > books.today:
        raise Refused(f"Der {german.day(sold)} liegt in der Zukunft. Bitte das Datum prüfen.")
    known = books.latest(Wallbox, contract_id=supply.contract.id, unwound=None)
    if not (known and known.document_id):
        box = known or _order(
            books, replace(supply, contract=replace(supply.contract, last_day=None))
        )
        books.change(box, sold=sold, done=dict.fromkeys(Milestone, sold))


def order(office: Office, contract_id: int) -> Wallbox:
    with office.transaction("Wallbox bestellt") as books:
        return _order(books, load_supply(books, contract_id))


def invoice(
    books: Books, box: Wallbox, model: Article | None, accessories: Sequence[Article], day: date
) -> Document:
    """Invoice a Wallbox that was delivered on that day, by default the model that was ordered."""
    (supply, account), desk = current_account(books, box.contract_id), Desk(books)
    box = books.get(Wallbox, box.id)
    offer = replace(box.offer, model=model.name, gross=model.gross) if model else box.offer
    lines = [(f"Wallbox {offer.model}", offer.gross), *((a.name, a.gross) for a in accessories)]
    start = books.get(TariffChoice, box.tariff_choice_id).start
    parts: dict[str, Sequence[Block]] = {
        "anlagen": einmalzahlung_sheet(desk, supply, offer, start)
    } | ({"aufbewahren": []} if supply.contract.business else {})
    charge = Charge(
        kind=Kind.WALLBOX, text="Kauf der Wallbox", lines=lines, taxed=True, supplied=day
    )
    kind, months = DocumentKind.WALLBOX_RECHNUNG, str(box.warranty_months)
    delivery = (
        f"Wir haben die Wallbox am {german.day(day)} geliefert."
        if box.received
        else "Den Liefertermin teilen wir Ihnen gesondert mit."
    )
    document = charges.invoice(
        desk,
        supply,
        account,
        charge,
        letter=kind,
        parts=parts,
        gewaehrleistung=months,
        lieferung=delivery,
    )
    claim = next(entry for entry in account.new_entries if entry.kind is Kind.WALLBOX)
    entry_id = accounts.post(books, [account])[box.contract_id, claim.id]
    books.change(
        box, offer=offer, accessories=tuple(accessories), document_id=document.id, entry_id=entry_id
    )
    return document


def sell(
    office: Office,
    contract_id: int,
    model: Article | None = None,
    accessories: Sequence[Article] = (),
) -> Document:
    """Invoice a Wallbox at once, and order it if that has not been done."""
    with office.transaction("Wallbox verkauft") as books:
        box = books.latest(Wallbox, contract_id=contract_id, unwound=None, document_id=None)
        box = box if box and not box.invoiced else _order(books, load_supply(books, contract_id))
        return invoice(books, box, model, accessories, books.today)


class Outstanding(Struct, frozen=True):
    """An Einmalzahlung that is owed for a contract's `last_day`, and not invoiced or not paid."""

    contract_id: int
    customer: str
    last_day: date | None
    amount: Money
    invoiced: bool


def outstanding(office: Office) -> list[Outstanding]:
    with office.reading() as books:
        found = [(c.id, owed.gross, False) for _, c, _, owed in owing(books)]
        found += ((key, rest, True) for key, rest in wallbox.open_einmalzahlungen(books))
        names, ends = (
            customer_names(books, (k for k, *_ in found)),
            books.by_id(Contract, (k for k, *_ in found)),
        )
    return [
        Outstanding(key, names[key], ends[key].last_day, amount, done)
        for key, amount, done in found
    ]
