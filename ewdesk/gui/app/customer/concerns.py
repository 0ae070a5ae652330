"""What each Anliegen does, and when it applies."""

from collections.abc import Callable

from ewdesk.actions.app.concerns import all_concerns
from ewdesk.actions.app.overview import ContractView, Overview
from ewdesk.actions.contracts.start_of_supply import start_obstacle
from ewdesk.actions.metering.meter_tests import list_tests
from ewdesk.actions.payments.mandates import print_form
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.mandates import MandateState
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.meter_tests import Result
from ewdesk.gui.base.focus import Command, Focus
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.billing import bills, correction
from ewdesk.gui.contracts import complaints, death, ending, move
from ewdesk.gui.contracts.new_contract import new_contract
from ewdesk.gui.contracts.order import take_order
from ewdesk.gui.customers import abschlag, account, attachments, contract, holds, letters, partner
from ewdesk.gui.customers.follow_ups import add_follow_up
from ewdesk.gui.dunning import agreements
from ewdesk.gui.metering import meter_tests, meters, visits
from ewdesk.gui.metering.curves import customer_tab
from ewdesk.gui.operation.privacy.customer_tab import print_auskunft
from ewdesk.gui.payments import counter, mandates

_Test = Callable[[ContractView], object]


def _on_supply(command: Callable[[Shell, Supply], object]) -> Command:
    return lambda shell, view: command(shell, view.supply)


def _meter_test(shell: Shell, view: ContractView) -> None:
    """Ask for the result of a running meter test, or else start a new one."""
    cases = list_tests(shell.office, view.supply.contract.id)
    if pending := next((case for case in cases if case.test.result is Result.PENDING), None):
        meter_tests.record_result(shell, pending)
    else:
        meter_tests.request_test(shell, view.supply)


def _first_choice(view: ContractView) -> TariffChoice:
    return view.supply.choice(view.supply.contract.start)


def _always(_: ContractView) -> bool:
    return True


def _running(view: ContractView) -> bool:
    return not view.supply.contract.fully_billed


def _unended(view: ContractView) -> bool:
    return not view.supply.contract.last_day


def _alive(view: ContractView) -> bool:
    return _running(view) and not view.supply.partner.died


def _billed(view: ContractView) -> object:
    return view.supply.bills


def _in_credit(view: ContractView) -> object:
    return view.account.credit


def _remote(view: ContractView) -> bool:
    return any(meter.load_curve for meter in view.supply.meters)


def _debited(view: ContractView) -> object:
    return view.supply.mandate and view.supply.mandate.state is not MandateState.REVOKED


_OF_CONTRACT: dict[str, tuple[Command, _Test]] = {
    "reading": (_on_supply(meters.enter_reading), _always),
    "payment": (counter.take_payment, _always),
    "abschlag": (abschlag.change_abschlag, _running),
    "end_debits": (
        lambda s, v: mandates.revoke(s, v.supply.mandate) if v.supply.mandate else None,
        _debited,
    ),
    "mandate_form": (
        lambda s, v: s.do(lambda: print_form(s.office, v.supply.contract.id)),
        _always,
    ),
    "move": (move.move_out, _running),
    "address": (partner.change_address, _always),
    "name": (partner.change_name, _always),
    "death": (death.record_death, _always),
    "heirs": (death.record_proof, lambda view: view.supply.partner.died),
    "holder": (move.change_holder, _running),
    "terminate": (ending.terminate, _alive),
    "stay": (ending.revoke, lambda view: not _unended(view)),
    "go_on": (move.go_on, lambda view: not _unended(view)),
    "withdraw": (ending.withdraw, _running),
    "tariff": (contract.change_tariff, _running),
    "start": (
        lambda shell, view: contract.move_start(shell, view.supply, _first_choice(view)),
        lambda view: not start_obstacle(view.supply, _first_choice(view), view.account.today),
    ),
    "objection": (ending.record_objection, _running),
    "confirmation": (contract.print_confirmation, _always),
    "copy": (bills.open_latest_bill, _billed),
    "bill": (bills.bill_now, _running),
    "wrong_reading": (_on_supply(correction.wrong_reading), _billed),
    "faulty_meter": (_on_supply(correction.faulty_meter), _billed),
    "storno": (bills.cancel_bill, _billed),
    "statement": (account.print_statement, _always),
    "pay_out": (account.pay_out, _in_credit),
    "transfer": (account.transfer, _in_credit),
    "spread": (account.spread_credit, _in_credit),
    "rates": (lambda s, v: agreements.agree(s, v.supply.contract.id), lambda v: v.account.claims()),
    "hold": (holds.place_hold, _always),
    "fee": (account.charge_fee, _always),
    "complaint": (complaints.record_complaint, _always),
    "history": (letters.print_history, _always),
    "meter_test": (_meter_test, _always),
    "exchange": (_on_supply(meters.exchange), _running),
    "visit": (_on_supply(visits.announce), _running),
    "cannot_read": (_on_supply(visits.objection), _running),
    "no_access": (_on_supply(visits.no_access), _running),
    "substitute": (_on_supply(visits.substitute), _running),
    "remote": (customer_tab.set_metering, _running),
    "information": (customer_tab.write_information, _running),
    "curve": (customer_tab.save_table, _remote),
    "letter": (letters.write_letter, _always),
}
# These need no contract. They get the chosen one's id, if there is any.
_OF_CUSTOMER: dict[str, Callable[[Shell, Overview, int], object]] = {
    "bank": mandates.new_mandate,
    "order": lambda shell, customer, _: take_order(shell, customer),
    "contract": lambda shell, customer, _: new_contract(shell, customer),
    "contact": lambda shell, customer, _: partner.edit_partner(shell, customer.partner),
    "merge": lambda shell, customer, _: partner.merge(shell, customer.partner),
    "auskunft": lambda shell, customer, _: print_auskunft(shell, customer.partner.id, copies=False),
    "scan": lambda shell, customer, key: attachments.attach(
        shell, customer.partner.id, key or None
    ),
    "follow_up": lambda shell, customer, _: add_follow_up(shell, customer.partner),
}
_ANY_CONTRACT = {"payment", "address", "name", "heirs", "privacy"}


def is_for_one_contract(key: str) -> bool:
    return key not in _OF_CUSTOMER and key not in _ANY_CONTRACT


def applies(key: str, view: ContractView | None) -> bool:
    if view is None:
        return key == "privacy" or (key in _OF_CUSTOMER and key != "bank")
    return key not in _OF_CONTRACT or bool(_OF_CONTRACT[key][1](view))


def take_up(shell: Shell, focus: Focus, key: str) -> None:
    contract_id = focus.chosen.supply.contract.id if focus.chosen else 0
    if key in _OF_CUSTOMER:
        _OF_CUSTOMER[key](shell, focus.customer, contract_id)
    elif key in _OF_CONTRACT:
        _OF_CONTRACT[key][0](shell, focus.view)
    else:
        shell.open_customer(focus.customer.partner.id, contract_id, all_concerns()[key].tab)
