"""The guided dialogs for a customer's death."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import death, moves
from ewdesk.actions.contracts.death import Death
from ewdesk.actions.contracts.moves import Move, Moved, Successor
from ewdesk.domain.base import identifiers
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.customers.partners import Address
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Choice, Code, Day, Flag, Number, Text, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.contracts.ending import describe, waiver_field
from ewdesk.gui.contracts.move import show_moved, successor_tariff
from ewdesk.gui.customers.third_parties import other_fields, other_from

_OUTCOMES = {
    "open": "läuft vorerst weiter",
    "successor": "geht auf einen Angehörigen über",
    "ends": "endet",
}
_HELD = (
    "Für drei Monate wird nicht gemahnt und nicht gesperrt, und die Mandate enden. Ein Guthaben "
    "wird erst gegen einen Nachweis der Erben ausgezahlt."
)


def _ends(values: Values) -> bool:
    return bool(values["outcome"] != "open")


def _move(shell: Shell, view: ContractView, values: Values, *, whole: bool = True) -> Move:
    supply, today = view.supply, shell.office.today
    successor = None
    if whole and values["outcome"] == "successor":
        successor = Successor(
            partner=other_from(shell, values, "next_", supply.location.address),
            tariff_id=successor_tariff(supply, shell.office.rules(), today),
            business=supply.contract.business,
        )
    return Move(
        received=today,
        handover=values["handover"],
        agreed=True,
        waiver=values["waiver"] or "",
        readings={name: values[name] for name in (HT, NT) if values[name] is not None},
        confirmed=bool(values["confirmed"]),
        successor=successor,
    )


def _contract_fields(shell: Shell, view: ContractView) -> list[Item]:
    office, supply = shell.office, view.supply
    meter = supply.meter_on(office.today)

    def ending(values: Values) -> str:
        move = _move(shell, view, values, whole=False)
        return describe(moves.preview(office, supply.contract.id, move))

    return [
        Section(f"Vertrag {supply.contract.number}"),
        Choice(
            "outcome",
            "Der Vertrag",
            {"open": "ist schon gekündigt"} if supply.contract.last_day else _OUTCOMES,
        ),
        *other_fields(shell, "next_", lambda v: v["outcome"] == "successor"),
        Day("handover", "Übergabe am", office.today, required=True, when=_ends),
        Number(HT, "Zählerstand", when=_ends),
        Number(NT, "Stand NT", when=lambda v: _ends(v) and meter and NT in meter.registers),
        Flag("confirmed", "Der Stand stimmt, auch wenn er auffällt", when=_ends),
        waiver_field(shell, view),
        Note(ending, "handover"),
    ]


def record_death(shell: Shell, view: ContractView) -> None:
    partner = view.supply.partner

    def save(values: Values) -> object:
        told = Death(
            day=values["died"],
            heir=values["heir"] or "",
            address=address_from(values, "heir_") if values["elsewhere"] else None,
            move=_move(shell, view, values) if _ends(values) else None,
        )
        return death.record_death(shell.office, view.supply.contract.id, told)

    left: list[Item] = [
        Day("died", "Verstorben am", partner.died, required=True),
        Section("Die Post geht an"),
        Text("heir", "Name", partner.bill_name, hint="leer: an die Erben"),
        Flag("elsewhere", "An eine andere Anschrift", partner.bill_address is not None),
        *address_fields(partner.bill_address or Address(), "heir_", lambda v: v["elsewhere"]),
        Note(_HELD, role="muted"),
    ]
    step = Step("", left, _contract_fields(shell, view))
    dialog = shell.guide("Todesfall", [step], save, "Speichern", about(view.supply))
    dialog.succeeded.connect(
        lambda done: show_moved(shell, done) if isinstance(done, Moved) else None
    )


def record_proof(shell: Shell, view: ContractView) -> None:
    partner = view.supply.partner

    def save(values: Values) -> str:
        account = Mandate(holder=values["holder"], iban=values["iban"]) if values["iban"] else None
        death.record_proof(shell.office, view.supply.contract.id, values["proof"], account)
        return "Vermerkt. Ein Guthaben kann jetzt ausgezahlt werden."

    items: list[Item] = [
        Text("proof", "Nachweis", partner.heir_proof, required=True, hint="etwa: Erbschein vom …"),
        Code("iban", "IBAN der Erben", hint="leer: bar auszahlen", check=identifiers.iban_fault),
        Text("holder", "Kontoinhaber", partner.bill_name, required=True, when=lambda v: v["iban"]),
    ]
    shell.ask("Nachweis der Erben", items, save, "Vermerken", partner.full_name)
