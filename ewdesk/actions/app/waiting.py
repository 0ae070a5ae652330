"""How much work waits at each place. It is asked after every action, so it only counts."""

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.users import Right
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.contracts.orders import Order, OrderState
from ewdesk.domain.customers.meters import Reading, Status
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store import dunning
from ewdesk.store.letters import outbox


def waiting(office: Office) -> dict[str, int]:
    """By `page/tab`. A page opens on the first of its tabs that has any."""
    sees_all = office.may(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        counts = {"readings/doubts": books.count(Reading, status=Status.DOUBTFUL)}
        if sees_all:
            counts |= {
                "customers/orders": books.count(Order, state=OrderState.OPEN),
                "customers/complaints": books.count(Complaint, answered=None),
                "wallbox/sales": sum(bool(box.pending) for box in books.find(Wallbox)),
                "payments/clearing": books.count(BankItem, state=BankState.OPEN),
                "dunning/cases": len(dunning.open_cases(books)),
                "outbox/post": outbox.tally(books, Tray.POST)[0],
                "outbox/orders": outbox.tally(books, Tray.ORDERS)[0],
            }
    return counts
