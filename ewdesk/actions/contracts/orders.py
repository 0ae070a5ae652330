"""Taking an order, and confirming or declining it."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.account import require_reason
from ewdesk.actions.contracts import welcome
from ewdesk.actions.contracts.changes import prospect
from ewdesk.actions.contracts.enclosures import (
    compose_text,
    contract_papers,
    issue_with_agb,
    term_facts,
)
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.customers import enter_partner
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.actions.payments.mandates import mandate_blanks
from ewdesk.domain import german
from ewdesk.domain.consents import PURPOSES, Consent, Purpose
from ewdesk.domain.contracts import USAGE, Contract, Location
from ewdesk.domain.dates import DAY
from ewdesk.domain.documents import Document, Series
from ewdesk.domain.letter import Blanks, Block, Facts, Heading, NewPage
from ewdesk.domain.mandates import Mandate
from ewdesk.domain.meters import HT, Meter
from ewdesk.domain.money import Money
from ewdesk.domain.orders import Order, OrderState, check_order
from ewdesk.domain.partners import Partner
from ewdesk.domain.problems import Problem, Refused, refuse_any
from ewdesk.domain.supply import Rules, Supply
from ewdesk.store import tables
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules

RECENT = 200


def expected_start(rules: Rules, order: Order, today: date) -> date:
    return max(order.wished or today, order.earliest_start(rules.calendar, today))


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
    """If it were confirmed today."""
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
    before: Partner | None = None,
    consents: Sequence[Purpose] = (),
    installer: Partner | None = None,
) -> Document:
    """The result is the filled-in order, to be signed. `before` is a known customer as stored."""
    refuse_any(check_order(order, office.today))
    with office.transaction("Auftrag angenommen") as books:
        rules, partner = load_rules(books), enter_partner(books, partner, before)
        if order.iban and not rules.utility.creditor_id:
            raise Refused(
                Problem(
                    (
                        "Für Lastschriften fehlt Ihre Gläubiger-ID. Bitte unter Einstellungen › "
                        "Werk eintragen."
                    ),
                    "iban",
                )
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
        document = _print(Desk(books, rules), order, supply, consents, installer)
        books.add(replace(order, document_id=document.id))
        return document


def _details(
    rules: Rules, order: Order, supply: Supply, installer: Partner | None
) -> Iterator[Block]:
    partner, nt = supply.partner, order.annual_kwh_nt
    readings = " / ".join(
        german.number(v) for v in (order.opening, order.opening_nt) if v is not None
    )
    sections = {
        "Kunde": [
            ("Name", partner.full_name),
            ("Anschrift", str(partner.address)),
            ("Rechnungen an", ", ".join(partner.recipient.lines) if partner.bill_address else ""),
            (
                "Telefon",
                ", ".join(
                    filter(
                        None, (partner.phone, partner.mobile, partner.fax and f"Fax {partner.fax}")
                    )
                ),
            ),
            ("E-Mail", partner.email),
            ("Geburtsdatum", german.day(partner.born) if partner.born else ""),
            ("Register", partner.register),
            ("Personen im Haushalt", str(order.household_size or "")),
        ],
        "Lieferantenwechsel" if order.switch else "Einzug": [
            ("Lieferstelle", str(order.address)),
            ("MaLo-ID", order.malo),
            ("Zählernummer", order.meter),
            ("Bisheriger Lieferant", order.previous_supplier),
            ("Kundennummer dort", order.previous_number),
            ("Schlüsselübergabe", german.day(order.handover) if order.handover else ""),
            ("Zählerstand", readings),
            (
                "Jahresverbrauch",
                german.kwh(order.annual_kwh) + (f" im HT, {german.kwh(nt)} im NT" if nt else ""),
            ),
            (
                "Lieferbeginn",
                f"gewünscht zum {german.day(order.wished)}"
                if order.wished
                else "so bald wie möglich",
            ),
        ],
        "Vertrag": [
            *term_facts(rules, supply, supply.contract.start),
            ("Elektriker", f"{installer.full_name}, {installer.address}" if installer else ""),
            ("Zahlweise", "Lastschrift" if order.iban else "Überweisung"),
        ],
    }
    for title, rows in sections.items():
        yield from (Heading(title), Facts(tuple(row for row in rows if row[1])))


def _print(
    desk: Desk, order: Order, supply: Supply, consents: Sequence[Purpose], installer: Partner | None
) -> Document:
    declared = {
        "vollmacht": order.vollmacht,
        "frueher_beginn": order.early_start,
        "per_email": supply.partner.by_mail,
        "einwilligungen": bool(consents),
    }
    papers: list[Block] = []
    if supply.mandate:
        text = replace(desk.texts["mandat_formular"], body="[[ermaechtigung]]\n\n[[felder]]")
        form = compose_text(
            desk,
            text,
            supply,
            {"felder": [mandate_blanks(supply, supply.mandate)]},
            mandat="teilen wir Ihnen gesondert mit",
        )
        papers += [NewPage(form.subject), *form.blocks]
    parts: dict[str, Sequence[Block]] = {
        "angaben": list(_details(desk.rules, order, supply, installer)),
        "unterschrift": [Blanks((("Ort, Datum, Unterschrift des Kunden", ""),))],
        "anlagen": papers + contract_papers(desk, supply, supply.contract.start, dated=False),
        **{name: () for name, given in declared.items() if not given},
        **({} if any(declared.values()) else {"erklaerungen": ()}),
    }
    letter = desk.compose(
        "auftrag",
        supply,
        parts,
        zwecke=german.listing([PURPOSES[p] for p in consents]) if consents else "",
    )
    return issue_with_agb(
        desk, "auftrag", replace(letter, references=letter.references[:1]), supply
    )


def list_orders(office: Office) -> list[tuple[Order, Partner]]:
    """The open ones, then the latest of the others."""
    with office.reading() as books:
        own = tables.supply_order.c
        orders = books.find(
            Order, (own.state == OrderState.OPEN) | (own.id >= books.next_id(Order) - RECENT)
        )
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
    """The contract is made today, with the order's mandate."""
    with office.transaction("Auftrag bestätigt") as books:
        order = _open(books, key)
        earliest = order.earliest_start(load_rules(books).calendar, books.today)
        if application.contract.start < earliest:
            why = (
                "Angemeldet wird nur für künftige Tage"
                if earliest == books.today + DAY
                else "Der Kunde hat keinen Beginn in der Widerrufsfrist verlangt"
            )
            raise Refused(Problem(f"{why}: frühestens {german.day(earliest)}.", "start"))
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
        return welcome.welcome(books, contract, amount, revocable=True)


def decline_order(office: Office, key: int, reason: str, withdrawn: bool = False) -> Document:
    require_reason(reason)
    with office.transaction("Auftrag nicht ausgeführt", reason) as books:
        order, rules = _open(books, key), load_rules(books)
        books.change(order, state=OrderState.WITHDRAWN if withdrawn else OrderState.DECLINED)
        desk, supply = (
            Desk(books, rules),
            prospect(
                application_of(rules, order, books.get(Partner, order.partner_id), books.today)
            ),
        )
        letter = desk.compose(
            "auftrag_absage", supply, auftrag=german.day(order.received), grund=reason
        )
        letter = replace(
            letter, references=letter.references[:1], number=desk.next_number(Series.LETTER)
        )
        return desk.file(
            Series.LETTER,
            "auftrag_absage",
            desk.texts["auftrag_absage"].title,
            letter,
            desk.render(letter),
            (order.partner_id, None),
            None,
        )
