"""What can be done from a contract's page."""

from ewdesk.gui.customer import abschlag, account, curve, holds, meter_cases, meters, money
from ewdesk.gui.customer.focus import Command

# The common jobs have a button and a key.
BUTTONS: list[tuple[str, str, Command]] = [
    ("Zählerstand", "F2", lambda shell, view: meters.enter_reading(shell, view.supply)),
    ("Zahlung", "F3", money.take_payment),
    ("Abschlag", "F4", abschlag.change_abschlag),
]
MENUS: dict[str, list[tuple[str, Command]]] = {
    "Rechnung": [
        ("Abrechnen …", money.bill_now),
        ("Letzte Rechnung öffnen", money.open_latest_bill),
        ("Letzte Rechnung stornieren …", money.cancel_bill),
    ],
    "Konto": [
        ("Kontoauszug …", account.print_statement),
        ("Guthaben auszahlen …", account.pay_out),
        ("Guthaben umbuchen …", account.transfer),
        ("Gebühr berechnen …", account.charge_fee),
    ],
    "Zähler": [
        ("Zählerwechsel …", lambda shell, view: meters.exchange(shell, view.supply)),
        *meter_cases.COMMANDS,
        *curve.COMMANDS,
    ],
    "Mehr": [("Anhalten …", holds.place_hold)],
}
