"""SEPA mandates: entering, confirming, changing and ending them, and announcing debits."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.account import (
    current_account,
    current_accounts,
    items_table,
    post_with,
    rates_by_transfer,
    request_blocks,
)
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.dates import DAY, TARGET
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.mandates import (
    PRE_NOTIFICATION_DAYS,
    Mandate,
    MandateState,
    MandateUse,
    check_mandate,
    mandate_reference,
)
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.customers.standing import Standing
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Heading
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply
from ewdesk.store.payments import sepa


def mandates_of(office: Office, partner_id: int) -> list[tuple[Mandate, list[int]]]:
    """A customer's mandates, the newest first, each with the contracts that pay under it."""
    with office.reading() as books:
        own = books.find(Mandate, partner_id=partner_id)
        uses = sepa.uses_of(books, (mandate.id for mandate in own))
    return [(m, [use.contract_id for use in uses if use.mandate_id == m.id]) for m in own[::-1]]


def first_debit_day(rules: Rules, today: date) -> date:
    """Two weeks after a letter of today arrives."""
    return TARGET.on_or_after(rules.calendar.due(today, PRE_NOTIFICATION_DAYS))


def _require_contracts(ids: Sequence[int]) -> None:
    if not ids:
        raise Refused("Bitte mindestens einen Vertrag ankreuzen.", field="contracts")


def _contracts_under(books: Books, mandate: Mandate) -> list[int]:
    return [use.contract_id for use in sepa.uses_of(books, [mandate.id])]


def add_mandate(
    office: Office,
    mandate: Mandate,
    contract_ids: Sequence[int],
    arrears_too: bool = False,
    refunds_only: bool = False,
) -> Document | None:
    """Add a mandate, and confirm it if signed. Else write its form, unless for refunds only."""
    with office.transaction("Mandat angelegt") as books:
        return enter_mandate(books, mandate, contract_ids, arrears_too, refunds_only)


def enter_mandate(
    books: Books,
    mandate: Mandate,
    contract_ids: Sequence[int],
    arrears_too: bool = False,
    refunds_only: bool = False,
) -> Document | None:
    refuse_any(check_mandate(mandate, books.today))
    _require_contracts(contract_ids)
    if not books.rules.utility.creditor_id and not refunds_only:
        raise Refused(
            "Für Lastschriften fehlt Ihre Gläubiger-ID. Bitte unter Einstellungen › Werk eintragen."
        )
    supply = load_supply(books, contract_ids[0])
    reference = mandate.reference or mandate_reference(
        supply.contract.number, books.next_id(Mandate)
    )
    if books.count(Mandate, reference=reference):
        raise Refused("Diese Mandatsreferenz ist schon vergeben.", field="reference")
    state = MandateState.ACTIVE if mandate.signed else MandateState.UNSIGNED
    stored = books.add(
        replace(mandate, reference=reference, partner_id=supply.partner.id, state=state)
    )
    if stored.signed:
        return _put_to_use(books, stored, contract_ids, arrears_too)
    for key in contract_ids:
        # Until it is signed, a mandate that works stays in use.
        working = load_supply(books, key).usable_mandate(books.today)
        if working and refunds_only:
            raise Refused(
                f"Erstattet wird auf das Konto des Mandats {working.reference}. Soll es ein "
                "anderes sein, ändern oder widerrufen Sie zuerst dieses Mandat."
            )
        if not working:
            books.add(MandateUse(contract_id=key, mandate_id=stored.id, start=books.today))
    return None if refunds_only else _form(Desk(books), supply, stored)


