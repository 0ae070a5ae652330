"""Looking up what a payment's text and account say about its contract."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers import abschlag
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.mandates import Mandate, MandateUse
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.payments.bank import Detail
from ewdesk.domain.payments.matching import Clue, Sign, numbers_in, ranked, slips
from ewdesk.domain.payments.statements import BankItem, BankState, Payer
from ewdesk.store.base import search
from ewdesk.store.base.books import Books
from ewdesk.store.payments import statements

MOST_SUGGESTIONS = 9


class Suggestion(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    site: str
    balance: Money
    reason: str


class Clues:
    """Loads all that many payments refer to in a few queries."""

    def __init__(
        self, books: Books, details: Sequence[Detail], more_words: Iterable[str] = ()
    ) -> None:
        self._books = books
        words = {word for detail in details for word in numbers_in(detail)}.union(more_words)
        ibans = {detail.iban for detail in details} - {""}
        self.by_word: dict[str, list[Clue]] = defaultdict(list)
        self.by_iban: dict[str, list[Clue]] = defaultdict(list)
        for contract in books.find_in(Contract, "number", words):
            self._add(Sign.CONTRACT, [contract], contract.number)
        for document in books.find_in(Document, "number", words):
            if document.contract_id:
                clue = Clue(
                    Sign.INVOICE, frozenset([document.contract_id]), document.number, document.id
                )
                self.by_word[document.number].append(clue)
        partners = books.find_in(Partner, "number", words)
        owned = books.grouped(Contract, "partner_id", [p.merged_into_id or p.id for p in partners])
        for partner in partners:
            self._add(Sign.CUSTOMER, owned[partner.merged_into_id or partner.id], partner.number)
        named = books.find_in(Mandate, "reference", words)
        holders = books.find_in(Mandate, "iban", ibans)
        uses = books.grouped(
            MandateUse, "mandate_id", {mandate.id for mandate in (*named, *holders)}
        )
        payers = books.find_in(Payer, "iban", ibans)
        earlier = statements.earlier_contracts(books, ibans)
        ids = [use.contract_id for own in uses.values() for use in own]
        contracts = books.by_id(
            Contract,
            [*ids, *(p.contract_id for p in payers), *(k for own in earlier.values() for k in own)],
        )
        for mandate in named:
            self._add(
                Sign.MANDATE,
                [contracts[use.contract_id] for use in uses[mandate.id]],
                mandate.reference,
            )
        known: dict[str, set[int]] = defaultdict(set)
        for mandate in holders:
            known[mandate.iban] |= {use.contract_id for use in uses[mandate.id]}
        for payer in payers:
            known[payer.iban] |= {payer.contract_id} if payer.contract_id else set()
        for iban in ibans:
            live = _live(books, (contracts[key] for key in known[iban] | earlier.get(iban, set())))
            for sign, own in ((Sign.IBAN, live & known[iban]), (Sign.EARLIER, live - known[iban])):
                self.by_iban[iban] += [Clue(sign, own)] if own else []
        found = (c for own in (*self.by_word.values(), *self.by_iban.values()) for c in own)
        named_ids = {key for clue in found for key in clue.contract_ids}
        self.owners = {key: c.partner_id for key, c in books.by_id(Contract, named_ids).items()}
        self.other_business = {payer.iban for payer in payers if payer.contract_id is None}

    def of(self, detail: Detail) -> list[Clue]:
        named = (clue for word in sorted(numbers_in(detail)) for clue in self.by_word.get(word, ()))
        return [*named, *self.by_iban.get(detail.iban, ())]

    def _add(self, sign: Sign, contracts: Sequence[Contract], word: str) -> None:
        if contracts:
            self.by_word[word].append(Clue(sign, _live(self._books, contracts), word))


def _live(books: Books, contracts: Iterable[Contract]) -> frozenset[int]:
    """Contracts that are over and paid only count where there is no other."""
    found = {contract.id: contract.fully_billed for contract in contracts}
    over = [key for key, billed in found.items() if billed] if len(found) > 1 else []
    paid = set(over) - statements.owing(books, over) if over else set()
    return frozenset(found.keys() - paid or found)


def suggest(office: Office, item: BankItem, text: str = "") -> list[Suggestion]:
    """The likeliest contracts with the reason for each; with `text`, those that a search finds."""
    with office.reading() as books:
        clues = _all_clues(books, item.detail)
        ids = list(dict.fromkeys(key for key, _ in ranked(clues)))[: 4 * MOST_SUGGESTIONS]
        if text.strip():
            found = search.find_partners(books, text, limit=MOST_SUGGESTIONS)
            ids = [
                c.id
                for c in books.find_in(Contract, "partner_id", (partner.id for partner in found))
            ]
        loaded = current_accounts(books, ids)
    for key, (supply, account) in loaded.items():
        sums = {
            "zum Abschlag": abschlag.latest_amount(supply.plans),
            "zum offenen Betrag": account.balance,
        }
        sums |= {f"zu „{claim.text}“": account.open[claim.id] for claim in account.claims()}
        clues += [
            Clue(Sign.AMOUNT, frozenset([key]), name)
            for name, value in sums.items()
            if value == abs(item.amount)
        ][:1]
    reasons = dict(ranked(clues))
    order = [key for key in reasons if key in loaded] + [key for key in ids if key not in reasons]
    return [
        Suggestion(
            key,
            s.contract.number,
            s.partner.full_name,
            s.location.address.street_line,
            a.balance,
            reasons.get(key, "Suchtreffer"),
        )
        for key in order[: None if text.strip() else MOST_SUGGESTIONS]
        for s, a in [loaded[key]]
    ]


def _namesakes(books: Books, name: str) -> list[Clue]:
    """Clues to customers with the whole name, or else with a surname among its words."""
    words = [word for word in search.words(name) if len(word) > 2]
    partners = search.find_partners(books, " ".join(words), limit=10) if words else []
    for word in () if partners else words[:4]:
        partners += (
            p
            for p in search.find_partners(books, word, limit=20)
            if word in search.words(german.folded(p.name))
        )
    owned = books.grouped(Contract, "partner_id", [partner.id for partner in partners])
    return [Clue(Sign.NAME, _live(books, own)) for own in owned.values() if own]


def _all_clues(books: Books, detail: Detail) -> list[Clue]:
    """Also the weak ones: a number that is nearly right, and the payer's name."""
    near = {slip for word in numbers_in(detail) for slip in slips(word)}
    lookup = Clues(books, [detail], near)
    similar = (clue for word in sorted(near) for clue in lookup.by_word.get(word, ()))
    return [
        *lookup.of(detail),
        *(Clue(Sign.SIMILAR, clue.contract_ids, clue.word) for clue in similar),
        *_namesakes(books, detail.name),
    ]


class UnclearPayments:
    """Whose the payments may be that wait to be cleared. A run keeps one, to look each up once."""

    def __init__(self) -> None:
        self._contracts: dict[int, set[int]] = {}

    def by_contract(self, books: Books) -> dict[int, Problem]:
        found: dict[int, Problem] = {}
        for item in (i for i in books.find(BankItem, state=BankState.OPEN) if i.amount > 0):
            if item.id not in self._contracts:
                clues = _all_clues(books, item.detail)
                firm = [clue for clue in clues if clue.sign is not Sign.SIMILAR] or clues
                self._contracts[item.id] = {key for clue in firm for key in clue.contract_ids}
            text = (
                f"Die Zahlung von {german.euro(item.amount)} vom {german.day(item.booked)} wartet "
                "unter „Zu klären“ und könnte hierher gehören."
            )
            found |= dict.fromkeys(self._contracts[item.id], Problem(text, "account"))
        return found
