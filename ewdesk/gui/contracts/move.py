"""The guided dialogs for an Umzug and for a change of holder."""

from datetime import date
from functools import partial

from msgspec.structs import replace

from ewdesk.actions.app.overview import ContractView, overview
from ewdesk.actions.contracts import continuation, moves
from ewdesk.actions.contracts.moves import Move, Moved, Successor
from ewdesk.actions.customers import partners
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.amendments import is_kept
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.gui.base.address_fields import address_fields, address_from
from ewdesk.gui.base.choices import CUSTOMER_KINDS
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Choice, Condition, Day, Flag, Number, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.contracts.ending import describe, waiver_field
from ewdesk.gui.contracts.new_contract import guide_contract, known_terms
from ewdesk.gui.customers.contract import plain_tariff
from ewdesk.gui.customers.third_parties import other_fields, other_from


def successor_tariff(supply: Supply, rules: Rules, today: date) -> int:
    """The same one, unless that would sell the successor a Wallbox."""
    own = supply.tariff(rules, today)
    return (plain_tariff(rules) or own.id) if own.wallbox else own.id


def show_moved(shell: Shell, moved: Moved) -> None:
    letters = german.count(len(moved.document_ids), "Brief", "Briefe")
    shell.tell(
        f"Die Lieferung endet am {german.day(moved.last_day)}. {letters} im Postausgang. "
        f"{moved.waiting}"
    )
    shell.show_documents(moved.document_ids)


class MoveGuide:
    """A change of `holder` is a move by agreement, in which nobody leaves the house."""

    def __init__(self, shell: Shell, view: ContractView, holder: bool) -> None:
        self.shell, self.view, self.holder, self.supply = shell, view, holder, view.supply
        self.rules, self.today = shell.office.rules(), shell.office.today
        self.owner = partners.partner_by_id(shell.office, self.supply.location.owner_id)

    def open(self) -> None:
        office, key = self.shell.office, self.supply.contract.id
        first = Step(
            "Übergabe",
            self._handover(),
            self._reading(),
            check=lambda v: moves.preview(office, key, self._leaving(v)),
        )
        if self.holder:
            steps = [first, Step("Neuer Inhaber", self._successor(), [])]
        else:
            steps = [
                first,
                Step("Anschriften", self._forwarding(), self._owner()),
                Step("Danach", self._successor(), self._gap()),
            ]
        dialog = self.shell.guide(
            "Inhaberwechsel" if self.holder else "Umzug",
            steps,
            lambda v: moves.move_out(office, key, self._move(v)),
            "Speichern",
            about(self.supply),
        )
        dialog.succeeded.connect(lambda moved: show_moved(self.shell, moved))

    def _leaving(self, values: Values) -> Move:
        return Move(
            received=values["received"],
            handover=values["handover"],
            agreed=self.holder or bool(values["agreed"]),
            outside_grid=bool(values["outside"]),
            waiver=values["waiver"] or "",
            readings={name: values[name] for name in (HT, NT) if values[name] is not None},
            confirmed=bool(values["confirmed"]),
        )

    def _move(self, values: Values) -> Move:
        move = self._leaving(values)
        if self.holder or values["followed"]:
            partner = other_from(self.shell, values, "next_", self.supply.location.address)
            move = replace(
                move,
                successor=Successor(
                    partner=partner,
                    tariff_id=values["tariff"],
                    start=values["start"],
                    annual_kwh=values["annual_kwh"],
                    business=values["business"],
                ),
            )
        if self.holder:
            return move
        return replace(
            move,
            forwarding=address_from(values, "new_") if values["forward"] else None,
            offer=bool(values["offer"]),
            owner=other_from(self.shell, values, "owner_") if values["owned"] else None,
            gap_tariff_id=values["gap_tariff"],
        )

    def _handover(self) -> list[Item]:
        def moving(_: Values) -> bool:
            return not self.holder

        return [
            Day("received", "Gemeldet am", self.today, required=True),
            Day("handover", "Übergabe am", self.today, required=True),
            Flag("outside", "Der Kunde zieht aus dem Netzgebiet fort", when=moving),
            Flag("agreed", "Wir verzichten auf die Kündigungsfrist", when=moving),
            waiver_field(self.shell, self.view),
            Note(
                lambda v: describe(
                    moves.preview(self.shell.office, self.supply.contract.id, self._leaving(v))
                ),
                "received",
                "handover",
            ),
        ]

    def _reading(self) -> list[Item]:
        meter = self.supply.meter_on(self.today)

        def known(values: Values) -> bool:
            return bool(meter and values["handover"] and values["handover"] <= self.today)

        return [
            Section(f"Zähler {meter.number}" if meter else "Kein Zähler"),
            Number(HT, "Stand bei Übergabe", when=known),
            Number(NT, "Stand NT", when=lambda v: known(v) and meter and NT in meter.registers),
            Flag("confirmed", "Der Stand stimmt, auch wenn er auffällt", when=known),
            Note(
                "Dieser eine Stand schließt den alten Vertrag und eröffnet den neuen. "
                "Abgemeldet wird nie rückwirkend: Bis zum letzten Liefertag läuft der "
                "Grundpreis weiter.",
                role="muted",
            ),
        ]

    def _forwarding(self) -> list[Item]:
        def known(values: Values) -> object:
            return values["forward"]

        caution = moves.forwarding_note(self.shell.office, self.supply.contract)
        return [
            Section("Für die Schlussrechnung"),
            Flag("forward", "Die neue Anschrift ist bekannt", value=True),
            *address_fields(Address(), "new_", known),
            Flag("offer", "Wir bieten an, den Vertrag dort fortzusetzen", when=known),
            Note(lambda values: caution if known(values) else ""),
        ]

    def _owner(self) -> list[Item]:
        def new(values: Values) -> object:
            return values["owned"] and not values["owner_number"]

        return [
            Section("Eigentümer"),
            Flag("owned", "Der Eigentümer ist bekannt", self.owner is not None),
            *other_fields(self.shell, "owner_", lambda v: v["owned"], self.owner),
            *address_fields(Address(), "owner_", new),
        ]

    def _tariffs(self, key: str, label: str, chosen: int | None, when: Condition) -> Choice:
        return Choice(
            key,
            label,
            {t.id: t.name for t in self.rules.tariffs.values() if not is_kept(t) or t.id == chosen},
            chosen,
            when=when,
        )

    def _default_tariff(self) -> int:
        own = successor_tariff(self.supply, self.rules, self.today)
        return next(
            (t.id for t in self.rules.tariffs.values() if t.grundversorgung and not self.holder),
            own,
        )

    def _successor(self) -> list[Item]:
        def followed(values: Values) -> object:
            return self.holder or values["followed"]

        return [
            Flag("followed", "Wir beliefern den Nachfolger", when=lambda _: not self.holder),
            *other_fields(self.shell, "next_", followed),
            Choice(
                "business",
                "Kundenart",
                CUSTOMER_KINDS,
                self.supply.contract.business,
                when=followed,
            ),
            self._tariffs("tariff", "Tarif", self._default_tariff(), followed),
            Number(
                "annual_kwh",
                "Jahresverbrauch",
                self.supply.contract.total_kwh,
                unit="kWh",
                when=followed,
            ),
            Day(
                "start",
                "Lieferbeginn",
                unit="leer: gleich im Anschluss",
                when=lambda v: followed(v) and not self.holder,
            ),
        ]

    def _gap(self) -> list[Item]:
        def gap(values: Values) -> bool:
            return not values["followed"] or values["start"] is not None

        return [
            Section("Die Zeit ohne Nachfolger", gap),
            Choice(
                "vacant", "Wir beliefern", {False: "niemanden", True: "den Eigentümer"}, when=gap
            ),
            self._tariffs("gap_tariff", "Tarif", self._default_tariff(), lambda v: v["vacant"]),
            Note(
                lambda v: (
                    "Ein Leerstand endet, sobald jemand einzieht. Im Tarif der Ersatzversorgung "
                    "endet er spätestens nach drei Monaten."
                    if v["vacant"]
                    else ""
                ),
                role="muted",
            ),
        ]


