"""Befundprüfung, correction, and trouble with reading a meter."""

from collections.abc import Callable

from ewdesk.actions.metering.meter_tests import list_tests
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.meter_tests import Result
from ewdesk.gui.base.focus import Command
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.billing import correction
from ewdesk.gui.metering import meter_tests, visits


def _meter_test(shell: Shell, supply: Supply) -> None:
    """Ask for the result of a running meter test, or else start a new one."""
    cases = list_tests(shell.office, supply.contract.id)
    if pending := next((case for case in cases if case.test.result is Result.PENDING), None):
        meter_tests.record_result(shell, pending)
    else:
        meter_tests.request_test(shell, supply)


def _on_view(command: Callable[[Shell, Supply], object]) -> Command:
    return lambda shell, view: command(shell, view.supply)


COMMANDS: list[tuple[str, Command]] = [
    *((text, _on_view(command)) for text, command in visits.COMMANDS),
    ("Befundprüfung …", _on_view(_meter_test)),
    ("Rechnungen berichtigen: falscher Stand …", _on_view(correction.wrong_reading)),
    ("Rechnungen berichtigen: fehlerhafter Zähler …", _on_view(correction.faulty_meter)),
]
