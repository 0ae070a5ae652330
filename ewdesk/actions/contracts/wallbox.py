"""Selling a Wallbox, and its steps up to commissioning and maintenance."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions import charges
from ewdesk.actions.account import current_account, require_amount
from ewdesk.actions.contracts.enclosures import einmalzahlung_sheet
from ewdesk.actions.customers import enter_partner
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.actions.tasks import customer_names
from ewdesk.domain import german
from ewdesk.domain.account import Kind
from ewdesk.domain.contracts import TariffChoice
from ewdesk.domain.documents import Document
from ewdesk.domain.letter import Block, Facts
from ewdesk.domain.money import Money
from ewdesk.domain.orders import Order
from ewdesk.domain.partners import Partner
from ewdesk.domain.problems import Problem, Refused, require_past
from ewdesk.domain.supply import Rules, Supply
from ewdesk.domain.tariff import WallboxOffer
from ewdesk.domain.wallbox import MILESTONES, Article, Catalogue, Milestone, Wallbox
from ewdesk.store import accounts, wallboxes
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules, load_supply


class Sale(Struct, frozen=True):
    """`unpaid` counts a claim that was written off as well: that passes no ownership."""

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
            books.by_id(Partner, wallboxes.installer_ids(books)).values(), key=lambda p: p.name
        )


def sales(office: Office, contract_id: int | None = None) -> list[Sale]:
    """The newest first."""
    with office.reading() as books:
        sold = books.find(Wallbox, contract_id=contract_id) if contract_id else books.find(Wallbox)
        names = customer_names(books, (box.contract_id for box in sold))
        choices = books.by_id(TariffChoice, (box.tariff_choice_id for box in sold))
        firms = books.by_id(Partner, (box.installer_id for box in sold))
        unpaid = wallboxes.unpaid(books, [box.entry_id for box in sold])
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
    """By today's tariff or a coming one. Other devices or prices do not start the months anew."""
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
    """Without `model`, the tariff's own."""
    with office.transaction("Wallbox verkauft") as books:
        rules, shop = load_rules(books), _catalogue(books)
        supply, account = current_account(books, rules, contract_id)
        if earlier := books.latest(Wallbox, contract_id=contract_id, unwound=None):
            raise Refused(
                f"Zu diesem Vertrag wurde am {german.day(earlier.sold)} schon eine Wallbox "
                "verkauft."
            )
        if supply.contract.last_day:
            raise Refused("Dieser Vertrag ist gekündigt oder beendet.")
        (choice, offer), desk = offered(supply, rules, books.today), Desk(books, rules)
        offer = replace(offer, model=model.name, gross=model.gross) if model else offer
        warranty = (
            shop.business_warranty_months if supply.contract.business else shop.warranty_months
        )
        lines = [(f"Wallbox {offer.model}", offer.gross), *((a.name, a.gross) for a in accessories)]
        parts: dict[str, Sequence[Block]] = {
            "anlagen": einmalzahlung_sheet(desk, supply, offer, choice.start)
        } | ({"aufbewahren": []} if supply.contract.business else {})
        document = charges.invoice(
            desk,
            supply,
            account,
            Kind.WALLBOX,
            "wallbox_rechnung",
            "Kauf der Wallbox",
            lines,
            True,
            parts,
            {"gewaehrleistung": str(warranty)},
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


def _reach(
    books: Books, key: int, milestone: Milestone, day: date, **values: object
) -> tuple[Wallbox, Desk, Supply]:
    """A step may be entered again, but none before the ones that it builds on."""
    box, steps = books.get(Wallbox, key), list(Milestone)
    if box.unwound:
        raise Refused("Dieser Kauf ist rückabgewickelt.")
    if box.pending and steps.index(box.pending) < steps.index(milestone):
        raise Refused(f"Zuerst fehlt noch: {MILESTONES[box.pending]}.")
    require_past(day, books.today)
    box = books.change(box, done=box.done | {milestone: day}, **values)
    return box, Desk(books, load_rules(books)), load_supply(books, box.contract_id)


def name_installer(office: Office, key: int, installer: Partner, listing: str) -> None:
    with office.transaction("Wallbox: Elektriker vermerkt") as books:
        installer = installer if installer.id else enter_partner(books, installer)
        _reach(
            books, key, Milestone.LISTED, books.today, installer_id=installer.id, listing=listing
        )


def record_survey(office: Office, key: int, day: date, note: str) -> None:
    with office.transaction("Wallbox: Bestandsaufnahme") as books:
        _reach(books, key, Milestone.SURVEYED, day, survey_note=note)


def _goods(box: Wallbox) -> tuple[str, str]:
    return "Wallbox", ", ".join((box.offer.model, *(article.name for article in box.accessories)))


def order_installation(office: Office, key: int) -> Document:
    with office.transaction("Wallbox: Elektriker beauftragt") as books:
        box, desk, supply = _reach(books, key, Milestone.ORDERED, books.today)
        partner, installer = supply.partner, books.get(Partner, box.installer_id or 0)
        rows = (
            _goods(box),
            ("Kunde", partner.full_name),
            ("Ort der Montage", str(supply.location.address)),
            ("Telefon", partner.phone or partner.mobile),
            ("Bestandsaufnahme", f"{german.day(box.done[Milestone.SURVEYED])} {box.survey_note}"),
        )
        letter = desk.compose(
            "wallbox_auftrag", supply, {"angaben": [Facts(tuple(row for row in rows if row[1]))]}
        )
        return desk.issue(
            "wallbox_auftrag", desk.to_other(letter, "\n".join(installer.recipient.lines)), supply
        )


def announce_delivery(office: Office, key: int, delivery: date) -> Document:
    if delivery < office.today:
        raise Refused(Problem("Dieser Tag ist schon vorbei.", "day"))
    with office.transaction("Wallbox: Liefertermin mitgeteilt") as books:
        box, desk, supply = _reach(books, key, Milestone.ANNOUNCED, books.today, delivery=delivery)
        letter = desk.compose(
            "wallbox_liefertermin",
            supply,
            termin=german.day(delivery),
            elektriker=books.get(Partner, box.installer_id or 0).full_name,
            modell=box.offer.model,
        )
        return desk.issue("wallbox_liefertermin", letter, supply)


def commission(office: Office, key: int, day: date, serial: str, protocol: str) -> Document:
    with office.transaction("Wallbox: in Betrieb genommen") as books:
        if any(other.id != key for other in books.find(Wallbox, serial=serial, unwound=None)):
            raise Refused(Problem("Diese Seriennummer hat schon eine andere Wallbox.", "serial"))
        box, desk, supply = _reach(
            books, key, Milestone.COMMISSIONED, day, serial=serial, protocol=protocol
        )
        rows = (
            _goods(box),
            ("Seriennummer", serial),
            ("In Betrieb seit", german.day(day)),
            ("Elektriker", books.get(Partner, box.installer_id or 0).full_name),
            ("Prüfprotokoll", protocol),
            ("Gewährleistung bis", german.day(box.warranty_end or day)),
        )
        return desk.issue(
            "wallbox_inbetriebnahme",
            desk.compose("wallbox_inbetriebnahme", supply, {"angaben": [Facts(rows)]}),
            supply,
        )


def log_maintenance(office: Office, key: int, day: date, text: str) -> None:
    with office.transaction("Wallbox: Wartung vermerkt") as books:
        box = books.get(Wallbox, key)
        if not (box.commissioned and box.commissioned <= day <= books.today):
            raise Refused(
                Problem("Der Tag muss zwischen der Inbetriebnahme und heute liegen.", "day")
            )
        books.change(box, log=tuple(sorted((*box.log, (day, text)))))


def record_return(office: Office, key: int) -> None:
    with office.transaction("Wallbox: zurückerhalten") as books:
        if not (box := books.get(Wallbox, key)).unwound:
            raise Refused("Zurück kommt eine Wallbox nur, wenn ihr Kauf rückabgewickelt ist.")
        books.change(box, returned=books.today)
