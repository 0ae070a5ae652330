"""Reading a statement in, and clearing what is left by keyboard."""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers.account import balance_text
from ewdesk.actions.payments.bank import clearing, statements
from ewdesk.actions.payments.bank.clues import Suggestion, suggest
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.payments.bank import Statement
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Amount, Choice, Code, Flag, Text, Values
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import button, column, filter_box, label, row, say, shortcut

BANK_FILES = "Kontoauszüge (*.xml *.zip *.sta *.mt940 *.txt *.csv);;Alle Dateien (*)"
MOST_SHARES = 12
KEYS = (
    "Pfeiltasten wählen den Umsatz. Enter springt zu den Vorschlägen, Enter dort bucht, Esc "
    "führt zurück."
)


def read_statement(shell: Shell) -> None:
    def book(found: Sequence[Statement], accept: bool = False) -> None:
        def work(progress: Progress) -> statements.Booked | Refused:
            try:
                return statements.import_statements(shell.office, found, accept, progress)
            except statements.Doubtful as doubt:
                return doubt

        def done(result: statements.Booked | Refused) -> None:
            if isinstance(result, Refused):
                items: list[Item] = [
                    Note(str(result), role="banner"),
                    Flag("checked", "Ich habe das geprüft; der Auszug ist richtig", required=True),
                ]
                dialog = shell.ask(
                    "Noch ist nichts gebucht", items, lambda _: None, "Trotzdem buchen"
                )
                dialog.succeeded.connect(lambda _: book(found, accept=True))
            else:
                shell.go("payments/clearing")
                shell.finish(str(result))

        shell.work("Der Kontoauszug wird gebucht", work, done)

    if path := files.ask_open(shell.top, "Kontoauszug einlesen", BANK_FILES):
        shell.work("Der Kontoauszug wird gelesen", lambda _: statements.open_statements(path), book)


