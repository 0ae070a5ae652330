"""Taking a payment at the counter."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers.account import accounts_beside, balance_text
from ewdesk.actions.operation.undo import taking_back
from ewdesk.actions.payments import counter
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.allocation import Incoming
from ewdesk.domain.customers.entries import MEANS, Ledger, sum_of
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.payments.till import payment_text
from ewdesk.gui.base.choices import claim_choices
from ewdesk.gui.base.fields import Amount, Choice, Code, Day, Flag, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.undo import reason_field


def take_payment(shell: Shell, view: ContractView) -> None:
    account, claims = view.account, view.account.claims()
    flying, everyone = (
        total(account.under_way.values()),
        accounts_beside(shell.office, account.contract_id),
    )
    targets, asked = claim_choices(account, "das, was fällig ist"), account.request()
    several = sum(not each.contract.fully_billed or bool(each.balance) for each in everyone) > 1

    def save(values: Values) -> object:
        receipt = counter.take_payment(
            shell.office,
            account.contract_id,
            values["amount"],
            means=values["means"],
            wished=[values["claim"]] if values["claim"] else [],
            day=values["day"],
            all_contracts=bool(values["all"]),
        )
        return (
            f"Gebucht. Kontostand: {balance_text(receipt.balance)}. {receipt.warning}",
            receipt.document,
        )

    def after(values: Values) -> str:
        before = total(each.balance for each in everyone) if values["all"] else account.balance
        whose = "aller Verträge " if values["all"] else ""
        return f"Kontostand {whose}danach: {balance_text(before - values['amount'])}"

    elsewhere = total(sum_of(a.overdue()) for a in everyone if a.contract_id != account.contract_id)
    warnings = (
        f"Achtung: Eine Lastschrift über {german.euro(flying)} ist schon bei der Bank."
        if flying
        else "",
        asked.remarks,
        f"In anderen Verträgen dieses Kunden sind {german.euro(elsewhere)} überfällig."
        if elsewhere
        else "",
    )
    sums = {False: asked.to_transfer, True: total(a.request().to_transfer for a in everyone)}
    items: list[Item] = [
        Note(" ".join(filter(None, warnings)), role="banner"),
        Amount("amount", "Betrag", sums[several] or None, required=True),
        Choice("means", "Zahlart", MEANS),
        Day(
            "day",
            "Eingegangen am",
            shell.office.today,
            required=True,
            when=lambda v: v["means"] is Ledger.BANK,
        ),
        Flag("all", "Auf alle Verträge des Kunden verteilen", several, when=lambda _: several),
        Choice("claim", "Bestimmt für", targets, when=lambda v: claims and not v["all"]),
        Note(after, "amount"),
    ]
    dialog = shell.ask("Zahlung annehmen", items, save, "Buchen", about(view.supply))

    def propose(ticked: object) -> Values:
        typed = dialog.form.current()["amount"] not in (None, *sums.values())
        return {} if typed else {"amount": sums[bool(ticked)] or None}

    dialog.form.follow("all", propose)


def correct_payment(shell: Shell, view: ContractView, receipt: Document) -> None:
    office = shell.office
    paid = (e.ledger for e in view.account.entries.values() if e.document_id == receipt.id)

    def target(values: Values) -> int:
        return changes.contract_id(office, values["contract"])

    def save(values: Values) -> object:
        means = values["means"]
        right = Incoming(
            amount=values["amount"], ledger=means, text=payment_text(means), day=office.today
        )
        return taking_back.correct_payment(office, receipt, right, target(values), values["reason"])

    items: list[Item] = [
        Amount("amount", "Richtiger Betrag", receipt.amount, required=True),
        Choice(
            "means",
            "Zahlart",
            {key: MEANS[key] for key in (Ledger.CASH, Ledger.CARD)},
            next(paid, None),
        ),
        Code("contract", "Vertrag", view.supply.contract.number, required=True),
        Note(lambda values: about(changes.supply_of(office, target(values))), "contract"),
        reason_field(),
        Note(
            "Es fließt kein Geld. Wurde die Kasse seither gezählt, bleibt ihr Soll, wie es ist.",
            role="muted",
        ),
    ]
    shell.ask("Zahlung berichtigen", items, save, "Berichtigen", f"Quittung {receipt.number}")
