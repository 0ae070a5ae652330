"""The dated tables: fees, levies, VAT, base rate and weights."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.utility import settings
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.utility.fees import SINCE_EVER, Fee, FeeKind, fee_warning
from ewdesk.domain.utility.rates import FORMER_LEVIES, Levies, Percentage
from ewdesk.domain.utility.weights import Weights
from ewdesk.gui.base.choices import month_choices
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Amount, Day, Decimals, Flag, Number, Text, Values, not_negative
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money

_LEVIES = {
    "stromsteuer": "Stromsteuer",
    "kwkg": "KWKG",
    "offshore": "Offshore",
    "netznutzung": "Besondere Netznutzung",
    "eeg": "EEG",
    "ablav": "AbLaV",
}


def fees(shell: Shell) -> Pane:
    def rows() -> list[Fee]:
        rules, today = shell.office.rules(), shell.office.today
        return [
            fee
            for kind in FeeKind.labels()
            for fee in (
                rules.fee(kind, today),
                *(f for f in rules.fees if f.kind is kind and f.start > today),
            )
        ]

    def edit(fee: Fee) -> None:
        items: list[Item] = [
            Amount("amount", "Endbetrag", fee.amount, required=True),
            Flag("taxed", "Darin ist Umsatzsteuer enthalten", fee.taxed),
            Day("start", "Gültig ab", max(fee.start, shell.office.today), required=True),
            Note(
                lambda values: fee_warning(replace(fee, amount=values["amount"])),
                "amount",
                role="banner",
            ),
        ]
        shell.ask(
            "Gebühr ändern",
            items,
            lambda values: settings.save_fee(shell.office, replace(fee, **values)),
            about=fee.kind.label,
        )

    columns: list[Column[Fee]] = [
        Column("Gebühr", lambda fee: fee.kind.label),
        money("Endbetrag", lambda fee: fee.amount),
        Column("Mit Umsatzsteuer", lambda fee: fee.taxed),
        Column("Ab", lambda fee: None if fee.start == SINCE_EVER else fee.start),
        Column("Hinweis", fee_warning, wide=True),
    ]
    pane = ListPane(shell, Table("Gebühren", columns, wrap=True), rows)
    pane.add_for_row("Ändern …", edit, default=True)
    return pane


def levies(shell: Shell) -> Pane:
    def edit(row: Levies | None) -> None:
        last = shell.office.rules().rates.levies[-1]
        start = row.start if row else last.end + DAY
        items: list[Item] = [
            Day("start", "Gültig ab", start, required=True),
            Day("end", "Gültig bis", row.end if row else date(start.year, 12, 31), required=True),
            *(
                Decimals(
                    key,
                    name,
                    getattr(row, key)
                    if row
                    else getattr(last, key)
                    if key in {*FORMER_LEVIES, "stromsteuer"}
                    else None,
                    required=True,
                    unit="ct/kWh netto",
                    check=not_negative if key == "stromsteuer" else None,
                )
                for key, name in _LEVIES.items()
            ),
            Note(
                "Die Übertragungsnetzbetreiber veröffentlichen die Umlagen bis zum 25. Oktober.",
                role="muted",
            ),
        ]
        shell.ask(
            "Umlagen",
            items,
            lambda values: settings.save_levies(shell.office, Levies(**values), row),
        )

    def rate(key: str) -> Column[Levies]:
        return Column(
            _LEVIES[key], lambda row: getattr(row, key), lambda v: german.number(v, at_least=3)
        )

    columns: list[Column[Levies]] = [
        Column("Gültig ab", lambda row: row.start),
        Column("Gültig bis", lambda row: row.end),
        *map(rate, _LEVIES),
        Column(
            "Hinweis", lambda row: "erfundene Werte" if row.invented else "ct/kWh netto", wide=True
        ),
    ]
    pane = ListPane(
        shell, Table("Umlagen", columns), lambda: shell.office.rules().rates.levies[::-1]
    )
    pane.add("Neues Jahr …", lambda: edit(None))
    pane.add_for_row("Ändern …", edit, default=True)
    return pane


def rates(shell: Shell, table: str, title: str) -> Pane:
    def edit(row: Percentage | None) -> None:
        items = [
            Day("start", "Gültig ab", row and row.start, required=True),
            Decimals("percent", "Satz", row and row.percent, required=True, unit="%"),
        ]
        shell.ask(
            title,
            items,
            lambda values: settings.save_rate(shell.office, table, Percentage(**values), row),
        )

    columns: list[Column[Percentage]] = [
        Column("Gültig ab", lambda row: row.start),
        Column(title, lambda row: row.percent, german.percent),
        Column("", lambda _: "", wide=True),
    ]
    pane = ListPane(
        shell, Table(title, columns), lambda: getattr(shell.office.rules().rates, table)[::-1]
    )
    pane.add("Neuer Satz …", lambda: edit(None))
    pane.add_for_row("Ändern …", edit, default=True)
    return pane


def weights(shell: Shell) -> Pane:
    months = month_choices()

    def edit(row: Weights, new: bool = False) -> None:
        def shares(values: Values) -> tuple[Decimal, ...]:
            return tuple(values[str(month)] or Decimal(0) for month in months)

        def save(values: Values) -> None:
            code = values["name"] if new else row.code
            if new and code in shell.office.rules().rates.weights:
                raise Refused(Problem("Diesen Namen gibt es schon.", "name"))
            settings.save_weights(
                shell.office, Weights(code=code, name=values["name"], months=shares(values))
            )

        fields = [
            Number(str(m), name, row.months[m - 1], required=True, unit="‰", width=70)
            for m, name in months.items()
        ]
        total = Note(lambda values: f"Summe: {german.number(sum(shares(values)))} von 1.000 ‰")
        shell.guide(
            "Gewichtung",
            [
                Step(
                    "",
                    [Text("name", "Name", "" if new else row.name, required=True), *fields[:6]],
                    [total, *fields[6:]],
                )
            ],
            save,
        )

    def share(month: int) -> Column[Weights]:
        return Column(
            months[month][:3],
            lambda row: row.months[month - 1] if row.months else None,
            german.number,
        )

    columns = [
        Column[Weights](
            "Gewichtung (Promille des Jahresverbrauchs)", lambda row: row.name, wide=True
        ),
        *map(share, months),
    ]
    pane = ListPane(
        shell,
        Table("Gewichtungen", columns),
        lambda: list(shell.office.rules().rates.weights.values()),
    )
    pane.add_for_row("Ändern …", edit, lambda row: row.months, default=True)
    pane.add_for_row("Kopieren …", lambda row: edit(row, new=True), lambda row: row.months)
    return pane
