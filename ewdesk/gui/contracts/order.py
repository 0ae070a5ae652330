"""The guided dialog that takes an order."""

from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.app.overview import Overview
from ewdesk.actions.contracts import agb, intake, orders
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.contracts.orders import Order, check_order
from ewdesk.domain.customers.consents import Purpose
from ewdesk.domain.customers.contracts import Contract
from ewdesk.gui.base.address_fields import address_from, site_fields
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Code, Day, Flag, Flags, Number, Text, Values
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.customers.contract import extras_from, tariff_fields, usage_fields, usage_from
from ewdesk.gui.customers.partner import blank_partner, partner_from, partner_step
from ewdesk.gui.customers.third_parties import installer_fields, installer_from
from ewdesk.gui.utility.utility import bank_name


def _switch(values: Values) -> bool:
    return bool(values["switch"])


def _moving_in(values: Values) -> bool:
    return not values["switch"]


class OrderGuide:
    def __init__(self, shell: Shell, customer: Overview | None) -> None:
        self.shell = shell
        self.customer = customer
        self.rules = shell.office.rules()
        self.today = shell.office.today
        if not self.rules.tariffs:
            raise Refused(
                "Ein Auftrag braucht einen Tarif. Bitte legen Sie zuerst unter „Tarife“ einen an."
            )
        self.partner = customer.partner if customer else blank_partner(shell)

    def steps(self) -> list[Step]:
        return [
            partner_step(self.shell, self.partner),
            Step(
                "Lieferstelle",
                self._site(),
                self._history(),
                check=lambda values: refuse_any(check_order(self.order(values), self.today)),
            ),
            Step("Tarif", *self._terms()),
            Step("Zahlung und Erklärungen", self._payment(), self._declarations()),
        ]

    def order(self, values: Values) -> Order:
        devices, options = extras_from(values)
        texts = (
            "malo",
            "meter",
            "previous_supplier",
            "previous_number",
            "holder",
            "holder_address",
            "iban",
        )
        order = Order(
            received=values["received"] or self.today,
            switch=values["switch"],
            wished=values["wished"],
            address=address_from(values, "site_" if values["elsewhere"] else ""),
            handover=values["handover"],
            opening=values["opening"],
            opening_nt=values["opening_nt"],
            tariff_id=values["tariff"],
            devices=devices,
            options=options,
            annual_kwh=Decimal(0),
            vollmacht=bool(values["vollmacht"]),
            early_start=bool(values["early_start"]),
        )
        return usage_from(values, replace(order, **{key: values[key] or "" for key in texts}))

    def save(self, values: Values) -> object:
        known = self.customer.partner if self.customer else None
        document = orders.take_order(
            self.shell.office,
            self.order(values),
            partner_from(values, self.partner),
            before=known,
            consents=values["consents"],
            installer=installer_from(self.shell, values),
        )
        return "Der Auftrag wartet unter Kunden › Aufträge auf Ihre Bestätigung.", document

    def _site(self) -> list[Item]:
        return [
            Day("received", "Auftrag vom", self.today, required=True),
            Choice("switch", "Anlass", {False: "Einzug", True: "Lieferantenwechsel"}),
            Day("wished", "Lieferbeginn", unit="leer: so bald wie möglich"),
            Code("meter", "Zählernummer", hint="sie oder die MaLo-ID ist nötig"),
            Code("malo", "MaLo-ID", hint="falls bekannt", check=identifiers.malo_fault),
            Flag("two", "Der Zähler hat HT und NT"),
            *site_fields(blank_partner(self.shell).address),
        ]

    def _history(self) -> list[Item]:
        return [
            Section("Schlüsselübergabe", _moving_in),
            Day("handover", "Am", when=_moving_in),
            Number("opening", "Zählerstand", when=_moving_in),
            Number("opening_nt", "Zählerstand NT", when=lambda v: _moving_in(v) and v["two"]),
            Section("Bisheriger Lieferant", _switch),
            Text("previous_supplier", "Name", required=True, when=_switch),
            Text("previous_number", "Kundennummer dort", when=_switch),
        ]

    def _terms(self) -> tuple[list[Item], list[Item]]:
        others = [view.supply.contract for view in self.customer.contracts] if self.customer else []
        blank = Contract(
            concluded=self.today, start=self.today, billed_until=self.today, annual_kwh=Decimal(0)
        )
        return (
            [
                *tariff_fields(self.rules),
                *installer_fields(
                    self.shell, None, lambda v: self.rules.tariffs[v["tariff"]].wallbox
                ),
            ],
            [*usage_fields(blank, others, lambda v: v["two"]), Note(self._cost, "annual_kwh")],
        )

    def _cost(self, values: Values) -> str:
        cost, amount, warning = intake.preview(
            self.rules,
            orders.application_of(self.rules, self.order(values), self.partner, self.today),
        )
        return (
            f"Das erste Jahr kostet voraussichtlich {german.euro(cost)}, der Abschlag wäre "
            f"{german.euro(amount)}. {warning}"
        ).strip()

    def _lacking(self, values: Values) -> str:
        tariff = self.rules.tariffs[values["tariff"]]
        return agb.lacking(self.shell.office, tariff, consumer=not values["business"])

    def _payment(self) -> list[Item]:
        def debit(values: Values) -> object:
            return values["debit"]

        return [
            Choice(
                "debit",
                "Zahlweise",
                {True: "Lastschrift", False: "Überweisung"},
                bool(self.rules.utility.creditor_id),
            ),
            Code("iban", "IBAN", required=True, check=identifiers.iban_fault, when=debit),
            Note(bank_name, "iban"),
            Text("holder", "Kontoinhaber", hint="falls nicht der Kunde", when=debit),
            Text("holder_address", "Dessen Anschrift", when=lambda v: debit(v) and v["holder"]),
        ]

    def _declarations(self) -> list[Item]:
        def start(values: Values) -> str:
            day = orders.expected_start(self.rules, self.order(values), self.today)
            return f"Bestätigen Sie heute, kann die Lieferung am {german.day(day)} beginnen."

        offered = {
            purpose: text
            for purpose, text in Purpose.labels().items()
            if purpose is not Purpose.POST
        }
        return [
            Flag(
                "vollmacht",
                "Vollmacht, den bisherigen Vertrag zu kündigen",
                value=True,
                when=_switch,
            ),
            Flag(
                "early_start",
                "Der Kunde verlangt Strom schon in der Widerrufsfrist",
                when=lambda v: not v["business"],
            ),
            Note(start, "annual_kwh"),
            Flags("consents", "Einwilligungen", offered),
            Note(self._lacking, role="banner"),
        ]


def take_order(shell: Shell, customer: Overview | None) -> FormDialog:
    guide = OrderGuide(shell, customer)
    dialog = shell.guide("Neuer Auftrag", guide.steps(), guide.save, "Auftrag drucken")
    form = dialog.form

    def follow(key: str) -> None:
        if key == "tariff" and guide.rules.tariffs[form.current()["tariff"]].dynamic:
            form.fill(cycle_months=1)

    form.edited.connect(follow)
    return dialog
