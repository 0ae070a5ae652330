"""A clerk who comes in every few days, is late with runs and post, slips and corrects."""

from contextlib import suppress
from datetime import date, timedelta

from msgspec.structs import replace

from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.contracts import amendments, changes, moves
from ewdesk.actions.customers import abschlag, charges
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.letters import bulk
from ewdesk.actions.operation.undo import taking_back
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.actions.payments import account_statement, adjustments, mandates, sepa_runs
from ewdesk.actions.payments.bank import clearing, statements
from ewdesk.actions.payments.sepa_draft import next_debit_day
from ewdesk.actions.payments.sepa_export import BankRun
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base.dates import DAY, TARGET, add_months
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.contracts.amendments import Amendment, Subject
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.meters import HT
from ewdesk.domain.letters.kinds import DocumentKind as K
from ewdesk.domain.payments.sepa import Direction
from ewdesk.domain.utility.fees import FeeKind
from tests.simulation import rules
from tests.simulation.bank import read_file
from tests.support.werk import euro, exact, per_kwh

MISTAKES = {K.ABSCHLAGSPLAN, K.KONTOAUSZUG, K.ERINNERUNG, K.MAHNUNG, K.GEBUEHR, K.WALLBOX_RECHNUNG}


class Clerk:
    def __init__(self, town):
        self.town, self.office, self.werk, self.random = town, town.office, town.werk, town.random
        self.done = set()
        town.before_counter = self.read_statement
        self._usage = {key: self.random.uniform(4, 15) for key in town.homes}
        self._statement_day = None

    def work(self):
        town, chance = self.town, self.town.chance
        self.read_statement()
        jobs = [job for job, share in JOBS.items() if chance(share)]
        self.random.shuffle(jobs)
        for job in jobs:
            household = self.random.choice(town.households)
            belief = self.random.choice(list(household.beliefs.values()))
            with suppress(Refused):
                if job(self, household, belief):
                    self.done.add(job.__name__)
                    town.note(f"({job.__name__})")
        rules.check_accounts(town)

    def read_statement(self):
        town = self.town
        if self._statement_day == town.today and not town.bank.entries:
            return
        self._statement_day, path = town.today, self.werk.folder / "statement.xml"
        path.write_bytes(town.bank.statement(town.today))
        read = statements.open_statements(path)
        for item in statements.import_statements(self.office, read).waiting:
            if not (household := town.payers.get(item.iban)):
                town.fault(4, f"our own payment was not recognised: {item}")
                continue
            if town.chance(0.1):
                clearing.assign(self.office, item.id, {max(town.homes): item.amount})
                clearing.undo(self.office, item.id, "Falscher Vertrag")
            clearing.assign_customer(self.office, item.id, min(household.beliefs))

    def _issue(self, run):
        """Issue the rows that the window would tick."""
        outcome = run.issue(self.office, strict=True)
        return outcome, outcome.rows

    def _bank_run(self, direction, due):
        path = self.werk.folder / "sepa.xml"
        outcome, rows = self._issue(BankRun(direction, due, path))
        if rows and self.town.chance(0.05):
            sepa_runs.withdraw_run(self.office, sepa_runs.list_runs(self.office)[0].id, "Abgelehnt")
            return None, None
        return outcome, read_file(path) if rows else None

    def debit(self, *_):
        _, file = self._bank_run(
            Direction.DEBIT, next_debit_day(self.office.rules(), self.town.today)
        )
        if file:
            self.town.bank.files.append(file)
            rules.check_debits(self.town, file)
        return file

    def refund(self, *_):
        town = self.town
        outcome, file = self._bank_run(Direction.REFUND, TARGET.after(town.today, 1))
        town.bank.files += [file] if file else []
        for order in file.orders if file else ():
            rules.check_refund(town, order)
        if outcome:
            rules.check_payouts(town, outcome)
            for held in (held for held in outcome.held if held.problem.field == "mandate"):
                self._ask_for_account(held.contract_id)
        return file

    def _ask_for_account(self, key):
        town, iban = self.town, self.town.new_iban()
        if town.homes[key].way != "debit":
            town.closed_accounts |= {iban} if town.chance(0.3) else set()
            account = Mandate(holder=town.homes[key].name, iban=iban)
            mandates.add_mandate(self.office, account, [key], refunds_only=True)

    def dun(self, *_):
        return self._issue(Mahnlauf())[1]

    def post(self, *_):
        self.town.post()
        return True

    def _stand(self, contract, day):
        return 1000 + round(self._usage[contract.id] * (day - contract.billed_until).days)

    def bill(self, *_):
        """Bill whoever is due. A reading that has not come in yet is estimated."""
        issued, today = [], self.town.today
        with self.office.reading() as books:
            contracts = books.find(Contract)
        for contract in (c for c in contracts if c.id in self.town.homes and not c.fully_billed):
            if (end := contract.next_regular_end()) < today:
                issued += self._bill(contract.id, end)
        return issued

    def _bill(self, key, end):
        contract = self.town.homes[key].beliefs[key].contract
        if self.town.chance(0.6):
            with suppress(Refused):
                self.werk.read(contract, end, self._stand(contract, end), confirmed=True)
        return self._issue(BillRun(until=end, contract_ids=[key], estimate=True))[1]

    def interim_bill(self, _, belief):
        contract, end = self.werk.supply(belief.contract).contract, self.town.today - DAY
        return add_months(contract.billed_until, 3) < end and self._bill(contract.id, end)

    def storno(self, _, belief):
        """Cancel a recent bill, and often bill again at once."""
        bills = self.werk.supply(belief.contract).bills
        if not bills or bills[-1].day < self.town.today - timedelta(100):
            return False
        self.werk.storno(belief.contract)
        if self.town.chance(0.5):
            self._bill(belief.contract.id, bills[-1].end)
        return True

    def change_abschlag(self, _, belief):
        amount = euro(self.random.choice([50, 80, 120, 170]))
        return abschlag.change_abschlag(self.office, belief.contract.id, amount)

    def change_prices(self, _, belief):
        effective = add_months(self.town.today.replace(day=1), 3)
        change = Amendment(
            subject=Subject.PRICES,
            tariff_id=self.werk.supply(belief.contract).choices[-1].tariff_id,
            effective=effective,
            text="Der Einkaufspreis hat sich geändert.",
            prices=(per_kwh(self.random.randint(25, 40), effective),),
        )
        self._issue(amendments.AmendmentRun(amendments.plan(self.office, change)))
        if self.town.chance(0.7):
            self.town.post()
        return True

    def sell_wallbox(self, _, belief):
        """Order one, or invoice the one that is ordered."""
        ordered = sales.sales(self.office, belief.contract.id)
        step = sales.sell if ordered or self.town.chance(0.5) else sales.order
        return step(self.office, belief.contract.id)

    def change_address(self, _, belief):
        partner = self.werk.supply(belief.contract).partner
        address = replace(partner.address, house_number=str(self.random.randint(1, 99)))
        return changes.change_address(self.office, belief.contract.id, partner, address)

    def charge_fee(self, household, belief):
        """Invoice an interim bill's fee, and sometimes take it back."""
        kind = FeeKind.INTERIM_BILL
        document = charges.charge_fee(self.office, belief.contract.id, kind, euro(17))
        if self.town.chance(0.5):
            entries = self.werk.account(belief.contract).in_force()
            entry = next(entry for entry in entries if entry.document_id == document.id)
            adjustments.reverse_entry(self.office, entry, "Kulanz")
        return document

    def move_out(self, _, belief):
        today, contract = self.town.today, belief.contract
        if belief.last_day <= today or today < add_months(contract.start, 14):
            return False
        stand = {HT: exact(self._stand(contract, today))}
        move = moves.Move(
            received=today, handover=today, agreed=True, readings=stand, confirmed=True
        )
        moved = moves.move_out(self.office, contract.id, move)
        belief.last_day = moved.last_day
        if self.town.chance(0.4):
            taking_back.take_back(self.office, Target(document_id=moved.document_ids[0]), "Irrtum")
            belief.last_day = date.max
        return True

    def change_mandate(self, household, belief):
        """Revoke the mandate of a household that is debited, or take one from another."""
        keys = list(household.beliefs)
        own = [
            self.werk.supply(b.contract).usable_mandate(self.town.today)
            for b in household.beliefs.values()
        ]
        if household.way == "debit" and len(keys) == 1 and own[0]:
            mandates.revoke_mandate(self.office, own[0], "Kundenwunsch")
            household.way = "order"
            belief.rates += [rate for rate in belief.debited_rates if rate[0] > self.town.today]
            belief.debited_rates = []
        elif household.way == "order" and len(keys) == 1 and not own[0]:
            signed = Mandate(holder=household.name, iban=household.iban, signed=self.town.today)
            mandates.add_mandate(self.office, signed, keys, arrears_too=self.town.chance(0.5))
        else:
            return False
        return True

    def take_back(self, _, belief):
        """Take back one of the latest documents, whether it has gone out or not."""
        since = self.town.today - timedelta(70)
        self.town.read_new_letters()
        own = [
            document
            for document, _ in self.town.written.values()
            if document.contract_id == belief.contract.id and document.day >= since
            if document.kind in MISTAKES
        ]
        if own:
            taking_back.take_back(
                self.office, Target(document_id=self.random.choice(own).id), "Irrtum"
            )
        return own

    def take_back_run(self, *_):
        kind = self.random.choice([RunKind.MAHNUNGEN, RunKind.AMENDMENT])
        runs = bulk.finished_runs(self.office, kind)
        if not runs or runs[0].day < self.town.today - timedelta(70):
            return False
        taking_back.take_back_run(self.office, runs[0].documents, "Irrtum")
        for change, letters, _ in amendments.list_amendments(self.office):
            if not (change.completed or letters):
                amendments.discard(self.office, change)
        return True

    def send_statement(self, _, belief):
        return account_statement.print_statement(self.office, belief.contract.id, self.town.today)

    def spread_credit(self, household, belief):
        return len(household.beliefs) > 1 and adjustments.spread_credit(
            self.office, belief.contract.id
        )


# How likely each job is on a day in the office.
JOBS = {
    Clerk.debit: 0.6,
    Clerk.refund: 0.4,
    Clerk.dun: 0.3,
    Clerk.post: 0.7,
    Clerk.bill: 0.5,
    Clerk.interim_bill: 0.08,
    Clerk.storno: 0.25,
    Clerk.change_abschlag: 0.12,
    Clerk.change_prices: 0.03,
    Clerk.sell_wallbox: 0.06,
    Clerk.change_address: 0.03,
    Clerk.charge_fee: 0.03,
    Clerk.move_out: 0.025,
    Clerk.change_mandate: 0.05,
    Clerk.take_back: 0.5,
    Clerk.take_back_run: 0.15,
    Clerk.send_statement: 0.03,
    Clerk.spread_credit: 0.1,
}
