"""The debit run, the refund run, and the runs so far."""

from collections.abc import Sequence
from functools import partial

from ewdesk.actions.base.runs import Outcome, Proposal
from ewdesk.actions.payments import sepa_runs
from ewdesk.actions.payments.bank.returns import record_return
from ewdesk.actions.payments.sepa_draft import BankOrder, next_debit_day
from ewdesk.actions.payments.sepa_export import BankRun
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import TARGET
from ewdesk.domain.base.money import ZERO, total
from ewdesk.domain.payments.returns import return_reason
from ewdesk.domain.payments.sepa import Direction, SepaPayment, SepaRun, State
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Amount, Choice, Day, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.run import RunPane, RunWords
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.undo import ask_undo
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


class BankPane(RunPane[BankOrder]):
    previews = False

    def __init__(self, shell: Shell, direction: Direction) -> None:
        self.direction, debit, today = direction, direction is Direction.DEBIT, shell.office.today
        due = next_debit_day(shell.office.rules(), today) if debit else TARGET.after(today, 1)
        columns: list[Column[Proposal[BankOrder]]] = [
            Column("IBAN", lambda row: german.iban(row.figures.mandate.iban)),
            Column("Wofür", lambda row: row.figures.text, wide=True)
            if debit
            else Column("Auszuzahlen bis", lambda row: row.figures.deadline),
            money("Betrag", lambda row: row.figures.amount),
        ]
        options = [[Day("due", "Einzug am" if debit else "Überweisen am", due, required=True)]]
        words = RunWords(
            "Lastschrift" if debit else "Erstattung",
            direction.label,
            "Datei für die Bank speichern",
        )
        super().__init__(shell, words, columns, options, history=None)

    def make_run(self, values: Values) -> BankRun:
        return BankRun(self.direction, values["due"])

    def sums(self, figures: Sequence[BankOrder]) -> str:
        return f" über zusammen {german.euro(total(order.amount for order in figures))}"

    def open_customer(self, row: Proposal[BankOrder]) -> None:
        self.shell.open_contract(row.key, "account")

    def ask(self, rows: Sequence[Proposal[BankOrder]]) -> None:
        due = self.form.values()["due"]
        if path := files.ask_save(self, "Datei für die Bank", f"{self.words.many} {due}.xml", XML):
            self.run, self._path = BankRun(self.direction, due, path), path
            self.issue(rows)

    def report(self, outcome: Outcome[BankOrder]) -> None:
        done = f"{self.describe(outcome.rows)} Bitte laden Sie {self._path} bei Ihrer Bank hoch."
        self.shell.finish(done if outcome.rows else "Es wurde keine Datei geschrieben.")
        self.shell.show_documents(outcome.documents)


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
            Column("Art", lambda run: run.direction.label),
            Column("Ausführung", lambda run: run.due),
            Column("Stand", lambda run: run.state.label),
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
        self.runs.add_for_row("Rückgängig …", self._withdraw, _under_way)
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
        self.payments.link_contract(lambda row: row[0].contract_id, "account")
        self.payments.add_for_row("Rückgabe erfassen …", self._return, self._can_return)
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
        return row[0].state.label + (
            f": {return_reason(row[0].return_code).text}" if returned else ""
        )

    def _can_return(self, row: Payment) -> bool:
        return row[0].state in (State.EXPORTED, State.SETTLED)

    def _save(self, run: SepaRun) -> None:
        if path := files.ask_save(
            self, "Datei erneut speichern", f"{run.direction.label} {run.due}.xml", XML
        ):
            sepa_runs.save_again(self.shell.office, run.id, path)
            self.shell.tell(
                f"Gespeichert: {path}. Laden Sie die Datei nur hoch, wenn die Bank sie noch "
                "nicht hat."
            )

    def _withdraw(self, run: SepaRun) -> None:
        caution = Note(
            "Nehmen Sie einen Lauf nur zurück, wenn die Bank seine Datei abgelehnt oder nie "
            "erhalten hat. Sonst fließt das Geld mit dem nächsten Lauf ein zweites Mal.",
            role="banner",
        )
        act = partial(sepa_runs.withdraw_run, self.shell.office, run.id)
        ask_undo(self.shell, run.reference, act, caution)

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
        run = self.runs.table.current
        debit = bool(run and run.direction is Direction.DEBIT)
        reasons = _COMMON_REASONS if debit else ("AC04", "AC01", "AC06")
        items: list[Item] = [
            Note("Das ist nur nötig, wenn Sie keine Kontoauszüge einlesen."),
            Choice("code", "Grund", {code: _short_reason(code) for code in reasons}),
            Amount("fee", "Bankgebühr", ZERO, required=True, when=lambda _: debit),
            Day("day", "Gebucht am", self.shell.office.today, required=True),
        ]
        self.shell.ask(
            "Rücklastschrift" if debit else "Erstattung kam zurück",
            items,
            lambda v: record_return(
                self.shell.office, row[0].id, v["code"], v["fee"] or ZERO, v["day"]
            ),
            "Buchen",
            f"{row[2]}, {german.euro(row[0].amount)}",
        )
