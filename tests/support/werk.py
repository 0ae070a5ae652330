"""An invented utility on a real database, for tests that tell a story.

Days are ISO strings or dates. `on` moves the business date there and leaves it there. Whatever
takes a contract looks it up afresh, so the one from the story's first line will do.
"""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.billing import bills, storno
from ewdesk.actions.contracts import changes
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.contracts.takeover.belongings import Belongings
from ewdesk.actions.customers.account import account_of
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.metering import readings
from ewdesk.actions.operation.founding import create_utility
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.payments import counter
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.utility import settings
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.identifiers import malo_check_digit
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.customers.contracts import Contract, EndReason, Location, billing_month
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import HT, NT, Meter, Reading
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.metering.plausibility import valid_readings
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.utility import Letterhead, Operator, Utility
from ewdesk.store.letters import archive
from tests.support import pdf

IBAN = "DE89370400440532013000"
UTILITY = Utility(
    name="Stadtwerke Musterstadt GmbH",
    street="Werkstraße 1",
    postcode="83000",
    city="Musterstadt",
    state="BY",
    phone="089 99998 100",
    email="kundencenter@stadtwerke.example",
    register="Amtsgericht Musterstadt HRB 9999",
    vat_id="DE999999995",
    iban="DE45370400440000012345",
    creditor_id="DE98ZZZ09999999999",
    market_code="9909997000001",
    grid_operator=Operator(name="Netz Musterstadt GmbH", code="9909999000009"),
    metering_operator=Operator(name="Messdienst Musterstadt GmbH", code="9909998000000"),
)


def day(value):
    return date.fromisoformat(value) if isinstance(value, str) else value


def exact(value):
    return Decimal(str(value))


def euro(value):
    return exact(value).quantize(Decimal("0.01"))


def malo(serial):
    stem = f"5{serial:09}"
    return stem + malo_check_digit(stem)


def per_year(net, start="2019-01-01", name="Grundpreis", **more):
    return Price(name=name, start=day(start), unit=Unit.YEAR, net=exact(net), **more)


def per_kwh(net, start="2019-01-01", name="Arbeitspreis", **more):
    return Price(name=name, start=day(start), unit=Unit.KWH, net=exact(net), **more)


