"""The chart of accounts, and how the tax adviser knows the utility."""

from typing import Any

from ewdesk.actions.bookkeeping import ledger
from ewdesk.domain.base import german
from ewdesk.domain.bookkeeping.chart_of_accounts import FRAMES, HEADS, VAT, Adviser, LedgerAccount
from ewdesk.gui.base.fields import Choice, Code, Decimals, Values, Whole
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label

MODES = {False: "einzeln, ein Debitor je Kunde", True: "verdichtet je Tag, ein Sammeldebitor"}


class _Digits(Whole):
    """An account or adviser number, which is longer than other whole numbers."""

    width = 130

    def parse(self, text: str) -> Any:
        if text and not (text.isascii() and text.isdigit() and len(text) < 10):
            raise ValueError("Bitte nur Ziffern eingeben, höchstens neun.")
        return int(text) if text else None


def set_up(shell: Shell) -> None:
    setup = ledger.setup_of(shell.office)
    adviser, chart = setup.adviser, setup.chart
    months = {month: f"1. {german.month_name(month)}" for month in range(1, 13)}
    own_start = chart.debtors if chart.debtors != 10**chart.length else None

    def save(v: Values) -> str:
        adviser = Adviser(number=v["number"], client=v["client"], first_month=v["first_month"])
        ledger.save_setup(
            shell.office,
            adviser,
            v["frame"],
            length=v["length"],
            debtors=v["debtors"],
            summed=v["summed"],
        )
        return "Die Angaben für DATEV sind gespeichert."

    shell.ask(
        "DATEV einrichten",
        [
            _Digits("number", "Beraternummer", adviser and adviser.number, required=True),
            _Digits("client", "Mandantennummer", adviser and adviser.client, required=True),
            Choice("first_month", "Wirtschaftsjahr ab", months, adviser and adviser.first_month),
            Choice("frame", "Kontenrahmen", FRAMES, chart.frame),
            Note(
                lambda v: (
                    "Alle Konten werden auf die Vorschläge dieses Rahmens gesetzt."
                    if v["frame"] != chart.frame
                    else ""
                ),
                role="banner",
            ),
            Choice("length", "Sachkonten", {n: f"{n} Stellen" for n in range(4, 9)}, chart.length),
            Choice("summed", "Buchungen", MODES, chart.summed),
            _Digits("debtors", "Erster Debitor", own_start, hint="der kleinste"),
        ],
        save,
        about="Diese Angaben nennt Ihnen Ihre Kanzlei.",
    )


def _tax(account: LedgerAccount) -> str:
    if account.rate is None or account.head == VAT:
        return "" if account.rate else "ohne"
    return f"BU-Schlüssel {account.key}" if account.key else "Automatikkonto"


class AccountsPane(ListPane[LedgerAccount]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[LedgerAccount]] = [
            Column("Konto", lambda account: account.number),
            Column("Wofür", lambda account: account.title, wide=True),
            Column("Steuer", _tax, wide=True),
        ]
        super().__init__(shell, Table("Sachkonten", columns))
        self.add("DATEV einrichten …", lambda: set_up(shell))
        self.add_for_row("Konto ändern …", self._edit, default=True)
        self.add("Konto für einen Steuersatz …", lambda: self._edit(None))
        self._summary = label(role="muted")
        self.body.addWidget(self._summary)

    def refresh(self) -> None:
        chart = ledger.setup_of(self.shell.office).chart
        self.table.show_rows(chart.accounts)
        self._summary.setText(
            f"{FRAMES[chart.frame]}, Debitoren ab {chart.debtors}. Die Konten sind Vorschläge; "
            "bitte stimmen Sie sie vor dem ersten Abschluss mit Ihrer Kanzlei ab."
        )

    def _edit(self, account: LedgerAccount | None) -> None:
        which: list[Item] = [
            Choice("head", "Wofür", HEADS),
            Decimals("rate", "Steuersatz", unit="%", required=True),
        ]

        def subject(v: Values) -> tuple[str, Any]:
            return (account.head, account.rate) if account else (v["head"], v["rate"])

        def save(v: Values) -> str:
            head, rate = subject(v)
            ledger.save_account(
                self.shell.office, LedgerAccount(head, v["number"], rate, v["key"] or "")
            )
            return "Das Konto ist gespeichert."

        self.shell.ask(
            "Konto ändern" if account else "Konto für einen Steuersatz",
            [
                *([] if account else which),
                _Digits("number", "Konto", account and account.number, required=True),
                Code(
                    "key",
                    "BU-Schlüssel",
                    account and account.key,
                    hint="leer bei einem Automatikkonto",
                    when=lambda v: subject(v)[0] != VAT and (not account or account.rate),
                ),
            ],
            save,
            about=account.title if account else "",
        )
