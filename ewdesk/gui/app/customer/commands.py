"""What can be done from a contract's page."""

from collections.abc import Callable

from ewdesk.actions.app.overview import Overview, overview
from ewdesk.gui.app.customer import meter_cases
from ewdesk.gui.base.focus import Command
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.billing import bills
from ewdesk.gui.contracts import complaints, ending, move
from ewdesk.gui.contracts.new_contract import new_contract
from ewdesk.gui.contracts.order import take_order
from ewdesk.gui.customers import abschlag, account, attachments, contract, holds, letters, partner
from ewdesk.gui.metering import meters
from ewdesk.gui.metering.curves import customer_tab
from ewdesk.gui.payments import counter, mandates
from ewdesk.gui.wallbox import dialogs

BILL_KEY = "F6"
# The common jobs have a button and a key.
BUTTONS: list[tuple[str, str, Command]] = [
    ("Zählerstand", "F2", lambda shell, view: meters.enter_reading(shell, view.supply)),
    ("Zahlung", "F3", counter.take_payment),
    ("Abschlag", "F4", abschlag.change_abschlag),
]


def _for_customer(act: Callable[[Shell, Overview], object]) -> Command:
    return lambda shell, view: act(shell, overview(shell.office, view.supply.partner.id))


MENUS: dict[str, list[tuple[str, Command]]] = {
    "Vertrag": [
        ("Umzug …", move.move_out),
        ("Am neuen Wohnort fortsetzen …", move.go_on),
        ("Kündigung …", ending.terminate),
        ("Kündigung zurücknehmen …", ending.revoke),
        ("Widerruf …", ending.withdraw),
        ("Tarifwechsel …", contract.change_tariff),
        ("Name ändern …", partner.change_name),
        ("Inhaberwechsel …", move.change_holder),
        (
            "Lieferbeginn verschieben …",
            lambda shell, view: contract.move_start(
                shell, view.supply, view.supply.choice(view.supply.contract.start)
            ),
        ),
        ("Widerspruch gegen eine Änderung …", ending.record_objection),
        ("Wallbox verkaufen …", dialogs.sell),
        ("Neuer Auftrag …", _for_customer(take_order)),
        ("Neuer Vertrag …", _for_customer(new_contract)),
    ],
    "Rechnung": [
        ("Abrechnen …", bills.bill_now),
        (f"Letzte Rechnung öffnen  {BILL_KEY}", bills.open_latest_bill),
        ("Letzte Rechnung stornieren …", bills.cancel_bill),
    ],
    "Konto": [
        ("Kontoauszug …", account.print_statement),
        (
            "Neues Mandat …",
            lambda shell, view: mandates.new_mandate(
                shell, overview(shell.office, view.supply.partner.id), view.supply.contract.id
            ),
        ),
        ("Guthaben auszahlen …", account.pay_out),
        ("Guthaben umbuchen …", account.transfer),
        ("Guthaben verteilen …", account.spread_credit),
        ("Gebühr berechnen …", account.charge_fee),
        ("Anhalten …", holds.place_hold),
    ],
    "Zähler": [
        ("Zählerwechsel …", lambda shell, view: meters.exchange(shell, view.supply)),
        *meter_cases.COMMANDS,
        *customer_tab.COMMANDS,
    ],
    "Brief": [
        ("Freier Brief …", letters.write_letter),
        ("Vertragsbestätigung …", contract.print_confirmation),
        ("Verbrauchshistorie …", letters.print_history),
        ("Beschwerde aufnehmen …", complaints.record_complaint),
        (
            "Scan anhängen …",
            lambda shell, view: attachments.attach(
                shell, view.supply.partner.id, view.supply.contract.id
            ),
        ),
    ],
}
