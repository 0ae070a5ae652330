"""The commands for one contract's account."""

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts.changes import contract_id, first_contract_of
from ewdesk.actions.customers import abschlag, holds
from ewdesk.actions.customers.account import account_of, balance_text
from ewdesk.actions.payments import counter
from ewdesk.cli.base.answer import Answer, pdf_paths
from ewdesk.cli.base.arguments import (
    Arguments,
    Commands,
    add_contract,
    add_folder,
    amount,
    day,
    office_command,
)
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.entries import sum_of


def add_commands(commands: Commands) -> None:
    add_contract(office_command(commands, "account", "zeigt den Kontostand", _account))

    parser = office_command(commands, "pay", "bucht eine Barzahlung", _pay)
    add_contract(parser)
    parser.add_argument("amount", type=amount, metavar="BETRAG")
    parser.add_argument(
        "--customer", action="store_true", help="NR ist ein Kunde; für alle seine Verträge"
    )
    add_folder(parser)

    parser = office_command(commands, "abschlag", "vereinbart einen Abschlag", _abschlag)
    add_contract(parser)
    parser.add_argument("amount", type=amount, metavar="BETRAG")
    add_folder(parser)

    parser = office_command(
        commands, "dispute", "hält die letzte Rechnung als bestritten an", _dispute
    )
    add_contract(parser)
    parser.add_argument("--until", type=day, required=True, metavar="DATUM", help="so lange")


def _account(office: Office, arguments: Arguments) -> Answer:
    account = account_of(office, contract_id(office, arguments.contract))
    lines = (
        f"{p.claim.text}, {german.euro(p.amount)}, {p}"
        for p in account.parts()
        if not account.is_ahead(p.claim)
    )
    return Answer(
        [f"Kontostand: {balance_text(account.balance)}", *lines],
        {"balance": account.balance, "overdue": sum_of(account.overdue())},
    )


def _pay(office: Office, arguments: Arguments) -> Answer:
    key = (first_contract_of if arguments.customer else contract_id)(office, arguments.contract)
    receipt = counter.take_payment(office, key, arguments.amount, all_contracts=arguments.customer)
    pdf_paths(office, [receipt.document.id if receipt.document else 0], arguments.folder)
    return Answer(
        [f"Kontostand: {balance_text(receipt.balance)}"],
        {"balance": receipt.balance},
        warnings=[receipt.warning] if receipt.warning else [],
    )


def _abschlag(office: Office, arguments: Arguments) -> Answer:
    key = contract_id(office, arguments.contract)
    first = abschlag.first_due(office, key, arguments.amount)
    letter = abschlag.change_abschlag(office, key, arguments.amount)
    since = f" ab dem {german.day(first)}" if first else ""
    return Answer(
        [f"Abschlag: {german.euro(arguments.amount)}{since}"],
        {
            "abschlag": ZERO + arguments.amount,
            "from": first,
            "pdf": pdf_paths(office, [letter.id], arguments.folder).get(letter.id),
        },
    )


def _dispute(office: Office, arguments: Arguments) -> Answer:
    key = contract_id(office, arguments.contract)
    held = holds.dispute_latest_bill(office, key, arguments.until)
    line = f"{german.euro(held)} sind bis zum {german.day(arguments.until)} angehalten."
    return Answer([line], {"amount": held})