def confirm_mandate(
    office: Office,
    mandate: Mandate,
    signed: date,
    contract_ids: Sequence[int],
    arrears_too: bool = False,
) -> Document:
    """Put a mandate to use: a returned form, a suspended one, or one for more contracts."""
    with office.transaction("Mandat bestätigt", mandate.reference) as books:
        if mandate.state is MandateState.REVOKED:
            raise Refused(
                "Ein widerrufenes Mandat bleibt widerrufen. Bitte legen Sie ein neues an."
            )
        _require_contracts(contract_ids)
        active = replace(mandate, signed=signed, state=MandateState.ACTIVE, note="")
        refuse_any(check_mandate(active, books.today))
        if obstacle := active.obstacle(books.today):
            raise Refused(obstacle)
        for key in _contracts_under(books, mandate):
            if key not in contract_ids:
                books.add(MandateUse(contract_id=key, mandate_id=None, start=books.today))
        books.save(mandate, active)
        announced = mandate.state is MandateState.ACTIVE
        return _put_to_use(books, active, contract_ids, arrears_too, announced=announced)


def change_account(
    office: Office, mandate: Mandate, iban: str, arrears_too: bool = False
) -> Document:
    """The same holder with another account. Another holder needs a mandate of their own."""
    with office.transaction("Konto des Mandats geändert", mandate.reference) as books:
        if iban == mandate.iban:
            raise Refused("Das ist das bisherige Konto.", field="iban")
        changed = replace(mandate, iban=iban, account_changed=mandate.last_collection is not None)
        refuse_any(check_mandate(changed, books.today))
        ids = _contracts_under(books, mandate)
        if mandate.state not in (MandateState.ACTIVE, MandateState.SUSPENDED) or not ids:
            raise Refused("Dieses Mandat wird nicht genutzt. Bitte legen Sie ein neues an.")
        active = books.save(mandate, replace(changed, state=MandateState.ACTIVE, note=""))
        announced = mandate.state is MandateState.ACTIVE
        return _put_to_use(books, active, ids, arrears_too, announced=announced)


def revoke_mandate(office: Office, mandate: Mandate, reason: str) -> Document | None:
    with office.transaction("Mandat widerrufen", reason) as books:
        rules, loaded = books.rules, current_accounts(books, _contracts_under(books, mandate))
        revoked = books.change(mandate, state=MandateState.REVOKED, ended=books.today, note=reason)
        if not loaded or mandate.state is MandateState.UNSIGNED:
            return None
        owed: list[Block] = []
        for supply, account in loaded.values():
            account.end_debits(revoked, rules.due(books.today))
            if (request := account.request()) != PaymentRequest():
                number = supply.contract.number
                owed += [Heading(f"Vertrag {number}"), *request_blocks(request, number)]
            owed += rates_by_transfer(account)
        numbers = german.listing([each.contract.number for each, _ in loaded.values()])
        facts = (("IBAN", german.iban(rules.utility.iban)), ("Verwendungszweck", numbers))
        parts: dict[str, Sequence[Block]] = {"konto": [Facts(facts)], "offen": owed}
        if not any(account.under_way for _, account in loaded.values()):
            parts["unterwegs"] = ()
        document = Desk(books).write(
            DocumentKind.MANDAT_ENDE,
            next(iter(loaded.values()))[0],
            parts,
            mandat=mandate.reference,
            iban=german.masked_iban(mandate.iban),
        )
        return post_with(books, document, (account for _, account in loaded.values()))


def print_form(office: Office, contract_id: int, mandate: Mandate | None = None) -> Document:
    """Write a mandate's form. Without a mandate, the customer fills in the account."""
    with office.transaction("Mandatsformular") as books:
        return _form(Desk(books), load_supply(books, contract_id), mandate)


def mandate_blanks(supply: Supply, mandate: Mandate | None) -> Blanks:
    holder = mandate.holder if mandate else ""
    home = str(supply.partner.address) if holder == supply.partner.full_name else ""
    return Blanks(
        (
            ("Kontoinhaber", holder),
            ("Anschrift des Kontoinhabers", (mandate.holder_address or home) if mandate else ""),
            ("IBAN", german.iban(mandate.iban) if mandate else ""),
            ("Bank", identifiers.bank_of(mandate.iban)[0] if mandate else ""),
            ("Ort, Datum, Unterschrift des Kontoinhabers", ""),
        )
    )


