"""Taking a payment at the counter."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.customers.account import balance_text
from ewdesk.actions.payments import counter
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.account import MEANS, Ledger
from ewdesk.gui.base.choices import claim_choices
from ewdesk.gui.base.fields import Amount, Choice, Day, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell


def take_payment(shell: Shell, view: ContractView) -> None:
    account, claims = view.account, view.account.claims()
    flying = total(account.under_way.values())
    targets = claim_choices(account, "die ältesten offenen Posten")

    def save(values: Values) -> object:
        wished = [values["claim"]] if values["claim"] else []
        receipt = counter.take_payment(
            shell.office,
            account.contract_id,
            values["amount"],
            means=values["means"],
            wished=wished,
            day=values["day"],
        )
        return (
            f"Gebucht. Kontostand: {balance_text(receipt.balance)}. {receipt.warning}",
            receipt.document,
        )

    items: list[Item] = [
        Note(
            f"Achtung: Eine Lastschrift über {german.euro(flying)} ist schon bei der Bank."
            if flying
            else "",
            role="banner",
        ),
        Amount(
            "amount",
            "Betrag",
            account.balance - flying if account.balance > flying else None,
            required=True,
        ),
        Choice("means", "Zahlart", MEANS),
        Day(
            "day",
            "Eingegangen am",
            shell.office.today,
            required=True,
            when=lambda v: v["means"] is Ledger.BANK,
        ),
        Choice("claim", "Bestimmt für", targets, when=lambda _: len(claims) > 1),
        Note(
            lambda values: f"Kontostand danach: {balance_text(account.balance - values['amount'])}",
            "amount",
        ),
    ]
    shell.ask("Zahlung annehmen", items, save, "Buchen", about(view.supply))
