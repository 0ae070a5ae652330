"""The counter's list, and its count."""

from decimal import Decimal

from ewdesk.actions.payments import till
from ewdesk.actions.payments.till import TillRow
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.entries import MEANS, Ledger
from ewdesk.domain.payments.till import PIECES, counted
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Amount, Day, Text, Values, Whole
from ewdesk.gui.base.form import Form, Item, Note, Section
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import label

SMALLEST_NOTE = 5


class TillPane(ListPane[TillRow]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[TillRow]] = [
            Column("Datum", lambda row: row.entry.day),
            Column("Beleg", lambda row: row.receipt),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column("Vorgang", lambda row: row.entry.text, wide=True),
            Column("Zahlart", lambda row: MEANS[row.entry.ledger]),
            money("Betrag", lambda row: -row.entry.amount),
        ]
        super().__init__(
            shell,
            Table(
                "Kassenliste",
                columns,
                "Keine Zahlung. Sie nehmen eine auf der Seite des Kunden mit F3 an.",
            ),
        )
        self.form, self.sums = Form(self, shell.office.today), label(role="strong")
        self.buttons.addWidget(
            self.form.panel([Day("day", "Tag", hint="seit dem letzten Abschluss", width=200)])
        )
        self.form.edited.connect(lambda _: self.refresh())
        self.add_for_row(
            "Beleg öffnen",
            lambda row: shell.show_document(row.entry.document_id or 0),
            lambda row: row.receipt,
            default=True,
        )
        self.add("Kasse zählen und abschließen …", self._count)
        self.body.addWidget(self.sums)

    def refresh(self) -> None:
        shown = till.till(self.shell.office, self.form.current()["day"])
        self.table.show_rows(shown.rows[::-1])
        self.sums.setText(
            f"Bar: {german.euro(shown.taken(Ledger.CASH))}   Karte: "
            f"{german.euro(shown.taken(Ledger.CARD))}"
        )

    def _count(self) -> None:
        current = till.till(self.shell.office)

        def pieces(values: Values) -> dict[Decimal, int]:
            return {value: values[str(value)] or 0 for value in PIECES}

        def compare(values: Values) -> str:
            expected = (
                (current.start or ZERO) + (values["added"] or ZERO) + current.taken(Ledger.CASH)
            )
            found = counted(pieces(values))
            return (
                f"Soll: {german.euro(expected)}\nGezählt: {german.euro(found)}\nDifferenz: "
                f"{german.euro(found - expected)}"
            )

        fields = {value: Whole(str(value), german.euro(value), unit="Stück") for value in PIECES}
        notes = [field for value, field in fields.items() if value >= SMALLEST_NOTE]
        coins = [field for value, field in fields.items() if value < SMALLEST_NOTE]
        closing: list[Item] = [
            Section("Abschluss"),
            Amount(
                "added", "Wechselgeld zu Beginn" if current.start is None else "Seither eingelegt"
            ),
            Amount("removed", "Jetzt entnommen"),
            Text("note", "Bemerkung", hint="nötig bei einer Differenz"),
        ]
        self.shell.guide(
            "Kasse zählen",
            [
                Step(
                    "",
                    [Section("Scheine"), *notes, Note(compare)],
                    [Section("Münzen"), *coins, *closing],
                )
            ],
            lambda v: till.count_till(
                self.shell.office, pieces(v), v["removed"] or ZERO, v["note"], v["added"] or ZERO
            ),
            "Abschließen",
        )
