"""What will follow from a take-over, to be checked against the old system before it is saved."""

from collections.abc import Collection, Sequence

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.table_import import Imported
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.entries import Kind, sum_of
from ewdesk.domain.customers.mandates import MandateState
from ewdesk.domain.customers.standing import Standing
from ewdesk.domain.letters.letter import Block, Bullets, Facts, Heading, Letter
from ewdesk.store import dunning
from ewdesk.store.base.books import Books, batches

MOST_NAMED = 10
_SUMS = (
    "Übernommene Forderungen",
    "Übernommene Guthaben",
    "Zahlungen",
    "Abschläge im Monat",
    "Kontostände heute",
    "Davon sofort überfällig",
    "Davon mit dem nächsten Lauf abgebucht",
)


def outlook(
    books: Books, ids: Sequence[int], never_billed: Collection[int] = ()
) -> tuple[dict[str, str], list[str]]:
    """These contracts' totals, and what to warn of."""
    rows: list[tuple[Money, ...]] = []
    unbilled, reached, customers, mandates = list[Money](), list[str](), set(), set()
    lapsed = 0
    for part in batches(ids, 500):
        for case in dunning.load_cases(books, part, whole=True):
            supply, account = case.supply, case.account
            opening = [entry.amount for entry in account.in_force(Kind.OPENING)]
            overdue = sum_of(account.overdue())
            ours = total(p.amount for p in account.parts() if p.standing is Standing.OURS)
            rows.append(
                (
                    total(amount for amount in opening if amount > 0),
                    -total(amount for amount in opening if amount < 0),
                    -total(entry.amount for entry in account.in_force(Kind.PAYMENT)),
                    latest_amount(supply.plans),
                    account.balance,
                    overdue,
                    ours,
                )
            )
            unbilled += [overdue + ours] if case.key in never_billed and overdue + ours else []
            reached += [supply.contract.number] if overdue and case.reached else []
            customers.add(supply.partner.id)
            lapses = (
                supply.mandate
                and supply.mandate.state is MandateState.ACTIVE
                and supply.mandate.lapses
            )
            lapsed += bool(lapses and lapses < books.today)
            mandates |= {mandate.id} if (mandate := supply.usable_mandate(books.today)) else set()
    counts = {"Verträge": len(rows), "Kunden": len(customers), "Gültige Mandate": len(mandates)}
    totals = {name: german.number(count) for name, count in counts.items()}
    totals |= {name: german.euro(total(row[i] for row in rows)) for i, name in enumerate(_SUMS)}
    more = " und weitere" if len(reached) > MOST_NAMED else ""
    named = f": {', '.join(reached[:MOST_NAMED])}{more}" if reached else ""
    totals["An der Schwelle für eine Sperrung"] = (
        german.count(len(reached), "Vertrag", "Verträge") + named
    )
    warning = (
        f"Bei {german.count(len(unbilled), 'Vertrag', 'Verträgen')} fehlt „Abgerechnet bis“. Dort "
        f"sind die Abschläge seit Lieferbeginn sofort fällig: {german.euro(total(unbilled))}."
    )
    old = (
        f"Bei {german.count(lapsed, 'Vertrag', 'Verträgen')} gilt das Mandat als verfallen. Bitte "
        "„Letzter Einzug“ angeben, wenn in den letzten 36 Monaten abgebucht wurde."
    )
    return totals, [text for text, applies in ((warning, unbilled), (old, lapsed)) if applies]


def protocol(office: Office, title: str, result: Imported) -> bytes:
    """A trial's result on paper."""
    findings = [*map(str, result.held), *result.warnings]
    facts = {
        "Zeilen": german.number(result.imported),
        "Schon bekannt": german.number(result.duplicates),
    }
    blocks: list[Block] = [Facts(tuple((facts | result.totals).items()))]
    blocks += [Heading("Befunde"), Bullets(tuple(findings))] if findings else []
    with office.reading() as books:
        letter = Letter(subject=title, day=books.today, blocks=tuple(blocks), number="Probelauf")
        return Desk(books).render(letter)
