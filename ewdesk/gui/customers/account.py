"""A contract's account, and the dialogs that adjust it."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers import charges
from ewdesk.actions.customers.account import balance_text
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.actions.payments import account_statement, adjustments, counter
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import MEANS, Entry, Ledger
from ewdesk.domain.customers.standing import PAYABLE, Part, Standing
from ewdesk.domain.payments.sepa import refund_mandate, refundable
from ewdesk.domain.utility.fees import FeeKind, fee_warning
from ewdesk.gui.base.fields import Amount, Choice, Code, Day, Text, Values
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.undo import offer_undo
from ewdesk.gui.base.widgets import label, say

# An entry, what is left of it, the balance after it, and how the rest stands.
Posting = tuple[Entry, Decimal, Decimal, list[Part]]
MOST_REASONS = 4


def _credit(view: ContractView) -> Money:
    if credit := view.account.credit:
        return credit
    raise Refused("Dieser Vertrag hat kein Guthaben.")


def pay_out(shell: Shell, view: ContractView) -> None:
    key, credit, mandate = view.supply.contract.id, _credit(view), refund_mandate(view.supply)
    destination = (
        f"{german.euro(credit)} gehen an {mandate.holder}, {german.iban(mandate.iban)}."
        if mandate
        else "Es ist kein sicheres Konto bekannt. Bitte erfassen Sie eines unter „Mandate“."
    )

    def save(values: Values) -> object:
        if values["means"] is Ledger.BANK:
            return (
                f"{german.euro(adjustments.request_payout(shell.office, key))} sind für die "
                "nächste Erstattung vorgemerkt."
            )
        receipt = counter.pay_out(shell.office, key, values["amount"], values["means"])
        return f"Ausgezahlt. Kontostand: {balance_text(receipt.balance)}.", receipt.document

    items: list[Item] = [
        Choice("means", "Auszahlen", {**MEANS, Ledger.BANK: "alles mit der nächsten Erstattung"}),
        Amount(
            "amount", "Betrag", credit, required=True, when=lambda v: v["means"] is not Ledger.BANK
        ),
        Note(lambda v: destination if v["means"] is Ledger.BANK else ""),
    ]
    shell.ask("Guthaben auszahlen", items, save, "Buchen", about(view.supply))


def transfer(shell: Shell, view: ContractView) -> None:
    office = shell.office

    def target(values: Values) -> int:
        return changes.contract_id(office, values["target"])

    items: list[Item] = [
        Code("target", "Auf Vertrag", required=True),
        Note(lambda values: about(changes.supply_of(office, target(values))), "target"),
        Amount("amount", "Betrag", _credit(view), required=True),
        Text("reason", "Grund", required=True),
    ]
    shell.ask(
        "Guthaben umbuchen",
        items,
        lambda v: adjustments.transfer_credit(
            office, view.supply.contract.id, target(v), v["amount"], v["reason"]
        ),
        "Umbuchen",
        about(view.supply),
    )


def spread_credit(shell: Shell, view: ContractView) -> None:
    key = view.supply.contract.id
    moves = adjustments.spread_credit(shell.office, key, trial=True)
    lines = [f"{german.euro(amount)} von {source} auf {target}" for source, target, amount in moves]

    def act() -> str:
        moved = total(amount for *_, amount in adjustments.spread_credit(shell.office, key))
        return f"{german.euro(moved)} sind umgebucht."

    text = "\n".join(["Guthaben dieses Kunden wird auf seine Rückstände gebucht:", *lines])
    shell.confirm("Guthaben verteilen", text, "Verteilen", act)


def charge_fee(shell: Shell, view: ContractView) -> None:
    rules, today = shell.office.rules(), shell.office.today
    first = FeeKind.INTERIM_BILL
    prices = {kind: rules.fee(kind, today).amount for kind in FeeKind.labels()}
    names = {
        kind: f"{kind.label} ({german.euro(price) if price else 'kein Preis hinterlegt'})"
        for kind, price in prices.items()
    }
    items: list[Item] = [
        Choice("kind", "Gebühr", names, first),
        Amount("amount", "Endbetrag", prices[first] or None, required=True),
        Note(
            lambda v: (
                "Mit Umsatzsteuer." if rules.fee(v["kind"], today).taxed else "Ohne Umsatzsteuer."
            ),
            role="muted",
        ),
        Note(lambda v: fee_warning(rules.fee(v["kind"], today)), role="banner"),
    ]
    dialog = shell.ask(
        "Gebühr berechnen",
        items,
        lambda v: charges.charge_fee(shell.office, view.supply.contract.id, v["kind"], v["amount"]),
        "Rechnung stellen",
        about(view.supply),
    )

    dialog.form.follow("kind", lambda kind: {"amount": prices[kind] or None})


def print_statement(shell: Shell, view: ContractView) -> None:
    since = max(view.supply.contract.start, date(shell.office.today.year - 1, 1, 1))
    shell.ask(
        "Kontoauszug",
        [Day("since", "Buchungen ab", min(since, shell.office.today), required=True)],
        lambda v: account_statement.print_statement(
            shell.office, view.supply.contract.id, v["since"]
        ),
        "Erstellen",
        about(view.supply),
    )


def write_off(shell: Shell, claim: Entry, rest: Money) -> None:
    items = [
        Amount("amount", "Betrag", rest, required=True),
        Text("reason", "Grund", required=True),
    ]
    shell.ask(
        "Forderung ausbuchen",
        items,
        lambda v: adjustments.write_off(shell.office, claim, v["amount"], v["reason"]),
        "Ausbuchen",
        claim.text,
    )


def _standings(parts: Sequence[Part]) -> Iterator[str]:
    """A line for each standing and reason. Many amounts that differ only by their day share one."""
    groups: dict[tuple[Standing, str], list[Part]] = {}
    for part in parts:
        merged = len(parts) > MOST_REASONS and part.standing in PAYABLE
        groups.setdefault((part.standing, "" if merged else part.why), []).append(part)
    for (standing, why), own in groups.items():
        what = own[0].claim.text if len(own) == 1 else f"{len(own)} Posten"
        why = why or (own[0].why if len(own) == 1 else f"ältester Posten: {own[0].why}")
        yield f"{german.euro(total(p.amount for p in own))} {standing.label} ({what}): {why}"


def _payouts(view: ContractView) -> Iterator[str]:
    if credits := refundable(view.account):
        amount, due = -view.account.rest_of(credits), min(credit.due for credit in credits)
        note = view.supply.mandate.note if view.supply.mandate else ""
        lack = f"Es fehlt ein Konto dafür; bitte unter Konto › Mandate erfassen. {note}"
        line = f"{german.euro(amount)} Guthaben, auszuzahlen bis zum {german.day(due)}."
        yield line if refund_mandate(view.supply) else f"{line} {lack}".strip()


def _standing_of(parts: Sequence[Part]) -> str:
    labels = {part.standing.label for part in parts}
    return "geteilt, siehe oben" if len(labels) > 1 else "".join(labels)


def ledger_pane(shell: Shell, focus: Focus) -> ListPane[Posting]:
    reasons = label(role="info")

    def postings() -> list[Posting]:
        book = focus.view.account
        shown = account_statement.postings(book)
        balances = accumulate(entry.amount for entry in shown)
        parts = [
            p for p in book.parts() if not book.is_ahead(p.claim) or p.standing is Standing.AT_BANK
        ]
        say(reasons, "\n".join([*_standings(parts), *_payouts(focus.view)]))
        rows = [
            (entry, book.open[entry.id], balance, [p for p in parts if p.claim.id == entry.id])
            for entry, balance in zip(shown, balances, strict=True)
        ]
        return rows[::-1]

    columns: list[Column[Posting]] = [
        Column("Datum", lambda row: row[0].day),
        Column("Posten", lambda row: row[0].text, wide=True),
        Column(
            "Fällig",
            lambda row: row[3][0].due if row[3] else row[0].due if row[0].amount > 0 else None,
        ),
        money("Forderung", lambda row: row[0].amount if row[0].amount > 0 else None),
        money("Gutgeschrieben", lambda row: -row[0].amount if row[0].amount < 0 else None),
        money("Davon offen", lambda row: row[1] or None),
        Column("Stand", lambda row: _standing_of(row[3])),
        money("Saldo", lambda row: row[2]),
    ]
    table = Table(
        "Konto",
        columns,
        "Noch keine Buchung.",
        lambda row: "bad" if any(p.standing is Standing.OVERDUE for p in row[3]) else "",
    )
    pane = ListPane(shell, table, postings)
    pane.body.insertWidget(0, reasons)
    pane.add_for_row(
        "Beleg öffnen",
        lambda row: shell.show_document(row[0].document_id or 0),
        lambda row: row[0].document_id,
        default=True,
    )
    pane.add_for_row(
        "Ausbuchen …", lambda row: write_off(shell, row[0], row[1]), lambda row: row[1] > 0
    )
    offer_undo(
        pane,
        lambda row: Target(entry_id=max(row[0].id, 0)),
        lambda row: (
            f"{row[0].text} vom {german.day(row[0].day)}, {german.euro(abs(row[0].amount))}"
        ),
    )
    return pane
