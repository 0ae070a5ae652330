"""The debit run, the refund run, and the runs so far."""

from collections.abc import Sequence
from functools import partial

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.payments import sepa_draft, sepa_export, sepa_runs
from ewdesk.actions.payments.bank.returns import record_return
from ewdesk.actions.payments.sepa_draft import Order
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import TARGET
from ewdesk.domain.base.money import ZERO, total
from ewdesk.domain.payments.returns import return_reason
from ewdesk.domain.payments.sepa import DIRECTIONS, STATES, Direction, SepaPayment, SepaRun, State
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Amount, Choice, Day, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import column, filter_box

XML = "SEPA-Datei (*.xml)"
_COMMON_REASONS = (
    "MS03",
    "AM04",
    "MD06",
    "AC04",
    "AC01",
    "AC06",
    "MD01",
    "MD07",
    "MS02",
    "SL01",
    "AM05",
)
Payment = tuple[SepaPayment, str, str]


def _purpose(order: Order) -> str:
    return f"Brief nicht versandt! {order.text}" if order.unsent else order.text


class OrderRun(RunPane[Order]):
    def __init__(self, shell: Shell, direction: Direction) -> None:
        self.direction, debit = direction, direction is Direction.DEBIT
        due = (
            sepa_draft.next_debit_day(shell.office)
            if debit
            else TARGET.after(shell.office.today, 1)
        )
        columns: list[Column[Order]] = [
            Column("Vertrag", lambda order: order.contract),
            Column("Kontoinhaber", lambda order: order.mandate.holder),
            Column("IBAN", lambda order: german.iban(order.mandate.iban)),
            Column("Wofür", _purpose, wide=True)
            if debit
            else Column("Auszuzahlen bis", lambda order: order.deadline, wide=True),
            money("Betrag", lambda order: order.amount),
        ]
        options = [[Day("due", "Einzug am" if debit else "Überweisen am", due, required=True)]]
        super().__init__(
            shell, DIRECTIONS[direction], columns, options, "Datei für die Bank speichern …"
        )
        self.drafts.add_for_row(
            "Zum Kunden",
            lambda order: shell.open_contract(order.contract_id, "account"),
            default=True,
        )

    def check(self) -> Sequence[str]:
        return (
            sepa_draft.before_debit(self.shell.office) if self.direction is Direction.DEBIT else ()
        )

    def draft(self, values: Values, progress: Progress) -> Outcome[Order]:
        outcome = sepa_draft.draft_orders(
            self.shell.office, self.direction, values["due"], progress
        )
        if count := sum(order.unsent for order in outcome.rows):
            outcome.warnings.append(
                f"{german.count(count, 'Vertrag ist', 'Verträge sind')} abgewählt: Ein Brief, der "
                "eine Abbuchung ankündigt, wartet noch im Postausgang."
            )
        outcome.warnings += self.check()
        return outcome

    def proposes(self, row: Order) -> bool:
        return not row.unsent

    def describe(self, rows: Sequence[Order]) -> str:
        return (
            f"{self.title}: {german.number(len(rows))} über zusammen "
            f"{german.euro(total(order.amount for order in rows))}."
        )

    def issue(self, rows: Sequence[Order]) -> None:
        shell, due = self.shell, self.values["due"]
        approved = {order.contract_id: order.amount for order in rows}

        def done(outcome: Outcome[Order]) -> None:
            self.show_held(outcome.held)
            run = next(
                (run for run in sepa_runs.list_runs(shell.office) if run.id == outcome.run), None
            )
            shell.finish(
                f"{self.describe(outcome.rows)} Bitte laden Sie {path} bei Ihrer Bank hoch."
                if run
                else "Es wurde keine Datei geschrieben."
            )
            if run:
                shell.show_document(run.document_id)

        if path := files.ask_save(self, "Datei für die Bank", f"{self.title} {due}.xml", XML):
            shell.work(
                "Die Datei wird geschrieben",
                lambda progress: sepa_export.export_orders(
                    shell.office, self.direction, due, path, approved, progress
                ),
                done,
            )


def _short_reason(code: str) -> str:
    return f"{code}: {return_reason(code).text.partition('.')[0]}"


def _under_way(run: SepaRun) -> bool:
    return run.state is State.EXPORTED


