"""The consumption history that a customer can ask for."""

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Bars, Block, Grid
from ewdesk.store.customers.supplies import load_supply

HISTORY_MONTHS = 36  # § 40b (5) EnWG
CHART_BILLS = 12


def print_history(office: Office, contract_id: int, address: str = "") -> Document:
    """Write the consumption history to the customer, or to an `address` that they name."""
    with office.transaction(
        "Verbrauchshistorie mitgeteilt", " ".join(address.splitlines()[:1])
    ) as books:
        desk, supply = Desk(books), load_supply(books, contract_id)
        bills = [
            bill for bill in supply.bills if bill.end >= add_months(books.today, -HISTORY_MONTHS)
        ]
        if not bills:
            raise Refused("Für diesen Vertrag ist noch kein Verbrauch abgerechnet.")
        rows = tuple(
            (
                german.period(b.start, b.end),
                "geschätzt" if b.estimated else "abgelesen",
                "" if b.kwh_nt is None else german.kwh(b.kwh_nt),
                german.kwh(b.kwh),
            )
            for b in bills
        )
        blocks: list[Block] = [
            Grid(
                (
                    "Zeitraum",
                    "Ermittlung",
                    "davon NT" if any(row[2] for row in rows) else "",
                    "Verbrauch",
                ),
                rows,
                "llrr",
            ),
            Bars(
                "Verbrauch je Rechnung",
                "kWh",
                tuple((f"bis {b.end:%m/%y}", rounded(b.kwh, 0)) for b in bills[-CHART_BILLS:]),
            ),
        ]
        letter = desk.compose(DocumentKind.VERBRAUCHSHISTORIE, supply, {"verbrauch": blocks})
        return desk.issue(
            DocumentKind.VERBRAUCHSHISTORIE,
            desk.to_other(letter, address, references=False) if address else letter,
            supply,
        )
