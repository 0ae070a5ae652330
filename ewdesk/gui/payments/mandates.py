"""A customer's mandates."""

from collections.abc import Callable

from ewdesk.actions.app.overview import Overview
from ewdesk.actions.payments import mandates
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.gui.base.fields import Choice, Code, Day, Flag, Flags, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.utility.utility import bank_name

Row = tuple[Mandate, list[int]]
SIGNED, FORM, REFUNDS = "signed", "form", "refunds"
_PURPOSES = {
    SIGNED: "Das Mandat ist unterschrieben",
    FORM: "Formular zum Unterschreiben drucken",
    REFUNDS: "Nur ein Konto für Erstattungen",
}
_ARREARS = "Auch einziehen, was schon offen ist"
_LETTER = (
    "Der Kunde erhält eine Bestätigung mit allen Terminen. Eingezogen wird frühestens zwei "
    "Wochen nach ihrem Zugang."
)
_CONFIRMING = {
    MandateState.UNSIGNED: f"Bestätigen Sie erst, wenn das Formular unterschrieben ist. {_LETTER}",
    MandateState.SUSPENDED: f"Das Mandat ruht: {{}} Fragen Sie zuerst nach. {_LETTER}",
    MandateState.ACTIVE: (
        "Das Mandat gilt schon. Hier ändern Sie, für welche Verträge, und der Kunde erhält eine "
        "neue Bestätigung mit allen Terminen."
    ),
}


def iban_fields() -> list[Item]:
    return [
        Code("iban", "IBAN", required=True, check=identifiers.iban_fault),
        Note(bank_name, "iban"),
    ]


def _contracts(customer: Overview, ticked: list[int]) -> Flags:
    supplies = (view.supply for view in customer.contracts)
    names = {
        s.contract.id: f"{s.contract.number}, {s.location.address.street_line}" for s in supplies
    }
    return Flags("contracts", "Für", names, ticked, required=True)


def new_mandate(shell: Shell, customer: Overview, contract_id: int) -> None:
    office, name = shell.office, customer.partner.full_name

    def signed(values: Values) -> bool:
        return bool(values["purpose"] == SIGNED)

    def save(values: Values) -> object:
        mandate = Mandate(
            holder=values["holder"],
            holder_address=values["address"] or "",
            iban=values["iban"],
            signed=values["signed"],
        )
        return mandates.add_mandate(
            office,
            mandate,
            values["contracts"],
            bool(values["arrears"]),
            values["purpose"] == REFUNDS,
        )

    items: list[Item] = [
        *iban_fields(),
        Text("holder", "Kontoinhaber", name, required=True),
        Text(
            "address",
            "Anschrift",
            hint="des Kontoinhabers",
            when=lambda values: values["holder"] != name,
        ),
        _contracts(customer, [contract_id]),
        Choice("purpose", "Stand", _PURPOSES),
        Day("signed", "Unterschrieben am", office.today, required=True, when=signed),
        Flag("arrears", _ARREARS, when=signed),
    ]
    shell.ask("Neues Mandat", items, save, about=name)


def revoke(shell: Shell, mandate: Mandate) -> None:
    items: list[Item] = [
        Note(
            "Der Kunde erhält einen Brief und überweist künftig selbst. Eine "
            "Lastschrift, die schon bei der Bank liegt, wird noch ausgeführt.",
            role="muted",
        ),
        Text("reason", "Grund", "Auf Wunsch des Kunden", required=True),
    ]
    shell.ask(
        "Mandat widerrufen",
        items,
        lambda v: mandates.revoke_mandate(shell.office, mandate, v["reason"]),
        "Widerrufen",
        mandate.reference,
    )


class MandatesPane(ListPane[Row]):
    def __init__(
        self, shell: Shell, customer: Callable[[], Overview], chosen: Callable[[], int]
    ) -> None:
        self._customer, self._chosen = customer, chosen
        columns: list[Column[Row]] = [
            Column("Referenz", lambda row: row[0].reference),
            Column("Kontoinhaber", lambda row: row[0].holder),
            Column("IBAN", lambda row: german.iban(row[0].iban)),
            Column("Verträge", lambda row: ", ".join(self._numbers()[key] for key in row[1])),
            Column("Letzter Einzug", lambda row: row[0].last_collection),
            Column("Stand", self._state, wide=True),
        ]
        table = Table(
            "Mandate",
            columns,
            "Kein Mandat. Der Kunde überweist.",
            lambda row: "" if row[1] and not row[0].obstacle(shell.office.today) else "muted",
            wrap=True,
        )
        super().__init__(
            shell, table, lambda: mandates.mandates_of(shell.office, customer().partner.id)
        )

        def alive(row: Row) -> bool:
            return row[0].state is not MandateState.REVOKED

        self.add("Neues Mandat …", lambda: new_mandate(shell, customer(), chosen()))
        self.add_for_row("Bestätigen …", self._confirm, alive, default=True)
        self.add_for_row(
            "Anderes Konto …",
            self._change_account,
            lambda row: alive(row) and row[0].signed and row[1],
        )
        self.add_for_row("Widerrufen …", lambda row: revoke(shell, row[0]), alive)
        self.add(
            "Leeres Formular", lambda: shell.do(lambda: mandates.print_form(shell.office, chosen()))
        )
        self.add("Offenes einziehen …", self._announce)

    def _numbers(self) -> dict[int, str]:
        return {
            view.supply.contract.id: view.supply.contract.number
            for view in self._customer().contracts
        }

    def _state(self, row: Row) -> str:
        mandate = row[0]
        if mandate.state is MandateState.ACTIVE and mandate.lapses:
            lapsed, day = mandate.lapses < self.shell.office.today, german.day(mandate.lapses)
            return f"verfallen am {day}" if lapsed else f"gültig; verfällt ohne Einzug am {day}"
        return ": ".join(filter(None, (mandate.state.label, mandate.note)))

    def _confirm(self, row: Row) -> None:
        office, mandate = self.shell.office, row[0]
        items: list[Item] = [
            Note(_CONFIRMING[mandate.state].format(mandate.note), role="muted"),
            Day("signed", "Unterschrieben am", mandate.signed or office.today, required=True),
            _contracts(self._customer(), row[1] or [self._chosen()]),
            Flag("arrears", _ARREARS),
        ]
        self.shell.ask(
            "Mandat bestätigen",
            items,
            lambda v: mandates.confirm_mandate(
                office, mandate, v["signed"], v["contracts"], v["arrears"]
            ),
            "Bestätigen",
            mandate.reference,
        )

    def _change_account(self, row: Row) -> None:
        items: list[Item] = [
            *iban_fields(),
            Note(
                f"Das Konto muss {row[0].holder} gehören. Sonst braucht es ein neues Mandat.",
                role="muted",
            ),
            Flag("arrears", _ARREARS),
        ]
        self.shell.ask(
            "Anderes Konto",
            items,
            lambda v: mandates.change_account(self.shell.office, row[0], v["iban"], v["arrears"]),
            about=row[0].reference,
        )

    def _announce(self) -> None:
        question = (
            "Der Kunde erhält eine Ankündigung aller offenen Posten. Zwei Wochen nach ihrem "
            "Zugang nimmt der Lastschriftlauf sie mit."
        )
        self.shell.confirm(
            "Offenes einziehen",
            question,
            "Ankündigen",
            lambda: mandates.announce_arrears(self.shell.office, self._chosen()),
        )
