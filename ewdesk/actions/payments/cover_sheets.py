"""The cover sheet that gives a collective customer one sum for the bills in an envelope."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from ewdesk.actions.customers.account import contracts_beside, current_accounts, request_blocks
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.request import together
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Grid
from ewdesk.domain.letters.templates import Parts
from ewdesk.store.base.books import Books

FEWEST_BILLS = 2
_ASKING = {DocumentKind.BILL, DocumentKind.RUECKLASTSCHRIFT}


def write_cover_sheets(books: Books, waiting: Collection[int]) -> list[int]:
    """Write one for each such customer among these documents, in place of an earlier one."""
    documents = books.by_id(Document, waiting).values()
    partners = books.by_id(Partner, (d.partner_id for d in documents if d.kind in _ASKING))
    bills: dict[int, list[Document]] = {p.id: [] for p in partners.values() if p.collective}
    for bill in (d for d in documents if d.kind in _ASKING and d.partner_id in bills):
        bills[bill.partner_id or 0].append(bill)
    dispatch.withdraw(books, (d for d in documents if d.kind is DocumentKind.SAMMELUEBERSICHT))
    desk = Desk(books) if bills else None
    return [_write(desk, own).id for own in bills.values() if desk and len(own) >= FEWEST_BILLS]


def _write(desk: Desk, bills: Sequence[Document]) -> Document:
    books, numbers = desk.books, {bill.contract_id: bill.number for bill in bills}
    loaded = current_accounts(books, contracts_beside(books, bills[0].contract_id or 0))
    rows, requests = [], []
    for key, (supply, account) in loaded.items():
        request = account.request()
        if (owed := request.to_transfer + request.to_debit) or key in numbers:
            requests.append(request)
            place = supply.location.address
            credit = german.euro(account.credit) if account.credit else ""
            street = ", ".join(filter(None, (place.street_line, place.addition)))
            rows.append(
                (supply.contract.number, street, numbers.get(key, ""), credit, german.euro(owed))
            )
    whole = together(requests)
    rows.append(("Zusammen", "", "", "", german.euro(whole.to_transfer + whole.to_debit)))
    header = "Vertrag", "Lieferstelle", "Schreiben", "Guthaben", "Zu zahlen"
    supply = loaded[bills[0].contract_id or 0][0]
    parts: Parts = {
        "zahlung": request_blocks(whole, f"Kunde {supply.partner.number}"),
        "vertraege": [Grid(header, tuple(rows), "lllrr", totals=1)],
    }
    letter = desk.compose(
        DocumentKind.SAMMELUEBERSICHT, supply, parts, anzahl=german.number(len(bills))
    )
    letter = replace(letter, references=letter.references[:1])
    return desk.issue(
        DocumentKind.SAMMELUEBERSICHT, letter, supply, amount=whole.to_transfer + whole.to_debit
    )
