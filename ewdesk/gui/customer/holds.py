"""Placing and lifting holds."""

from ewdesk.actions import contracts
from ewdesk.actions.overview import ContractView
from ewdesk.domain.dates import add_months
from ewdesk.domain.holds import ACTIVITIES, GROUNDS, Activity, Ground, Hold
from ewdesk.gui.customer.money import about
from ewdesk.gui.kit.fields import Choice, Day, Flags, Text, Values
from ewdesk.gui.kit.form import Item
from ewdesk.gui.kit.shell import Shell


def place_hold(shell: Shell, view: ContractView) -> None:
    today = shell.office.today

    def save(values: Values) -> None:
        hold = Hold(
            contract_id=view.supply.contract.id,
            ground=values["ground"],
            stops=values["stops"],
            note=values["note"],
            start=today,
            end=values["end"],
        )
        contracts.place_hold(shell.office, hold)

    items: list[Item] = [
        Choice("ground", "Grund", GROUNDS, Ground.OTHER),
        Flags("stops", "Angehalten wird", ACTIVITIES, [Activity.BILLING]),
        Day("end", "Bis", add_months(today, 1), required=True),
        Text("note", "Notiz"),
    ]
    shell.ask("Anhalten", items, save, "Anhalten", about(view.supply))


def lift_hold(shell: Shell, hold: Hold) -> None:
    shell.confirm(
        "Anhalten aufheben",
        f"{hold}: vorzeitig aufheben?",
        "Aufheben",
        lambda: contracts.lift_hold(shell.office, hold),
    )
