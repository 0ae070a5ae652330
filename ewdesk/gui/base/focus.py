"""What the tabs and commands of a customer's page work on."""

from collections.abc import Callable

from ewdesk.actions.app.overview import ContractView, Overview
from ewdesk.domain.customers.supply import Supply
from ewdesk.gui.base.shell import Shell

Command = Callable[[Shell, ContractView], object]


class Focus:
    """The customer on view, and the chosen contract. A customer may have none."""

    customer: Overview
    chosen: ContractView | None = None

    @property
    def view(self) -> ContractView:
        assert self.chosen
        return self.chosen


def about(supply: Supply) -> str:
    return f"{supply.partner.full_name}, Vertrag {supply.contract.number}"
