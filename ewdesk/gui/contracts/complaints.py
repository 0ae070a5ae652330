"""A customer's complaints."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import complaints
from ewdesk.domain.base import german
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.gui.base.fields import Choice, Day, Flag, Memo, Text, Values, picked
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

Row = tuple[Complaint, str]


def record_complaint(shell: Shell, view: ContractView) -> None:
    def save(values: Values) -> object:
        complaint = Complaint(contract_id=view.supply.contract.id, **picked(values, Complaint))
        return (
            f"Zu beantworten bis zum {german.day(complaint.answer_by)}.",
            complaints.record_complaint(shell.office, complaint, values["acknowledge"]),
        )

    items: list[Item] = [
        Day("received", "Eingegangen am", shell.office.today, required=True),
        Text("subject", "Betreff", required=True),
        Memo("text", "Anliegen", height=120),
        Flag("acknowledge", "Den Eingang mit einem Brief bestätigen"),
    ]
    shell.ask("Beschwerde aufnehmen", items, save, "Aufnehmen", about(view.supply)).focus("subject")


def _answer(shell: Shell, row: Row) -> None:
    items: list[Item] = [
        Note(row[0].text, role="muted"),
        Choice("upheld", "Der Kunde hat", {True: "recht", False: "nicht oder nur zum Teil recht"}),
        Memo("text", "Begründung", required=True, height=200),
        Note(lambda v: "" if v["upheld"] else "Der Brief nennt dann die Schlichtungsstelle."),
    ]
    shell.ask(
        "Beschwerde beantworten",
        items,
        lambda v: complaints.answer_complaint(shell.office, row[0], v["upheld"], v["text"]),
        "Antwort schreiben",
        row[0].subject,
    )


def complaints_table(shell: Shell, named: bool = False) -> Table[Row]:
    def tone(row: Row) -> str:
        return (
            "muted" if row[0].answered else "bad" if row[0].answer_by < shell.office.today else ""
        )

    columns: list[Column[Row]] = [
        Column("Kunde", lambda row: row[1], wide=True),
        Column("Eingang", lambda row: row[0].received),
        Column("Betreff", lambda row: row[0].subject, wide=True),
        Column("Antwort bis", lambda row: row[0].answer_by),
        Column("Beantwortet", lambda row: row[0].answered),
        Column("Abgeholfen", lambda row: row[0].upheld),
    ]
    return Table(
        "Beschwerden", columns if named else columns[1:], "Keine Beschwerde.", tone, wrap=True
    )


def complaints_pane(shell: Shell, focus: Focus) -> Pane:
    pane = ListPane(
        shell,
        complaints_table(shell),
        lambda: complaints.list_complaints(shell.office, focus.view.supply.contract.id),
    )
    pane.add("Aufnehmen …", lambda: record_complaint(shell, focus.view))
    pane.add_for_row(
        "Beantworten …",
        lambda row: _answer(shell, row),
        lambda row: not row[0].answered,
        default=True,
    )
    pane.add_for_row(
        "Antwort öffnen",
        lambda row: shell.show_document(row[0].document_id or 0),
        lambda row: row[0].document_id,
    )
    return pane
