"""The guided dialog for a new contract, with a new customer or a known one."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from msgspec.structs import asdict, replace

from ewdesk.actions.app.overview import Overview
from ewdesk.actions.contracts import changes, intake, welcome
from ewdesk.actions.contracts.intake import Application
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.contracts import USAGE, Contract, Location, billing_month
from ewdesk.domain.customers.meters import HT, NT, Meter
from ewdesk.domain.customers.partners import Address
from ewdesk.gui.base.address_fields import address_from, site_fields
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Amount, Code, Day, Flag, Number, Values
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.customers.contract import extras_from, tariff_fields, usage_fields, usage_from
from ewdesk.gui.customers.partner import blank_partner, partner_from, partner_step
from ewdesk.gui.metering.meters import REMOTE, meter_fields, meter_from, two_registers
from ewdesk.gui.utility.operators import operator_fields, operators_from


class ContractGuide:
    def __init__(self, shell: Shell, customer: Overview | None) -> None:
        self.shell, self.customer, self.rules = shell, customer, shell.office.rules()
        if not self.rules.tariffs:
            raise Refused(
                "Ein Vertrag braucht einen Tarif. Bitte legen Sie zuerst unter „Tarife“ einen an."
            )
        self.partner = customer.partner if customer else blank_partner(shell)
        today = shell.office.today
        self.blank = Contract(
            concluded=today, start=today, billed_until=today - DAY, annual_kwh=Decimal(0)
        )
        self._proposed: Decimal | None = None

    def steps(self) -> list[Step]:
        first = [] if self.customer else [partner_step(self.shell, self.partner)]
        return [
            *first,
            Step("Lieferstelle und Zähler", self._site(), self._meter()),
            Step("Tarif und Abschlag", *self._terms()),
        ]

    def watch(self, dialog: FormDialog) -> None:
        self.form = dialog.form
        self.form.edited.connect(self._follow)

    def application(self, values: Values) -> Application:
        partner = self.partner if self.customer else partner_from(values, self.partner)
        start, (devices, options) = values["start"], extras_from(values)
        address = address_from(values, "site_") if values["elsewhere"] else partner.address
        contract = replace(
            usage_from(values, self.blank),
            concluded=values["concluded"],
            start=start,
            billed_until=start - DAY,
            billing_month=billing_month(self.rules.terms.billing, start - DAY),
        )
        tariff = self.rules.tariffs[values["tariff"]]
        remote = values["load_curve"] or tariff.dynamic
        meter = Meter(number="", installed=start - DAY, load_curve=remote)
        opening = {HT: values["opening"], NT: values["opening_nt"]}
        return Application(
            partner=partner,
            contract=contract,
            tariff=tariff,
            devices=devices,
            options=options,
            location=Location(malo=values["malo"] or "", address=address, **operators_from(values)),
            meter=meter_from(values, meter, self.rules),
            opening={register: value for register, value in opening.items() if value is not None},
        )

    def _site(self) -> list[Item]:
        def known(values: Values) -> str:
            found = changes.known_site(self.shell.office, values["malo"])
            return (
                "Diese Lieferstelle ist bekannt und wird mit ihrem Zähler übernommen: "
                f"{found[0].address}"
                if found
                else ""
            )

        utility = self.rules.utility
        return [
            Section("Lieferstelle"),
            Code("malo", "MaLo-ID", required=True, check=identifiers.malo_fault),
            Note(known, "malo"),
            Day("start", "Lieferbeginn", required=True),
            *site_fields(blank_partner(self.shell).address),
            *operator_fields(utility.grid_operator, utility.metering_operator),
        ]

    def _meter(self) -> list[Item]:
        return [
            Section("Zähler"),
            *meter_fields(Meter(number="", installed=self.blank.start)),
            Flag("load_curve", REMOTE),
            Number("opening", "Anfangsstand", unit="bei Lieferbeginn"),
            Number("opening_nt", "Anfangsstand NT", when=two_registers),
        ]

    def _terms(self) -> tuple[list[Item], list[Item]]:
        others = [view.supply.contract for view in self.customer.contracts] if self.customer else []
        return (
            [
                *tariff_fields(self.rules),
                Note(self._remote),
                Day("concluded", "Vertragsdatum", self.blank.concluded, required=True),
            ],
            [
                *usage_fields(self.blank, others, two_registers),
                Amount("amount", "Abschlag"),
                Note(self._cost, "annual_kwh", "start", "concluded"),
            ],
        )

    def _remote(self, values: Values) -> str:
        implied = self.rules.tariffs[values["tariff"]].dynamic and not values["load_curve"]
        return "Mit diesem Tarif gilt der Zähler als fernausgelesen." if implied else ""

    def _cost(self, values: Values) -> str:
        cost, amount, warning = intake.preview(self.rules, self.application(values))
        return (
            f"Das erste Jahr kostet voraussichtlich {german.euro(cost)}. Dazu passt ein Abschlag "
            f"von {german.euro(amount)}. {warning}"
        ).strip()

    def _follow(self, key: str) -> None:
        values = self.form.current()
        if key == "malo" and values["malo"]:
            site = changes.known_site(self.shell.office, values["malo"])
            if site and (meter := site[1]):
                self.form.fill(
                    meter=meter.number,
                    registers=meter.registers,
                    digits=meter.digits,
                    factor=meter.factor,
                    loss=bool(meter.loss),
                    load_curve=meter.load_curve,
                )
        if key == "tariff" and self.rules.tariffs[values["tariff"]].dynamic:
            self.form.fill(cycle_months=1)
        untouched = key != "amount" and values["amount"] == self._proposed
        if untouched and all(
            values[name] is not None for name in ("annual_kwh", "start", "concluded")
        ):
            try:
                self._proposed = intake.preview(self.rules, self.application(values))[1]
            except Refused:
                self._proposed = None
            self.form.fill(amount=self._proposed)


Submit = Callable[[Application, Decimal | None], welcome.Opened]


def guide_contract(
    shell: Shell,
    customer: Overview | None,
    title: str,
    confirm: str,
    submit: Submit,
    *,
    known: Values | None = None,
    remark: str = "",
) -> FormDialog:
    """Guide a clerk through a new contract. `known` fills fields beforehand."""
    guide = ContractGuide(shell, customer)
    about = " · ".join(filter(None, (customer.partner.full_name if customer else "", remark)))

    def show(opened: welcome.Opened) -> None:
        shell.open_contract(opened.contract.id)
        shell.finish((f"Vertrag {opened.contract.number} ist angelegt.", *opened.documents))

    dialog = shell.guide(
        title,
        guide.steps(),
        lambda values: submit(guide.application(values), values["amount"]),
        confirm,
        about,
    )
    guide.watch(dialog)
    if known:
        dialog.form.fill(
            **{key: value for key, value in known.items() if key in dialog.form.fields}
        )
        dialog.form.edited.emit("malo")
    dialog.succeeded.connect(show)
    return dialog


def known_terms(
    tariff_id: int, devices: tuple[str, ...], options: tuple[str, ...], usage: Contract | Order
) -> Values:
    two = (HT, NT) if usage.annual_kwh_nt is not None else (HT,)
    values = {name: getattr(usage, name) for name in USAGE} | {
        "household_size": usage.household_size or None
    }
    return values | {
        "tariff": tariff_id,
        f"devices_{tariff_id}": devices,
        f"options_{tariff_id}": options,
        "registers": two,
    }


def known_site(address: Address) -> Values:
    return {"elsewhere": True} | {f"site_{name}": text for name, text in asdict(address).items()}


def new_contract(shell: Shell, customer: Overview | None) -> FormDialog:
    return guide_contract(
        shell,
        customer,
        "Neuer Vertrag",
        "Vertrag anlegen",
        partial(welcome.open_contract, shell.office),
    )
