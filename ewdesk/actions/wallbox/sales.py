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
from ewdesk.actions.wallbox.einmalzahlung import einmalzahlung_sheet
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_amount
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block
from ewdesk.domain.tariffs.tariff import WallboxOffer
from ewdesk.domain.wallbox import Article, Catalogue, Wallbox
from ewdesk.store import wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts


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
        unpaid = wallbox.unpaid(books, [box.entry_id for box in sold])
    return [
        Sale(
            box,
            names[box.contract_id],
            choices[box.tariff_choice_id],
            unpaid[box.entry_id],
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


def sell(
    office: Office,
    contract_id: int,
    model: Article | None = None,
    accessories: Sequence[Article] = (),
) -> Document:
    """Sell and invoice a Wallbox, by default the tariff's own model."""
    with office.transaction("Wallbox verkauft") as books:
        rules, shop = books.rules, _catalogue(books)
        supply, account = current_account(books, contract_id)
        if earlier := books.latest(Wallbox, contract_id=contract_id, unwound=None):
            raise Refused(
                f"Zu diesem Vertrag wurde am {german.day(earlier.sold)} schon eine Wallbox "
                "verkauft."
            )
        if supply.contract.last_day:
            raise Refused("Dieser Vertrag ist gekündigt oder beendet.")
        (choice, offer), desk = offered(supply, rules, books.today), Desk(books)
        offer = replace(offer, model=model.name, gross=model.gross) if model else offer
        warranty = (
            shop.business_warranty_months if supply.contract.business else shop.warranty_months
        )
        lines = [(f"Wallbox {offer.model}", offer.gross), *((a.name, a.gross) for a in accessories)]
        parts: dict[str, Sequence[Block]] = {
            "anlagen": einmalzahlung_sheet(desk, supply, offer, choice.start)
        } | ({"aufbewahren": []} if supply.contract.business else {})
        charge = Charge(kind=Kind.WALLBOX, text="Kauf der Wallbox", lines=lines, taxed=True)
        kind = DocumentKind.WALLBOX_RECHNUNG
        document = charges.invoice(
            desk, supply, account, charge, letter=kind, parts=parts, gewaehrleistung=str(warranty)
        )
        claim = next(entry for entry in account.new_entries if entry.kind is Kind.WALLBOX)
        order = books.latest(Order, contract_id=contract_id)
        books.add(
            Wallbox(
                contract_id=contract_id,
                tariff_choice_id=choice.id,
                sold=books.today,
                offer=offer,
                accessories=tuple(accessories),
                warranty_months=warranty,
                document_id=document.id,
                entry_id=accounts.post(books, [account])[contract_id, claim.id],
                installer_id=order.installer_id if order else None,
            )
        )
        return document
