"""What has happened on a contract: its events, readings and documents."""

from PySide6.QtWidgets import QWidget

from ewdesk.actions.app.overview import ContractView, Event, Overview
from ewdesk.actions.letters.dispatch import whereabouts
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.customers.meters import Meter, Reading, Status
from ewdesk.domain.letters.documents import Document
from ewdesk.gui.app.customer import facts, putting_right
from ewdesk.gui.base import undo
from ewdesk.gui.base.chart import Chart
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import Action, FactList, column, label, row, scrolling
from ewdesk.gui.letters import documents
from ewdesk.gui.metering import meters

SIDE_WIDTH, CHART_HEIGHT = 330, 120
_Row = tuple[ContractView, Event]


def _events(customer: Overview) -> list[_Row]:
    """The newest first. What concerns all of a customer's contracts stands once."""
    rows = {(e.order, e.text): (v, e) for v in reversed(customer.contracts) for e in v.events}
    return sorted(rows.values(), key=lambda row: row[1].order, reverse=True)


def _events_pane(shell: Shell, focus: Focus) -> ListPane[_Row]:
    columns: list[Column[_Row]] = [
        Column("Datum", lambda row: row[1].day),
        Column("Vertrag", lambda row: row[0].supply.contract.number),
        Column("Vorgang", lambda row: row[1].text + ", zurückgenommen" * row[1].undone, wide=True),
        money("Forderung", lambda row: row[1].claim),
        money("Zahlung", lambda row: row[1].payment),
    ]

    def correction(row: _Row) -> Action | None:
        return putting_right.correction(shell, *row)

    table = Table("Verlauf", columns, tone=lambda row: "muted" if row[1].undone else "")
    pane = ListPane(shell, table, lambda: _events(focus.customer))
    pane.add_for_row(
        "Dokument öffnen",
        lambda row: shell.show_document(row[1].document_id or 0),
        lambda row: row[1].document_id,
        default=True,
    )
    pane.add_for_row("Berichtigen …", lambda row: (act := correction(row)) and act(), correction)
    pane.add_for_row(
        undo.BUTTON,
        lambda row: putting_right.take_back(shell, *row),
        lambda row: putting_right.can_undo(shell, *row),
    )
    return pane


class HistoryPane(Pane):
    """The Verlauf of all contracts, beside the chosen one's terms and consumption."""

    def __init__(self, shell: Shell, focus: Focus) -> None:
        super().__init__()
        self._focus, self._list = focus, _events_pane(shell, focus)
        self._title, self._facts = label(role="heading"), FactList()
        self._chart = Chart("Verbrauch", "Er erscheint mit der ersten Rechnung.")
        side = QWidget()
        usage = label("Verbrauch in kWh, je auf ein Jahr gerechnet", "heading")
        self._chart.setFixedHeight(CHART_HEIGHT)
        parts = self._title, self._facts, usage, self._chart, None
        column(*parts, on=side).setContentsMargins(8, 12, 0, 0)
        area = scrolling(side)
        area.setFixedWidth(SIDE_WIDTH)
        row(self._list, area, on=self, grow=0)
        self.start_at = self._list.table

    def refresh(self) -> None:
        customer, view = self._focus.customer, self._focus.view
        supply, rules, today = view.supply, customer.rules, view.account.today
        self._list.table.setColumnHidden(1, len(customer.contracts) == 1)
        self._list.refresh()
        self._title.setText(f"Vertrag {supply.contract.number}")
        terms = facts.contract_card(supply, rules, today)
        self._facts.show_facts(terms | facts.payment_card(view, rules, today))
        self._chart.show_values(facts.usage_chart(supply, rules))


def readings_pane(shell: Shell, focus: Focus) -> Pane:
    def rows() -> list[tuple[Meter, Reading]]:
        supply = focus.view.supply
        own = {meter.id: meter for meter in supply.meters}
        newest_first = sorted(supply.readings, key=lambda r: (r.day, r.id), reverse=True)
        return [(own[reading.meter_id], reading) for reading in newest_first]

    columns: list[Column[tuple[Meter, Reading]]] = [
        Column("Datum", lambda row: row[1].day),
        Column("Zähler", lambda row: row[0].label(row[1].register)),
        Column("Stand", lambda row: row[1].value, german.number),
        Column("Herkunft", lambda row: row[1].source.label),
        Column("Anlass", lambda row: row[1].reason.label),
        Column("Status", lambda row: row[1].status.label),
        Column("Hinweis", lambda row: row[1].finding or row[1].note, wide=True),
    ]
    tones = {Status.VALID: "", Status.DOUBTFUL: "warn"}
    pane = ListPane(
        shell,
        Table(
            "Zählerstände",
            columns,
            "Noch kein Stand.",
            lambda row: tones.get(row[1].status, "muted"),
            wrap=True,
        ),
        rows,
    )
    pane.add_for_row(
        "Berichtigen …",
        lambda row: meters.correct(shell, *row),
        lambda row: meters.can_change(row[1]),
        default=True,
    )
    pane.add_for_row(
        "Bestätigen …",
        lambda row: meters.accept(shell, row[1]),
        lambda row: row[1].status is Status.DOUBTFUL,
    )
    pane.add_for_row(
        "Verwerfen …",
        lambda row: meters.discard(shell, row[1]),
        lambda row: meters.can_change(row[1]),
    )
    pane.add("Zählerwechsel …", lambda: meters.exchange(shell, focus.view.supply))
    return pane


def documents_pane(shell: Shell, focus: Focus) -> ListPane[Document]:
    columns: list[Column[Document]] = [
        Column("Nummer", lambda document: document.number),
        Column("Datum", lambda document: document.day),
        Column("Dokument", lambda document: document.title, wide=True),
        money("Betrag", lambda document: document.amount),
        Column("Versand", whereabouts),
        Column("Zugang", lambda document: document.received),
    ]
    pane = ListPane(
        shell, Table("Dokumente", columns, "Noch kein Dokument."), lambda: focus.customer.documents
    )
    pane.add_for_row("Öffnen", lambda document: shell.show_document(document.id), default=True)
    pane.add_for_row("Drucken …", lambda document: documents.print_documents(shell, [document.id]))
    pane.add_for_row(
        "Zugang vermerken …", lambda document: documents.record_receipt(shell, document)
    )
    undo.offer_undo(pane, lambda d: Target(document_id=d.id), lambda d: f"{d.number} {d.title}")
    return pane