class Clearing(Pane):
    """Arrows choose the entry; Enter moves to its suggestions, and Enter there books."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        columns: list[Column[BankItem]] = [
            Column("Datum", lambda item: item.booked),
            Column("Name", lambda item: item.detail.name),
            Column("Verwendungszweck", lambda item: item.detail.text, wide=True),
            money("Betrag", lambda item: item.amount),
        ]
        empty = "Nichts zu klären. Mit „Kontoauszug einlesen“ holen Sie neue Umsätze."
        self.items = ListPane(
            shell,
            Table("Offene Umsätze", columns, empty),
            lambda: clearing.open_items(shell.office),
        )
        self.items.add_for_row("Zuordnen", self._to_suggestions, default=True)
        for text, key, action in (
            ("Aufteilen …", "Ctrl+T", self._split),
            ("Beiseitelegen …", "Del", self._set_aside),
        ):
            shown = key.replace("Del", "Entf").replace("Ctrl", "Strg")
            widget = self.items.add_for_row(f"{text}  {shown}", action)
            shortcut(self.items, key, widget.click, inside=key == "Del")
        self.items.add_for_row(
            "Zu einem Lauf …", self._to_run, lambda item: clearing.fitting_runs(shell.office, item)
        )
        found: list[Column[Suggestion]] = [
            Column("Vertrag", lambda s: s.contract),
            Column("Kunde", lambda s: s.customer),
            Column("Lieferstelle", lambda s: s.site),
            Column("Konto", lambda s: balance_text(s.balance)),
            Column("Warum", lambda s: s.reason, wide=True),
        ]
        self.suggestions = Table("Vorschläge", found)
        self.suggestions.opened.connect(lambda _: self._book())
        self.search = filter_box("Anderen Kunden suchen  Strg+F", self._suggest)
        self.search.returnPressed.connect(self.suggestions.setFocus)
        self.remember = QCheckBox("Zahler für das nächste Mal merken")
        self.remember.setChecked(True)
        self._book_button = button("Hierauf buchen", self._book, primary=True)
        self._spread_button = button("Auf alle Verträge", self._spread)
        self._spread_button.setToolTip("Verteilt die Zahlung auf alle Verträge dieses Kunden.")
        self.why = label(role="info")
        shortcut(self, "Ctrl+F", self.search.setFocus)
        shortcut(self, "Esc", self.items.table.setFocus, inside=True)
        shortcut(self.search, "Down", self.suggestions.setFocus, inside=True)
        self.items.table.moved.connect(self._show_item)
        layout = column(
            self.items,
            self.why,
            row(
                label("Vorschläge", "heading", wrap=False),
                self.search,
                self.remember,
                None,
                self._spread_button,
                self._book_button,
            ),
            self.suggestions,
            label(KEYS, "muted"),
            on=self,
        )
        layout.setStretch(0, 3)
        layout.setStretch(3, 2)
        self.why.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def refresh(self) -> None:
        self.items.refresh()
        self.items.table.setFocus()

    def _show_item(self) -> None:
        item = self.items.table.current
        facts = (item.note, f"„{item.detail.text}“", german.iban(item.iban)) if item else ()
        say(self.why, "  ·  ".join(filter(None, facts)))
        self.search.clear()
        self.remember.setChecked(True)
        self._suggest()

    def _suggest(self) -> None:
        item = self.items.table.current
        self.suggestions.empty = (
            "Kein Vorschlag. Suchen Sie den Kunden mit F7, oder legen Sie den Umsatz beiseite."
            if item
            else ""
        )
        self.suggestions.show_rows(
            suggest(self.shell.office, item, self.search.text()) if item else []
        )
        self.suggestions.selectRow(0)
        self._book_button.setEnabled(bool(self.suggestions.rows))
        self._spread_button.setEnabled(bool(self.suggestions.rows and item and item.amount > 0))

    def _to_suggestions(self, item: BankItem) -> None:
        (self.suggestions if self.suggestions.rows else self.search).setFocus()

    def _book(self) -> None:
        item, chosen = self.items.table.current, self.suggestions.current

        def book() -> str:
            assert item and chosen
            clearing.assign(
                self.shell.office,
                item.id,
                {chosen.contract_id: item.amount},
                self.remember.isChecked(),
            )
            return f"{german.euro(item.amount)} auf {chosen.contract} ({chosen.customer}) gebucht."

        if item and chosen:
            self.shell.do(book)

    def _spread(self) -> None:
        item, chosen = self.items.table.current, self.suggestions.current

        def book() -> str:
            assert item and chosen
            remember = self.remember.isChecked()
            clearing.assign_customer(self.shell.office, item.id, chosen.contract_id, remember)
            return f"{german.euro(item.amount)} auf die Verträge von {chosen.customer} verteilt."

        if item and chosen:
            self.shell.do(book)

    def _split(self, item: BankItem) -> None:
        office, sign = self.shell.office, 1 if item.amount > 0 else -1
        likely = self.suggestions.rows[:MOST_SHARES]
        named = [suggestion.contract for suggestion in likely]
        owed = _adding_up(likely, item.amount)

        def shares(values: Values) -> dict[int, Money]:
            found: dict[int, Money] = {}
            for line in range(MOST_SHARES):
                if amount := values[f"amount{line}"]:
                    try:
                        key = changes.contract_id(office, values[f"contract{line}"])
                    except Refused as refusal:
                        raise Refused(Problem(str(refusal), f"contract{line}")) from None
                    found[key] = found.get(key, ZERO) + sign * amount
            return found

        def state(values: Values) -> str:
            parts = shares(values)
            lines = [
                f"{changes.supply_of(office, key).partner.full_name}: {german.euro(abs(part))}"
                for key, part in parts.items()
            ]
            rest = sign * (item.amount - total(parts.values()))
            return "\n".join([*lines, f"Noch zu verteilen: {german.euro(rest)}"])

        def pair(line: int) -> Pair:
            number = Code(
                f"contract{line}",
                "Vertrag",
                named[line] if line < (len(owed) or min(2, len(named))) else "",
            )
            return Pair(
                "Vertrag, Betrag",
                number,
                Amount(f"amount{line}", "Betrag", owed[line] if line < len(owed) else None),
                when=lambda v: line < 2 or v[f"amount{line - 1}"],
            )

        text = Note(f"„{item.detail.text}“" if item.detail.text else "", role="muted")
        items: list[Item] = [text, *map(pair, range(MOST_SHARES)), Note(state)]
        self.shell.ask(
            "Umsatz aufteilen",
            items,
            lambda v: clearing.assign(office, item.id, shares(v)),
            "Buchen",
            _about(item),
        )

    def _set_aside(self, item: BankItem) -> None:
        items: list[Item] = [
            Note(
                "Der Umsatz gehört zu keinem Kunden und wird auf kein Konto gebucht.", role="muted"
            ),
            Flag(
                "always",
                "Umsätze dieser IBAN künftig von selbst beiseitelegen",
                when=lambda _: item.iban,
            ),
        ]
        self.shell.ask(
            "Beiseitelegen",
            items,
            lambda v: clearing.set_aside(self.shell.office, item.id, bool(v["always"])),
            "Beiseitelegen",
            _about(item),
        )

    def _to_run(self, item: BankItem) -> None:
        runs = {
            run.id: f"{run.reference} zum {german.day(run.due)}"
            for run in clearing.fitting_runs(self.shell.office, item)
        }
        self.shell.ask(
            "Zu einem Lauf",
            [Choice("run", "Lauf", runs)],
            lambda v: clearing.assign_run(self.shell.office, item.id, v["run"]),
            "Buchen",
            _about(item),
        )


def _adding_up(suggestions: Sequence[Suggestion], amount: Money) -> list[Money]:
    """The open balances of the first few, if together they are just this amount."""
    owed = list(takewhile(lambda balance: balance > 0, (s.balance for s in suggestions)))
    return next((owed[:n] for n in range(2, len(owed) + 1) if total(owed[:n]) == amount), [])


def _about(item: BankItem) -> str:
    return (
        f"{german.euro(item.amount)} vom {german.day(item.booked)}, "
        f"{item.detail.name or 'ohne Namen'}"
    )


class AllItems(ListPane[clearing.Listed]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[clearing.Listed]] = [
            Column("Datum", lambda row: row[0].booked, order="booked"),
            Column("Name", lambda row: row[0].detail.name),
            Column("Verwendungszweck", lambda row: row[0].detail.text, wide=True),
            money("Betrag", lambda row: row[0].amount, order="amount"),
            Column("Stand", lambda row: row[0].state.label, order="state"),
            Column("Vertrag", lambda row: ", ".join(row[1].values())),
            Column("Warum", lambda row: row[0].note, wide=True, order="note"),
        ]
        tones = {BankState.OPEN: "warn", BankState.ASIDE: "muted"}
        super().__init__(
            shell,
            Table(
                "Umsätze",
                columns,
                "Keine Umsätze.",
                lambda row: tones.get(row[0].state, ""),
                wrap=True,
            ),
        )
        self.filter = filter_box("Name, Text oder IBAN", self.refresh)
        self.buttons.addWidget(self.filter)
        self.add_for_row(
            "Zum Kunden",
            lambda row: shell.open_contract(min(row[1]), "account"),
            lambda row: row[1],
            default=True,
        )
        self.add_for_row(
            "Zuordnung zurücknehmen …", self._undo, lambda row: clearing.can_undo(row[0])
        )

    def refresh(self) -> None:
        self.table.show_rows(
            source=partial(clearing.list_items, self.shell.office, self.filter.text())
        )

    def _undo(self, row: clearing.Listed) -> None:
        items: list[Item] = [
            Note("Die Buchung wird storniert, und der Umsatz wartet wieder unter „Zu klären“."),
            Text("reason", "Grund", required=True),
        ]
        self.shell.ask(
            "Zuordnung zurücknehmen",
            items,
            lambda v: clearing.undo(self.shell.office, row[0].id, v["reason"]),
            "Zurücknehmen",
            _about(row[0]),
        )
