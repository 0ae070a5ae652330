"""Asking for, holding, drawing on and returning a Vorauszahlung or Sicherheit."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.account import (
    current_accounts,
    demand_blocks,
    items_table,
    open_beside,
    post_with,
    request_blocks,
)
from ewdesk.actions.customers.charges import set_aside_all
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.adjustments import take_credit
from ewdesk.actions.payments.counter import SIGNED, taken
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, month_end
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.base.problems import Refused, require_amount, require_reason
from ewdesk.domain.billing import forecast
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.customers.abschlag import free_month, latest_amount
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Items, Kind, Ledger, sum_of
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.dunning.mahnungen import standing_mahnung
from ewdesk.domain.dunning.securities import Security, SecurityForm, grounds
from ewdesk.domain.dunning.sperrung import Case, Sperrung
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.payments.sepa import SepaPayment
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.letters import outbox


class SecurityAdvice(Struct, frozen=True):
    grounds: list[str]
    monthly: Money
    securities: list[Security]


def suggest(office: Office, contract_id: int) -> SecurityAdvice:
    with office.reading() as books:
        rules = books.rules
        case = dunning.load_case(books, contract_id, whole=True)
        supply, today = case.supply, books.today
        former = [
            c.id
            for c in books.find(Contract, partner_id=supply.partner.id)
            if c.fully_billed and c.id != contract_id
        ]
        debts = total(
            a
            for _, account in current_accounts(books, former).values()
            for _, a in account.overdue()
        )
        cut = any(
            s.cut_on and not s.theft and s.cut_on >= add_months(today, -12)
            for s in books.find(Sperrung, contract_id=contract_id)
        )
        securities = books.find(Security, contract_id=contract_id)[::-1]
        debits = {payment.entry_id for payment in books.find(SepaPayment, contract_id=contract_id)}
    try:
        year = forecast.annual_cost(
            supply, rules, supply.expected_kwh(rules), max(today, supply.contract.start)
        )
    except Refused:
        return SecurityAdvice([], latest_amount(supply.plans), securities)
    return SecurityAdvice(
        grounds(case, cut, debts, debits), rounded(rounded(year / 12, 0)), securities
    )


def held(office: Office, contract_id: int) -> Money:
    with office.reading() as books:
        return total(s.held for s in books.find(Security, contract_id=contract_id, ended=None))


def demand(
    office: Office, contract_id: int, form: SecurityForm, amount: Money, reason: str
) -> Document:
    """Demand a security, naming start, amount, reasons and its end, § 14 (1) StromGVV."""
    require_reason(reason)
    if form is not SecurityForm.METER:
        require_amount(amount)
    with office.transaction(f"{form.label} verlangt", reason) as books:
        rules = books.rules
        case = dunning.load_case(books, contract_id)
        desk = Desk(books)
        today = books.today
        if books.count(Security, contract_id=contract_id, ended=None):
            raise Refused(
                "Für diesen Vertrag gilt schon eine Vorauszahlung oder Sicherheit. Bitte zuerst "
                "beenden."
            )
        if (case.supply.contract.last_day or date.max) < rules.due(today):
            raise Refused("Dieser Vertrag ist beendet oder endet gleich.")
        supply, plan, start = case.supply, None, today
        parts = {"offen": open_beside(case.account)}
        if form is SecurityForm.VORAUSZAHLUNG:
            plan = plan_change(supply, rules, case.account, amount)
            start = add_months((max(plan.start, rules.due(today)) - DAY).replace(day=1), 1)
            plan = replace(
                plan,
                start=start,
                day=1,
                free_month=0,
                prepayment=True,
                lead=(rules.terms.vorauszahlung.months - 1) * amount,
            )
            supply = replace(supply, plans=[*supply.plans, plan])
            parts["plan"] = abschlag.schedule_table(
                rules, supply.instalments(rules, start, add_months(start, 11))
            )
        elif form is not SecurityForm.METER:
            start = rules.calendar.after(
                rules.calendar.received(today), rules.terms.sicherheit.working_days
            )
        mandate = supply.usable_mandate(start)
        how = (
            f"Wir buchen sie vom Konto {german.masked_iban(mandate.iban)} ab (Mandat "
            f"{mandate.reference}, Gläubiger-ID {rules.utility.creditor_id})."
            if mandate
            else (
                f"Bitte überweisen Sie auf unser Konto {german.iban(rules.utility.iban)} und "
                "nennen Sie Ihre Vertragsnummer."
            )
        )
        kind = {
            SecurityForm.VORAUSZAHLUNG: DocumentKind.VORAUSZAHLUNG,
            SecurityForm.METER: DocumentKind.VORKASSEZAEHLER,
        }.get(form, DocumentKind.SICHERHEIT)
        document = desk.write(
            kind,
            supply,
            parts,
            amount=amount or None,
            betrag=german.euro(amount),
            ab=german.day(start),
            grund=reason,
            art=form.label,
            zahlweise=how,
            monate=str(rules.terms.vorauszahlung.clean_months),
        )
        if form is SecurityForm.METER:  # its customer pays at the meter
            plan = plan_change(supply, rules, case.account, ZERO)
            plan = replace(plan, by_meter=True)
        if plan:
            books.add(replace(plan, document_id=document.id))
        books.add(
            Security(
                contract_id=contract_id,
                form=form,
                start=start,
                amount=amount,
                reason=reason,
                document_id=document.id,
            )
        )
        return document


def _load(books: Books, key: int) -> tuple[Security, Case, Desk]:
    security = books.get(Security, key)
    if security.ended:
        raise Refused("Das ist schon beendet.")
    return security, dunning.load_case(books, security.contract_id), Desk(books)


def receive(office: Office, key: int, amount: Money, means: Ledger | None) -> Document:
    """Take a security in, outside the balance. With no `means` it comes from credit."""
    require_amount(amount)
    with office.transaction("Sicherheit erhalten") as books:
        security, case, desk = _load(books, key)
        account = case.account
        if security.form not in (SecurityForm.CASH, SecurityForm.GUARANTEE):
            raise Refused("Entgegennehmen lässt sich nur eine Barsicherheit oder eine Bürgschaft.")
        document = desk.write(
            DocumentKind.SICHERHEIT_ERHALTEN,
            case.supply,
            {"quittung": [taken(amount, means), SIGNED] if means else []},
            amount=amount,
            betrag=german.euro(amount),
            art=security.form.label,
        )
        if security.form is SecurityForm.CASH and means:
            payment = account.book(
                Kind.PAYMENT, -amount, means, "Einzahlung der Sicherheit", document_id=document.id
            )
            account.allocate(
                payment,
                account.book(Kind.TRANSFER, amount, Ledger.DEPOSITS, "Als Sicherheit verwahrt"),
            )
        elif security.form is SecurityForm.CASH:
            take_credit(account, Kind.TRANSFER, amount, Ledger.DEPOSITS, "Als Sicherheit verwahrt")
        accounts.post(books, [account])
        books.change(security, moves=(*security.moves, (books.today, amount)))
        return document


def _dunned(case: Case) -> Items:
    """What is overdue, once a Mahnung's time has run out."""
    items = case.account.overdue(Activity.DUNNING)
    if not (last := standing_mahnung(items, case.mahnungen)):
        raise Refused("Verwerten lässt sich eine Sicherheit erst für einen gemahnten Rückstand.")
    if running := case.still_asked(last.day, last.document_id, "Mahnung"):
        raise Refused(running)
    return items


