"""What has happened on a contract: its events, readings and documents."""

from ewdesk.actions.app.overview import Event
from ewdesk.actions.letters.dispatch import whereabouts
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.customers.meters import Meter, Reading, Status
from ewdesk.domain.letters.documents import Document
from ewdesk.gui.app.customer import putting_right
from ewdesk.gui.base import undo
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import Action
from ewdesk.gui.letters import documents
from ewdesk.gui.metering import meters


def history_pane(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[Event]] = [
        Column("Datum", lambda event: event.day),
        Column("Vorgang", lambda e: e.text + ", zurückgenommen" * e.undone, wide=True),
        money("Betrag", lambda event: event.amount),
    ]

    def correction(event: Event) -> Action | None:
        return putting_right.correction(shell, focus.view, event)

    table = Table("Verlauf", columns, tone=lambda event: "muted" if event.undone else "")
    pane = ListPane(shell, table, lambda: focus.view.events)
    pane.add_for_row(
        "Dokument öffnen",
        lambda e: shell.show_document(e.document_id or 0),
        lambda e: e.document_id,
        default=True,
    )
    pane.add_for_row("Berichtigen …", lambda e: (act := correction(e)) and act(), correction)
    pane.add_for_row(
        undo.BUTTON,
        lambda event: putting_right.take_back(shell, focus.view, event),
        lambda event: putting_right.can_undo(shell, focus.view, event),
    )
    return pane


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