def move_out(shell: Shell, view: ContractView) -> None:
    MoveGuide(shell, view, holder=False).open()


def change_holder(shell: Shell, view: ContractView) -> None:
    MoveGuide(shell, view, holder=True).open()


def go_on(shell: Shell, view: ContractView) -> None:
    """The offer to continue at the new home, and after it the new contract."""
    office, supply, key = shell.office, view.supply, view.supply.contract.id
    if supply.contract.end_reason is EndReason.CONTINUED:
        choice = supply.choice(supply.contract.last_day or office.today)
        known = known_terms(choice.tariff_id, choice.devices, choice.options, supply.contract) | {
            "concluded": supply.contract.concluded
        }
        guide_contract(
            shell,
            overview(office, supply.partner.id),
            "Am neuen Wohnort fortsetzen",
            "Fortsetzen",
            partial(continuation.continue_contract, office, key),
            known=known,
        )
        return
    if supply.contract.end_reason is not EndReason.MOVE:
        raise Refused("Bitte erfassen Sie zuerst den Umzug, mit dem Anliegen „Umzug“.")
    items: list[Item] = [
        Choice(
            "offer",
            "Fortsetzung",
            {True: f"anbieten: {supply.partner.address}", False: "nicht anbieten"},
        ),
        Note(
            "Bieten Sie binnen zwei Wochen an, dort zu gleichen Bedingungen zu liefern, "
            "beendet der Umzug den Vertrag nicht.",
            role="muted",
        ),
    ]
    shell.ask(
        "Am neuen Wohnort fortsetzen",
        items,
        lambda v: (continuation.offer_to_continue if v["offer"] else continuation.let_go)(
            office, key
        ),
        "Weiter",
        about(supply),
    )
