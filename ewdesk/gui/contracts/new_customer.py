"""The one way to a new customer: who it is, and then an order, a contract or nothing more."""

from ewdesk.actions.customers import partners
from ewdesk.domain.customers.partners import Partner
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Choice, Values
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.contracts.new_contract import new_contract
from ewdesk.gui.contracts.order import take_order
from ewdesk.gui.customers.partner import blank_partner, partner_columns, partner_from, partner_step

_WAYS = {
    "order": "Auftrag aufnehmen (Einzug oder Wechsel)",
    "contract": "Vertrag gleich anlegen",
    "none": "Vorerst ohne Vertrag",
}


def new_customer(shell: Shell) -> None:
    """Nothing is saved before the order or the contract is."""
    blank, typed = blank_partner(shell), dict[str, object]()
    left, right = partner_columns(shell, blank)
    ways = _WAYS if shell.office.rules().tariffs else {"none": _WAYS["none"]}

    def submit(values: Values) -> Partner | None:
        typed.update(values)
        if values["way"] == "none":
            return partners.save_partner(shell.office, partner_from(values, blank), None)
        if check := partner_step(shell, blank).check:
            check(values)
        return None

    def go_on(saved: Partner | None) -> None:
        if saved:
            shell.open_customer(saved.id)
            return
        guide = (take_order if typed["way"] == "order" else new_contract)(shell, None)
        guide.form.fill(**{key: value for key, value in typed.items() if key in guide.form.fields})
        guide.advance()

    step = Step("", left, [*right, Choice("way", "Weiter mit", ways)])
    shell.guide("Neuer Kunde", [step], submit, "Weiter").succeeded.connect(go_on)