def _form(desk: Desk, supply: Supply, mandate: Mandate | None) -> Document:
    reference = mandate.reference if mandate else "teilen wir Ihnen gesondert mit"
    return desk.write(
        DocumentKind.MANDAT_FORMULAR,
        supply,
        {"felder": [mandate_blanks(supply, mandate)]},
        mandat=reference,
    )


def _put_to_use(
    books: Books,
    mandate: Mandate,
    ids: Sequence[int],
    arrears_too: bool,
    *,
    announced: bool = False,
) -> Document:
    """Write the confirmation, for which debits wait unless they were `announced` before."""
    rules = books.rules
    first, desk = first_debit_day(rules, books.today), Desk(books)
    schedule: list[Block] = []
    loaded = current_accounts(books, ids)
    new_uses = []
    for key, (supply, account) in loaded.items():
        # A mandate that was suspended or unsigned until now has collected nothing.
        own = bool(supply.use and supply.use.mandate_id == mandate.id)
        working = bool(supply.usable_mandate(books.today)) and (announced or not own)
        running = own and working
        if not running:
            new_uses.append(key)
        coming = abschlag.coming(supply, rules, books.today)
        since = (supply.use.announced_from or date.min) if running and supply.use else first
        dates = [replace(due, due=max(due.due, since)) for due in coming]
        schedule += [
            Heading(f"Vertrag {supply.contract.number}, {supply.location.address.street_line}")
        ]
        schedule += abschlag.schedule_table(rules, dates)
        schedule += _announce(account, first, arrears_too=arrears_too, working=working)
    supply = loaded[ids[0]][0]
    facts = Facts(
        (
            ("Kontoinhaber", mandate.holder),
            ("Konto", german.masked_iban(mandate.iban)),
            ("Mandatsreferenz", mandate.reference),
            ("Gläubiger-ID", rules.utility.creditor_id),
        )
    )
    document = desk.write(
        DocumentKind.MANDAT_BESTAETIGUNG, supply, {"mandat": [facts], "termine": schedule}
    )
    for key in new_uses:
        books.add(
            MandateUse(
                contract_id=key,
                mandate_id=mandate.id,
                start=books.today + DAY,
                announced_from=first,
                document_id=document.id,
            )
        )
    return post_with(books, document, (account for _, account in loaded.values()))


def _announce(
    account: Account, day: date, *, arrears_too: bool = True, working: bool = True
) -> list[Block]:
    """List what may be asked for, to be collected from `day` on.

    Without `arrears_too`, only what a `working` mandate was about to collect. The letter asks the
    customer to transfer the rest, so an earlier announcement of that ends.
    """
    parts = [part for part in account.parts(lenient=True) if not part.scheduled]
    rows, days = [], dict[Entry, date | None]()
    for part in parts:
        if part.allows(Activity.DEBIT) and (arrears_too or (part.announced and working)):
            days[part.claim] = due = max(part.due, day)
            rows.append((replace(part.claim, due=due), part.amount))
        elif part.announced and not arrears_too and part.standing is not Standing.AT_BANK:
            days.setdefault(part.claim, None)
    for claim, announced in days.items():
        account.notify(claim, announced)
    return [items_table(rows, "Abbuchung am")] if rows else []


def announce_arrears(office: Office, contract_id: int) -> Document:
    """A pre-notification for open claims, such as those of a returned debit."""
    with office.transaction("Lastschrift angekündigt") as books:
        supply, account = current_account(books, contract_id)
        day = first_debit_day(books.rules, books.today)
        if not (mandate := supply.usable_mandate(day)):
            raise Refused(
                supply.mandate.obstacle(day)
                if supply.mandate
                else "Dieser Vertrag hat kein Mandat."
            )
        if not (table := _announce(account, day)):
            raise Refused("Es ist nichts offen, was sich einziehen ließe.")
        document = Desk(books).write(
            DocumentKind.VORABINFORMATION,
            supply,
            {"posten": table},
            mandat=mandate.reference,
            iban=german.masked_iban(mandate.iban),
        )
        return post_with(books, document, [account])
