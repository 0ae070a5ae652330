"""A sold Wallbox's steps, from the electrician to commissioning and maintenance."""

from collections.abc import Sequence
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.partners import enter_partner
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused, require_past, require_since
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Facts
from ewdesk.domain.wallbox import Article, Milestone, Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply


def _reach(
    books: Books, key: int, milestone: Milestone, day: date, **values: object
) -> tuple[Wallbox, Desk, Supply]:
    """Record a step. It may be entered again, but not before the ones that it builds on."""
    box, steps = books.get(Wallbox, key), list(Milestone)
    if box.unwound:
        raise Refused("Dieser Kauf ist rückabgewickelt.")
    if box.pending and steps.index(box.pending) < steps.index(milestone):
        raise Refused(f"Zuerst fehlt noch: {box.pending.label}.")
    require_past(day, books.today)
    box = books.change(box, done=box.done | {milestone: day}, **values)
    return box, Desk(books), load_supply(books, box.contract_id)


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
            DocumentKind.WALLBOX_AUFTRAG,
            supply,
            {"angaben": [Facts(tuple(row for row in rows if row[1]))]},
        )
        return desk.issue(
            DocumentKind.WALLBOX_AUFTRAG,
            desk.to_other(letter, "\n".join(installer.recipient.lines)),
            supply,
        )


def announce_delivery(office: Office, key: int, delivery: date) -> Document:
    if delivery < office.today:
        raise Refused("Dieser Tag ist schon vorbei.", field="day")
    with office.transaction("Wallbox: Liefertermin mitgeteilt") as books:
        box, desk, supply = _reach(books, key, Milestone.ANNOUNCED, books.today, delivery=delivery)
        return desk.write(
            DocumentKind.WALLBOX_LIEFERTERMIN,
            supply,
            termin=german.day(delivery),
            elektriker=books.get(Partner, box.installer_id or 0).full_name,
            modell=box.offer.model,
        )


def deliver(
    office: Office,
    key: int,
    day: date,
    model: Article | None = None,
    accessories: Sequence[Article] = (),
) -> Document | None:
    """Record the delivery, and invoice the Wallbox unless that was done before."""
    with office.transaction("Wallbox: geliefert") as books:
        box = _reach(books, key, Milestone.DELIVERED, day)[0]
        return None if box.invoiced else sales.invoice(books, box, model, accessories, day)


def commission(office: Office, key: int, day: date, serial: str, protocol: str) -> Document:
    with office.transaction("Wallbox: in Betrieb genommen") as books:
        if any(other.id != key for other in books.find(Wallbox, serial=serial, unwound=None)):
            raise Refused("Diese Seriennummer hat schon eine andere Wallbox.", field="serial")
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
        return desk.write(DocumentKind.WALLBOX_INBETRIEBNAHME, supply, {"angaben": [Facts(rows)]})


def log_maintenance(office: Office, key: int, day: date, text: str) -> None:
    with office.transaction("Wallbox: Wartung vermerkt") as books:
        box = books.get(Wallbox, key)
        if not box.commissioned:
            raise Refused("Eine Wartung lässt sich erst nach der Inbetriebnahme vermerken.")
        require_since(box.commissioned, day, books.today)
        books.change(box, log=tuple(sorted((*box.log, (day, text)))))


def record_return(office: Office, key: int) -> None:
    with office.transaction("Wallbox: zurückerhalten") as books:
        if not (box := books.get(Wallbox, key)).unwound:
            raise Refused("Zurück kommt eine Wallbox nur, wenn ihr Kauf rückabgewickelt ist.")
        books.change(box, returned=books.today)
