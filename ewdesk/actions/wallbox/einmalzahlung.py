"""What leaving early costs a customer with a Wallbox; invoicing, waiving and unwinding."""

from collections.abc import Collection
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers import charges
from ewdesk.actions.customers.account import current_account
from ewdesk.actions.customers.charges import Charge, set_aside_all
from ewdesk.actions.letters.desk import Desk, enclosure
from ewdesk.domain import wallbox
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Tax, tax_in_gross
from ewdesk.domain.base.problems import Refused, require_reason
from ewdesk.domain.customers.contracts import Contract, EndReason, TariffChoice
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Bars, Block, Facts, Grid
from ewdesk.domain.tariffs.tariff import WallboxOffer
from ewdesk.domain.wallbox import Payoff, Wallbox, payoff, working
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.wallbox import without_payoff


def sold(books: Books, contract: Contract) -> tuple[Wallbox | None, date]:
    """The contract's Wallbox, and the day from which its months count."""
    box = books.latest(Wallbox, contract_id=contract.id, unwound=None)
    return box, books.get(TariffChoice, box.tariff_choice_id).start if box else contract.start


def what_if(
    office: Office, contract_id: int, last_day: date, reason: EndReason = EndReason.EARLY
) -> tuple[Payoff, Tax]:
    with office.reading() as books:
        contract = books.get(Contract, contract_id)
        agreed = contract.end_reason if last_day == contract.last_day else reason
        owed = payoff(*sold(books, contract), last_day, agreed)
        return owed, tax_in_gross(owed.gross, books.rules.rates.vat_on(last_day))


def owing(
    books: Books, ids: Collection[int] | None = None
) -> list[tuple[Wallbox, Contract, date, Payoff]]:
    """The contracts with an end whose Einmalzahlung is not invoiced yet."""
    boxes = without_payoff(books, ids)
    contracts = books.by_id(Contract, (box.contract_id for box in boxes))
    choices = books.by_id(TariffChoice, (box.tariff_choice_id for box in boxes))
    found = []
    for box in boxes:
        if (contract := contracts.get(box.contract_id)) and contract.last_day:
            start = choices[box.tariff_choice_id].start
            if (owed := payoff(box, start, contract.last_day, contract.end_reason)).gross:
                found.append((box, contract, start, owed))
    return found


def invoice_ended(desk: Desk, ids: Collection[int]) -> list[Document]:
    """Invoice the Einmalzahlung of those contracts whose supply is over."""
    books, documents = desk.books, []
    for box, contract, start, owed in owing(books, ids):
        if contract.last_day and contract.last_day <= books.today:
            supply, account = current_account(books, contract.id)
            text = "Einmalzahlung zur Wallbox"
            parts = {"rechenweg": [Facts(working(box.offer, start, contract.last_day))]}
            charge = Charge(
                kind=Kind.EINMALZAHLUNG,
                text=text,
                lines=[(text, owed.gross)],
                taxed=True,
                supplied=contract.last_day,
            )
            kind = DocumentKind.EINMALZAHLUNG
            documents.append(
                charges.invoice(desk, supply, account, charge, letter=kind, parts=parts)
            )
            accounts.post(books, [account])
            books.change(box, payoff_id=documents[-1].id)
    return documents


def invoice(office: Office, contract_id: int) -> Document:
    with office.transaction("Einmalzahlung berechnet") as books:
        for document in invoice_ended(Desk(books), [contract_id]):
            return document
        raise Refused(
            "Berechnet wird die Einmalzahlung erst, wenn die Lieferung vorzeitig geendet hat."
        )


def _cancel(
    desk: Desk, contract_id: int, document_id: int, reason: str, *, followed: bool = False
) -> Document:
    supply, account = current_account(desk.books, contract_id, whole=True)
    storno = charges.cancel_invoice(
        desk, supply, account, desk.books.get(Document, document_id), reason, followed=followed
    )
    if account.credits():
        set_aside_all(account)
    accounts.post(desk.books, [account])
    return storno


def retract(
    desk: Desk, box: Wallbox, reason: str, *, followed: bool = False, **values: object
) -> list[Document]:
    """Cancels the Einmalzahlung's invoice, if there is one."""
    desk.books.change(box, payoff_id=None, **values)
    return (
        [_cancel(desk, box.contract_id, box.payoff_id, reason, followed=followed)]
        if box.payoff_id
        else []
    )


def waive(office: Office, key: int, reason: str) -> tuple[Document, ...]:
    require_reason(reason)
    with office.transaction("Auf die Einmalzahlung verzichtet", reason) as books:
        return tuple(retract(Desk(books), books.get(Wallbox, key), reason, waiver=reason))


def unwind(desk: Desk, box: Wallbox, reason: str) -> list[Document]:
    """What was paid goes back within two weeks, unless something else is owed."""
    if box.unwound:
        raise Refused("Dieser Kauf ist schon rückabgewickelt.")
    if not box.document_id:
        return retract(desk, box, reason, unwound=desk.books.today)
    buyer = desk.books.get(Document, box.document_id).contract_id or box.contract_id
    return [
        *retract(desk, box, reason, unwound=desk.books.today),
        _cancel(desk, buyer, box.document_id, reason),
    ]


def cancel_sale(office: Office, key: int, reason: str) -> tuple[Document, ...]:
    require_reason(reason)
    with office.transaction("Wallbox-Kauf rückabgewickelt", reason) as books:
        return tuple(unwind(Desk(books), books.get(Wallbox, key), reason))


CHART_COLUMNS = 13


def einmalzahlung_sheet(
    desk: Desk, supply: Supply, offer: WallboxOffer, start: date | None
) -> list[Block]:
    """The enclosure on the Einmalzahlung. Without `start`, by months of supply alone."""
    if not offer.einmalzahlung:
        return []
    steps = list(wallbox.schedule(offer, start or desk.books.today))
    cells = [
        (f"{month}.", *([german.day(day)] if start else []), german.euro(amount))
        for month, day, amount in steps
    ]
    header, half = ("Monat", *(["Ende ab"] if start else []), "Betrag"), (len(cells) + 1) // 2
    cells.append(("",) * len(header))
    rows = tuple((*cells[index], "", *cells[index + half]) for index in range(half))
    every = -(-len(steps) // CHART_COLUMNS)
    chart = Bars(
        "Einmalzahlung je Liefermonat",
        "€",
        tuple((f"{month}.", amount) for month, _, amount in steps[::every]),
    )
    table = Grid((*header, "", *header), rows, "r" * (2 * len(header) + 1))
    return enclosure(
        desk,
        "anlage_einmalzahlung",
        supply,
        {"verlauf": [chart, table]},
        anfang=german.euro(offer.einmalzahlung),
        schritt=german.euro(offer.less_per_month),
    )
