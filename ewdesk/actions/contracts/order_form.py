"""The filled-in order, as the customer signs it."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ewdesk.actions.contracts.agb import issue_with_agb
from ewdesk.actions.contracts.enclosures import contract_papers, term_facts
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.mandates import mandate_blanks
from ewdesk.domain.base import german
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.consents import Purpose
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Heading, NewPage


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
            ("Marktlokations-ID", order.malo),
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


def print_order(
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
        form = desk.fill(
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
        DocumentKind.AUFTRAG,
        supply,
        parts,
        zwecke=german.listing([p.label for p in consents]) if consents else "",
    )
    return issue_with_agb(
        desk, DocumentKind.AUFTRAG, replace(letter, references=letter.references[:1]), supply
    )
