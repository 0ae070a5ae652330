"""What is not ready: the one check before a run, a Sperrung or a closing."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.standing import Standing
from ewdesk.domain.payments.sepa import SepaRun, State, abschlag_around
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import batches
from ewdesk.store.customers import accounts
from ewdesk.store.payments import sepa, statements

BATCH = 200


def missed_debit(books: Books) -> tuple[int, date] | None:
    """A contract with an announced debit whose day has passed untried, and that day."""
    today = books.today
    last = abschlag_around(books.rules, today)[0].day
    for keys in batches(sepa.maybe_not_collected(books, last), BATCH):
        missed = [
            (part.announced, key)
            for key, account in accounts.accrued(books, keys).items()
            if not stopping(account.facts.holds, Activity.DEBIT, today)
            for part in account.parts()
            if part.standing is Standing.OURS and part.allows(Activity.DEBIT)
            if part.announced and part.announced < today
        ]
        if missed:
            return min(missed)[::-1]
    return None


def unconfirmed_runs(books: Books) -> list[SepaRun]:
    return [run for run in books.find(SepaRun, state=State.EXPORTED) if run.due < books.today]


def old_statement(books: Books) -> Iterator[str]:
    rules, last = books.rules, statements.last_statement(books)
    days = rules.terms.dunning.statement_days
    if last is None or rules.calendar.after(last.until, days) < books.today:
        age = (
            f"Der letzte Kontoauszug reicht nur bis zum {german.day(last.until)}."
            if last
            else "Es ist noch kein Kontoauszug eingelesen."
        )
        yield f"{age} Überweisungen können auf den Konten noch fehlen."


def not_ready(books: Books) -> Iterator[str]:
    """Reasons to think that the accounts do not show all money that has moved, or should have."""
    yield from old_statement(books)
    if waiting := books.count(BankItem, state=BankState.OPEN):
        items = german.count(waiting, "Umsatz wartet", "Umsätze warten")
        yield f"{items} noch unter „Zu klären“. Bitte zuerst zuordnen."
    if runs := unconfirmed_runs(books):
        name = f"{runs[0].direction.label} vom {german.day(runs[0].due)}"
        yield f"Die {name} hat die Bank noch nicht bestätigt. Bitte den Kontoauszug einlesen."
    if missed := missed_debit(books):
        yield f"Zum {german.day(missed[1])} angekündigte Lastschriften sind noch nicht eingezogen."


def open_points(office: Office) -> list[str]:
    with office.reading() as books:
        return list(not_ready(books))