def _threatened(books: Books, case: Case) -> Items:
    """What is overdue of the claims that the notice was about, once its time has run out."""
    dunned = _dunned(case)
    notice = books.latest(Document, contract_id=case.key, kind=DocumentKind.SICHERHEIT_ANDROHUNG)
    items = [(claim, part) for claim, part in dunned if notice and claim.due < notice.day]
    if not (notice and items):
        raise Refused(
            "Die Verwertung muss zuerst angedroht werden (§ 15 Abs. 3 StromGVV). Bitte "
            "„Verwertung androhen“ wählen."
        )
    case = replace(case, late_letters=outbox.delayed(books, [notice.id]))
    if running := case.still_asked(notice.day, notice.id, "Androhung"):
        raise Refused(running)
    return items


def threaten(office: Office, key: int) -> Document:
    """Ask for payment once more, with the notice of § 15 (3) StromGVV."""
    with office.transaction("Verwertung der Sicherheit angedroht") as books:
        security, case, desk = _load(books, key)
        items, rules = _dunned(case), books.rules
        by = rules.calendar.due(books.today, rules.terms.dunning.pay_days)
        document = desk.write(
            DocumentKind.SICHERHEIT_ANDROHUNG,
            case.supply,
            {"posten": [items_table(items)], "zahlung": demand_blocks(case.account, items, by)},
            amount=sum_of(items),
            frist=german.day(by),
            art=security.form.label,
        )
        return post_with(books, document, [case.account])