class Runs(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        columns: list[Column[SepaRun]] = [
            Column("Erstellt", lambda run: run.day),
            Column("Art", lambda run: DIRECTIONS[run.direction]),
            Column("Ausführung", lambda run: run.due),
            Column("Stand", lambda run: STATES[run.state]),
            Column("Referenz", lambda run: run.reference, wide=True),
            Column("Anzahl", lambda run: run.count, german.number),
            money("Summe", lambda run: run.total),
        ]
        tones = {State.EXPORTED: "accent", State.WITHDRAWN: "muted"}
        self.runs = ListPane(
            shell,
            Table("SEPA-Läufe", columns, "Noch kein Lauf.", lambda run: tones.get(run.state, "")),
            lambda: sepa_runs.list_runs(shell.office),
        )
        self.runs.add_for_row(
            "Begleitzettel", lambda run: shell.show_document(run.document_id), default=True
        )
        self.runs.add_for_row("Datei erneut speichern …", self._save, _under_way)
        self.runs.add_for_row("Zurückziehen …", self._withdraw, _under_way)
        self.runs.add_for_row("Als ausgeführt buchen …", self._settle, _under_way)
        parts: list[Column[Payment]] = [
            Column("Vertrag", lambda row: row[1], order="contract"),
            Column("Kontoinhaber", lambda row: row[2], order="holder"),
            Column("IBAN", lambda row: german.iban(row[0].iban), order="iban"),
            Column("Stand", self._state, wide=True, order="state"),
            money("Betrag", lambda row: row[0].amount, order="amount"),
        ]
        self.payments = ListPane(
            shell,
            Table(
                "Zahlungen des Laufs",
                parts,
                tone=lambda row: "bad" if row[0].state is State.RETURNED else "",
            ),
        )
        self.filter = filter_box("Vertrag, Name oder IBAN", self._show_payments)
        self.payments.buttons.addWidget(self.filter)
        self.start_at = self.runs.table
        self.payments.add_for_row(
            "Zum Kunden",
            lambda row: shell.open_contract(row[0].contract_id, "account"),
            default=True,
        )
        self.payments.add_for_row("Rücklastschrift erfassen …", self._return, self._can_return)
        self.runs.table.moved.connect(self._show_payments)
        layout = column(on=self)
        layout.addWidget(self.runs, 2)
        layout.addWidget(self.payments, 3)

    def refresh(self) -> None:
        self.runs.refresh()

    def _show_payments(self) -> None:
        run, office, text = self.runs.table.current, self.shell.office, self.filter.text()
        self.payments.table.empty = "Nichts gefunden." if text else ""
        source = partial(sepa_runs.list_payments, office, run.id, text) if run else None
        self.payments.table.show_rows(source=source)

    def _state(self, row: Payment) -> str:
        returned = row[0].state is State.RETURNED
        return STATES[row[0].state] + (
            f": {return_reason(row[0].return_code).text}" if returned else ""
        )

    def _can_return(self, row: Payment) -> bool:
        run = self.runs.table.current
        return bool(run and run.direction is Direction.DEBIT) and row[0].state in (
            State.EXPORTED,
            State.SETTLED,
        )

    def _save(self, run: SepaRun) -> None:
        if path := files.ask_save(
            self, "Datei erneut speichern", f"{DIRECTIONS[run.direction]} {run.due}.xml", XML
        ):
            sepa_runs.save_again(self.shell.office, run.id, path)
            self.shell.tell(
                f"Gespeichert: {path}. Laden Sie die Datei nur hoch, wenn die Bank sie noch "
                "nicht hat."
            )

    def _withdraw(self, run: SepaRun) -> None:
        items: list[Item] = [
            Note(
                "Ziehen Sie einen Lauf nur zurück, wenn die Bank seine Datei abgelehnt oder nie "
                "erhalten hat. Sonst fließt das Geld mit dem nächsten Lauf ein zweites Mal.",
                role="banner",
            ),
            Text("reason", "Grund", required=True),
        ]
        self.shell.ask(
            "Lauf zurückziehen",
            items,
            lambda v: sepa_runs.withdraw_run(self.shell.office, run.id, v["reason"]),
            "Zurückziehen",
            run.reference,
        )

    def _settle(self, run: SepaRun) -> None:
        items: list[Item] = [
            Note(
                "Das ist nur nötig, wenn Sie keine Kontoauszüge einlesen. Ein späterer Auszug "
                "bucht nichts doppelt."
            ),
            Day("day", "Gebucht am", run.due, required=True),
        ]
        self.shell.ask(
            "Als ausgeführt buchen",
            items,
            lambda v: sepa_runs.settle_run(self.shell.office, run.id, v["day"]),
            "Buchen",
            run.reference,
        )

    def _return(self, row: Payment) -> None:
        items: list[Item] = [
            Note("Das ist nur nötig, wenn Sie keine Kontoauszüge einlesen."),
            Choice("code", "Grund", {code: _short_reason(code) for code in _COMMON_REASONS}),
            Amount("fee", "Bankgebühr", ZERO, required=True),
            Day("day", "Gebucht am", self.shell.office.today, required=True),
        ]
        self.shell.ask(
            "Rücklastschrift",
            items,
            lambda v: record_return(self.shell.office, row[0].id, v["code"], v["fee"], v["day"]),
            "Buchen",
            f"{row[2]}, {german.euro(row[0].amount)}",
        )
