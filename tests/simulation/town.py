"""The world outside the office: households, the post and the bank, day by day."""

from contextlib import suppress
from copy import deepcopy
from datetime import date
from random import Random

from msgspec.structs import replace
from schwifty import IBAN

from ewdesk.actions.contracts.intake import Intake
from ewdesk.actions.customers import holds
from ewdesk.actions.dunning import ratenplan
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.operation.undo import taking_back
from ewdesk.actions.payments import counter
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.allocation import Incoming
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.letters.documents import Document, Tray
from ewdesk.domain.letters.kinds import Audience, DocumentKind
from tests.contracts.offers import wallbox_tariff
from tests.simulation import letters
from tests.simulation.bank import Bank
from tests.simulation.households import Belief, Household
from tests.support import bank_files
from tests.support.werk import Werk, euro

START, FAR = date(2026, 1, 1), date(2035, 1, 1)
NAMES = "Albrecht", "Brandner", "Czerny", "Dorfmeister"


class Town:
    """`faults` collects what goes against the rules, each as (number of the rule, text)."""

    def __init__(self, folder, seed):
        self.werk, self.random, self.bank = Werk(folder), Random(seed), Bank()
        self.office, self.calendar = self.werk.office, self.werk.office.rules().calendar
        self.office.lenient = False
        self.werk.terms("dunning", interest=True)
        wallbox_tariff(self.werk)
        self.faults, self.log, self.in_the_post, self.written = [], [], [], {}
        self.returned_from = set()
        self.closed_accounts, self.payers, self.before_counter = set(), {}, lambda: None
        self.households = [self._household(place) for place in range(len(NAMES))]
        self.homes = {key: h for h in self.households for key in h.beliefs}

    @property
    def today(self):
        return self.office.today

    def chance(self, share):
        return self.random.random() < share

    def new_iban(self):
        return str(IBAN.generate("DE", "37040044", str(self.random.randrange(10**9))))

    def _household(self, place):
        pick, name, iban = self.random.choice, NAMES[place], self.new_iban()
        way = "debit" if place == 0 else pick(["debit", "order", "order", "cash", "sloppy"])
        with self.office.transaction("Vertrag angelegt") as books:
            wanted = [
                self.werk._application(
                    books.rules,
                    START,
                    tariff=pick(["haushalt", "laden"]),
                    abschlag=pick([60, 100, 100, 140]),
                    mandate=way == "debit",
                    name=name,
                )
                for _ in range(2 if place == 1 else 1)
            ]
            wanted = [
                replace(
                    a,
                    partner=wanted[0].partner,
                    mandate=a.mandate and replace(a.mandate, iban=iban),
                )
                for a in wanted
            ]
            intake = Intake(books, wanted)
            contracts = [intake.enrol(application) for application in wanted]
        asks_for, obedient = pick(["", "", "dispute", "rates"]), place < 3 or self.chance(0.4)
        household = Household(
            name, wanted[0].partner.number, iban, way, asks_for, obedient, pick([0, 2, 6])
        )
        for contract, application in zip(contracts, wanted, strict=True):
            household.beliefs[contract.id] = Belief(
                contract, application.running_abschlag, self.calendar
            )
        return household

    def note(self, text):
        self.log.append(f"{self.today} {text}")

    def fault(self, rule, text):
        self.faults.append((rule, f"{self.today} {text}"))

    def read_new_letters(self):
        """The ledger counts an invoice when it is written. Its household learns of it later."""
        with self.office.reading() as books:
            ids = range(max(self.written, default=0) + 1, books.next_id(Document))
            documents = books.by_id(Document, ids)
        for key, document in sorted(documents.items()):
            ours = (
                document.kind.audience is Audience.CUSTOMER and document.contract_id in self.homes
            )
            receipt = document.kind is DocumentKind.QUITTUNG
            told = letters.read(outbox.pdf_of(self.office, key)) if ours and not receipt else None
            self.written[key] = document, told
            if told:
                self.homes[document.contract_id].invoiced += told.invoiced
                self.note(f"{document.number} {document.kind} V{document.contract_id:04}: {told}")

    def post(self):
        self.read_new_letters()
        if ids := sorted(outbox.document_ids(self.office, Tray.WAITING)):
            dispatch.mark_posted(self.office, ids)
            self.note("post")
        self.in_the_post += [(self.calendar.received(self.today), key) for key in ids]

    def live(self, day):
        self.werk.go_to(day)
        arriving = [key for when, key in self.in_the_post if when == day]
        for document, told in (self.written[key] for key in arriving):
            if told:
                self._receive(self.homes[document.contract_id], document, told)
        for household in self.households:
            for amount, word, belief in household.payments(day):
                if household.obedient or self.chance(0.7):
                    self._pay(household, amount, word, belief)
        for file in [file for file in self.bank.files if file.due == day]:
            self._carry_out(file)

    def announced_by(self, belief, day):
        """The belief as it will be on that day, once the letters in the post have arrived."""
        coming = deepcopy(belief, {id(self.calendar): self.calendar})
        for when, key in self.in_the_post:
            document, told = self.written[key]
            if told and document.contract_id == belief.contract.id and self.today < when <= day:
                coming.learn(document, told, when)
        return coming

    def _receive(self, household, document, told):
        belief = household.beliefs[document.contract_id]
        belief.learn(document, told, self.today)
        if document.kind is DocumentKind.MANDAT_BESTAETIGUNG and self.werk.supply(
            belief.contract
        ).usable_mandate(self.today):
            household.way = "debit"
        asked = sum(amount for _, amount in (*told.transfers, *told.debits))
        if document.kind is DocumentKind.BILL and asked > 100 and household.asks_for:
            self.before_counter()
            self.read_new_letters()
            newer = (
                d for d, t in self.written.values() if t and d.contract_id == document.contract_id
            )
            if max(d.id for d in newer) == document.id:
                with suppress(Refused):
                    self._object(household, belief, told)

    def _object(self, household, belief, told):
        key, rules = belief.contract.id, self.office.rules()
        if household.asks_for == "dispute":
            held = holds.dispute_latest_bill(self.office, key, FAR)
            if belief.transfers and held > sum(amount for _, amount in told.debits):
                day, amount = belief.transfers.pop()
                belief.transfers += [(day, amount - held)] if amount > held else []
        else:
            first = ratenplan.first_rate_day(rules, self.today)
            ratenplan.agree(self.office, key, 5, first, collect=household.way == "debit")
            belief.transfers = []
            self.post()
        self.note(f"{household.asks_for} V{key:04}")

    def _pay(self, household, amount, word, belief):
        contract = (belief or next(iter(household.beliefs.values()))).contract
        household.paid += amount
        household.overpays = True
        self.note(f"{household.name} pays {amount} {word} {belief and contract.number}")
        if household.way == "cash":
            self._take_cash(contract, euro(amount), all_contracts=not belief)
            return
        number = contract.number if belief else household.number
        if household.way == "sloppy" and household.paid > amount:
            stranger = self.random.choice([h for h in self.households if h is not household])
            wrong = next(iter(stranger.beliefs.values())).contract.number
            # From an account that no statement has shown yet, nobody can tell a wrong number.
            wrong = wrong if household.iban in self.bank.shown else number
            number = self.random.choice(["", number, wrong, number[1:]])
        self.payers[household.iban] = household
        self.bank.seen.add(household.iban)
        text, name = f"{word} {number}", f"Erika {household.name}"
        self.bank.entries.append(
            bank_files.transfer(amount, text=text, name=name, iban=household.iban, day=self.today)
        )

    def _take_cash(self, contract, amount, all_contracts):
        """Now and then the clerk types a nought too many, and puts it right."""
        slip = not all_contracts and self.chance(0.1)
        typed = amount * 10 if slip else amount
        receipt = counter.take_payment(self.office, contract.id, typed, all_contracts=all_contracts)
        if slip:
            right = Incoming(amount=amount, ledger=Ledger.CASH, text="Zahlung", day=self.today)
            taking_back.correct_payment(
                self.office, receipt.document, right, contract.id, "Vertippt"
            )

    def _carry_out(self, file):
        total, today = sum(order.amount for order in file.orders), self.today
        signed = total if file.is_debit else -total
        self.bank.entries.append(
            bank_files.collective(signed, len(file.orders), file.reference, today)
        )
        self.bank.files.remove(file)
        for order in file.orders:
            household, _ = self.belief_of(order.contract)
            self.note(
                f"bank {'debits' if file.is_debit else 'refunds'} {order.amount} {order.text}"
            )
            if not file.is_debit:
                if order.iban in self.closed_accounts:
                    household.paid += order.amount
                    self.returned_from.add(order.iban)
                    self.bank.entries.append(
                        bank_files.transfer(
                            order.amount, text=order.text, iban=order.iban, day=today
                        )
                    )
            elif household.obedient or self.chance(0.7):
                household.paid += order.amount
            else:
                self.bank.entries.append(
                    bank_files.returned(
                        order.amount, charges=3, end_to_end=order.reference, day=today
                    )
                )

    def belief_of(self, number):
        pairs = ((h, b) for h in self.households for b in h.beliefs.values())
        return next(pair for pair in pairs if pair[1].contract.number == number)