def drawable(office: Office, key: int) -> Money:
    """The most that may be drawn today. Refuses with the reason why nothing may."""
    with office.reading() as books:
        security, case, _ = _load(books, key)
        return min(security.held, sum_of(_threatened(books, case)))


def draw(office: Office, key: int, amount: Money) -> Document:
    """Draw on a security for dunned arrears, § 15 (3) StromGVV. A guarantor pays by bank."""
    require_amount(amount)
    with office.transaction("Sicherheit verwertet") as books:
        security, case, desk = _load(books, key)
        items = _threatened(books, case)
        if amount > (most := min(security.held, total(part for _, part in items))):
            raise Refused(f"Möglich sind höchstens {german.euro(most)}.", field="amount")
        credit = case.account.book(
            Kind.TRANSFER, -amount, Ledger.DEPOSITS, "Aus der Sicherheit bezahlt"
        )
        for claim, part in items:
            case.account.allocate(credit, claim, part)
        if security.form is SecurityForm.CASH:  # for a guarantee, only the letter counts on it
            accounts.post(books, [case.account])
        books.change(security, moves=(*security.moves, (books.today, -amount)))
        return desk.write(
            DocumentKind.SICHERHEIT_VERWERTET,
            case.supply,
            {"zahlung": request_blocks(case.account.request(), case.supply.contract.number)},
            amount=amount,
            betrag=german.euro(amount),
            art=security.form.label,
            rest=german.euro(security.held - amount),
        )


def _resume_abschlaege(books: Books, supply: Supply, start: date) -> bool:
    """Announce ordinary Abschläge again, unless supply is about to end."""
    first = max(start, books.rules.due(books.today))
    if (supply.contract.last_day or date.max) < add_months(first, 2):
        return False
    amount = forecast.abschlag_for(
        supply, books.rules, supply.expected_kwh(books.rules), books.today
    )
    abschlag.announce(books, supply.contract.id, amount, start)
    return True


def release(office: Office, key: int) -> Document:
    """End a security: cash goes back with interest, a Vorauszahlung becomes an Abschlag."""
    with office.transaction("Vorauszahlung oder Sicherheit beendet") as books:
        security, case, desk = _load(books, key)
        account, supply, rules, today = case.account, case.supply, case.rules, books.today
        outcome = "Die Bürgschaftsurkunde erhalten Sie zurück." if security.held else ""
        if security.form is SecurityForm.CASH:
            earned = security.interest_until(today, rules.rates.base_rate)
            for amount, ledger, text in (
                (security.held, Ledger.DEPOSITS, "Sicherheit zurück"),
                (earned, Ledger.INTEREST, "Zinsen auf die Sicherheit"),
            ):
                if amount:
                    account.book(Kind.TRANSFER, -amount, ledger, text)
            account.settle()
            if account.credits():
                set_aside_all(account)
            accounts.post(books, [account])
            outcome = (
                f"Wir schreiben Ihnen {german.euro(security.held)} und {german.euro(earned)} "
                "Zinsen gut. Was nach Abzug offener Beträge bleibt, zahlen wir innerhalb von "
                "zwei Wochen aus."
            )
        elif security.form is not SecurityForm.GUARANTEE:
            plan = plan_change(supply, rules, account, ZERO)
            plan = replace(
                plan,
                start=month_end(plan.start - DAY) + DAY,  # the running month has had its own
                prepayment=False,
                by_meter=False,
                day=rules.terms.abschlag.day,
                free_month=free_month(supply.contract, rules.terms.abschlag.per_year),
            )
            books.add(plan)
            if _resume_abschlaege(books, supply, plan.start):
                outcome = (
                    "Sie zahlen wieder gewöhnliche Abschläge; den Plan dazu erhalten Sie gesondert."
                )
        books.change(security, ended=today)
        return desk.write(
            DocumentKind.SICHERHEIT_ENDE, supply, art=security.form.label, folge=outcome
        )