class Werk:
    """In Bavaria, on 12 January 2026, with twelve Abschläge on the 15th.

    The tariff `haushalt` costs 120 EUR a year and 30 ct/kWh net, `nacht` also 20 ct for NT. So
    3,000 kWh in a year are 1,020.00 net and 1,213.80 gross.
    """

    def __init__(self, folder, address=None):
        self.folder, self.address = folder, address or str(folder / "werk.sqlite")
        create_utility(self.address, UTILITY, *settings.preset("standard"), Letterhead())
        self.office = open_office(self.address, date(2026, 1, 12))
        self.office.lenient = True
        self._serial = 0
        self.tariff("haushalt", per_year(120), per_kwh(30))
        self.tariff(
            "nacht",
            per_year(120),
            per_kwh(30, name="Arbeitspreis HT", register=HT),
            per_kwh(20, name="Arbeitspreis NT", register=NT),
        )

    def go_to(self, on):
        self.office.day = day(on) or self.office.day

    def terms(self, group, **values):
        """Such as `terms("abschlag", per_year=11)`."""
        terms = self.office.rules().terms
        changed = replace(getattr(terms, group), **values)
        settings.save_terms(self.office, replace(terms, **{group: changed}))

    def tariff(self, code, *prices, **fields):
        tariff = Tariff(code=code, name=code.title(), prices=prices, **fields)
        return tariffs.save_tariff(self.office, tariff)

    def contract(self, start="2025-01-01", **facts):
        """Taken over with a running plan. See `_application` for the facts."""
        return self.contracts(1, start, **facts)[0]

    def contracts(self, count, start="2025-01-01", balance=0, **facts):
        """The nth is V000n of customer K000n, with the meter Z000n."""
        with self.office.transaction("Vertrag angelegt") as books:
            wanted = [self._application(books.rules, day(start), **facts) for _ in range(count)]
            intake = Intake(books, wanted)
            made = [intake.enrol(application) for application in wanted]
            owing = {each.id: (0, {"balance": euro(balance)}) for each in made if balance}
            assert list(Belongings(books).enter(owing)) == []
            return made

    def _application(
        self,
        rules,
        start,
        *,
        tariff="haushalt",
        abschlag=0,
        annual_kwh=3000,
        opening=1000,
        annual_kwh_nt=None,
        opening_nt=500,
        mandate=False,
        first_name="Erika",
        name="Mustermann",
        street="Seeweg",
        devices=(),
        meter=None,
        after=None,
        **fields,
    ):
        """`meter` and `fields` go into the Meter and the Contract; `after` is the last tenant."""
        self._serial += 1
        serial, two = self._serial, annual_kwh_nt is not None
        home = Address(
            street=street, house_number=str(serial), postcode="83000", city="Musterstadt"
        )
        billed_until = day(fields.pop("billed_until", start - DAY))
        fields = {
            "concluded": start,
            "billing_month": billing_month(rules.terms.billing, billed_until),
        } | {k: day(v) if k in ("concluded", "last_day") else v for k, v in fields.items()}
        openings = {HT: opening, NT: opening_nt if two else None}
        device = {"number": f"Z{serial:04}", "registers": (HT, NT) if two else (HT,)} | (
            meter or {}
        )
        return Application(
            partner=Partner(number=f"K{serial:04}", first_name=first_name, name=name, address=home),
            location=self.supply(after).location
            if after
            else Location(
                malo=malo(serial),
                address=home,
                grid_operator=UTILITY.grid_operator,
                metering_operator=UTILITY.metering_operator,
            ),
            contract=Contract(
                number=f"V{serial:04}",
                start=start,
                billed_until=billed_until,
                annual_kwh=exact(annual_kwh),
                annual_kwh_nt=exact(annual_kwh_nt) if two else None,
                **fields,
            ),
            tariff=tariffs.by_code(rules, tariff),
            devices=devices,
            meter=self.meter(after) if after else Meter(installed=billed_until, **device),
            opening={key: exact(value) for key, value in openings.items() if value is not None},
            mandate=Mandate(holder=f"{first_name} {name}", iban=IBAN, signed=start)
            if mandate
            else None,
            running_abschlag=euro(abschlag),
        )

    def end(self, contract, last_day):
        before = self.supply(contract).contract
        after = replace(before, last_day=day(last_day), end_reason=EndReason.ORDINARY)
        changes.change_contract(self.office, before, after)

    def supply(self, contract):
        return changes.supply_of(self.office, contract.id)

    def meter(self, contract):
        """The one that was installed last."""
        return self.supply(contract).meters[-1]

    def read(self, contract, at, value, register=HT, confirmed=False):
        """The stored reading. The business date moves on if it has to."""
        self.go_to(max(self.office.today, day(at)))
        meter_id = self.meter(contract).id
        reading = Reading(meter_id=meter_id, register=register, day=day(at), value=exact(value))
        return next(iter(readings.record_readings(self.office, [reading], confirmed)), None)

    def pay(self, contract, amount, on=None, means=Ledger.BANK, wished=()):
        self.go_to(on)
        return counter.take_payment(
            self.office, contract.id, euro(amount), means=means, wished=wished
        )

    def pay_abschlaege(self, contract, until, since=None):
        """Each unbilled one on its due day. The business date is the same afterwards."""
        supply, today = self.supply(contract), self.office.day
        start = day(since) or supply.contract.first_unbilled
        for instalment in supply.instalments(self.office.rules(), start, day(until)):
            self.pay(contract, instalment.amount, on=instalment.due)
        self.go_to(today)

    def run(self, until=None, on=None, **selection):
        self.go_to(on)
        return bills.BillRun(until=day(until), **selection).issue(self.office)

    def bill(self, contract, kwh=None, on=None, until=None, estimate=False):
        """The Invoice; Refused if it is held. `kwh` since the last reading is read first."""
        self.go_to(on)
        if kwh is not None:
            supply = self.supply(contract)
            last = valid_readings(supply, supply.meters[-1], HT)[-1]
            end = until or supply.contract.next_regular_end()
            self.read(contract, end, last.value + exact(kwh), confirmed=True)
        outcome = self.run(until, contract_ids=(contract.id,), estimate=estimate)
        if not outcome.rows:
            raise Refused(*(held.problem for held in outcome.held))
        return outcome.rows[0].figures

    def post(self):
        """All that waits is printed and goes out today."""
        dispatch.mark_posted(self.office, outbox.document_ids(self.office, Tray.WAITING))

    def storno(self, contract, on=None, reason="Falscher Zählerstand"):
        self.go_to(on)
        return storno.cancel_latest(self.office, contract.id, reason)

    def account(self, contract, on=None):
        self.go_to(on)
        return account_of(self.office, contract.id)

    def balance(self, contract, on=None):
        return self.account(contract, on).balance

    def figures(self, invoice):
        """The archived Bill, with its lines and readings."""
        with self.office.reading() as books:
            return archive.figures(books, [invoice.id], Bill)[invoice.id]

    def text(self, document):
        """Of a Document's or an Invoice's PDF, with single plain spaces."""
        return pdf.text(outbox.pdf_of(self.office, document.id))

    def file(self, name, *lines):
        path = self.folder / name
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path
