"""Creating the utility, and changing its settings and tables."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import letterhead_in, sender_of
from ewdesk.domain.base.money import is_amount
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.letters.letter import Closing, Letter, Recipient, Text
from ewdesk.domain.utility.fees import Fee
from ewdesk.domain.utility.rates import Levies, Rate, check_levies, with_levies, with_rate
from ewdesk.domain.utility.terms import Terms, check_terms
from ewdesk.domain.utility.utility import (
    EnergyMix,
    Letterhead,
    Utility,
    check_energy_mix,
    check_letterhead,
    check_utility,
)
from ewdesk.domain.utility.weights import Weights, check_weights
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.tariffs import shipped
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_rules

preset_names = shipped.preset_names
preset = shipped.preset
mix_templates = shipped.mix_templates


def _check_fees(fees: Iterable[Fee]) -> Iterator[Problem]:
    if not all(is_amount(fee.amount) and fee.amount >= 0 for fee in fees):
        yield Problem("Gebühren bitte in Euro und Cent, nicht negativ, angeben.", "amount")


def create_utility(
    address: str,
    utility: Utility,
    terms: Terms,
    fees: tuple[Fee, ...],
    letterhead: Letterhead,
    mix: EnergyMix | None = None,
) -> None:
    """No file is made unless everything is in order."""
    refuse_any(
        [
            *check_utility(utility),
            *check_terms(terms),
            *_check_fees(fees),
            *check_letterhead(letterhead),
            *(check_energy_mix(mix) if mix else ()),
        ]
    )
    with Office(address, create=True) as office, office.transaction("Werk angelegt") as books:
        if present := books.setting("utility", Utility):
            raise Refused(
                f"In dieser Datenbank ist schon „{present.name}“ angelegt. Ändern Sie die Angaben "
                "unter Einstellungen, oder wählen Sie eine neue Datei."
            )
        values = {
            "utility": utility,
            "terms": terms,
            "fees": fees,
            "letterhead": letterhead,
            "rates": shipped.rates(),
            "mixes": [mix] if mix else [],
        }
        for key, value in values.items():
            books.set_setting(key, value)


def create_from_file(address: str, path: Path) -> Utility:
    from ewdesk.formats.tariffs.price_sheets import read_utility

    sheet = read_utility(read_bytes(path))
    create_utility(address, sheet.utility, sheet.terms, sheet.fees, Letterhead(), sheet.mix)
    return sheet.utility


def read_logo(path: Path) -> bytes:
    from ewdesk.documents.base.logo import prepare_logo

    return prepare_logo(read_bytes(path))


def letterhead(office: Office) -> Letterhead:
    with office.reading() as books:
        return letterhead_in(books)


def preview_letterhead(office: Office, changed: Letterhead) -> bytes:
    from ewdesk.documents.letters.letter import render_letter

    refuse_any(check_letterhead(changed))
    utility = office.rules().utility
    lines = "Frau", "Erika Mustermann", "Seeweg 4", f"{utility.postcode} {utility.city}"
    letter = Letter(
        subject="So sehen Ihre Briefe aus",
        day=office.today,
        blocks=(Text("alle Rechnungen und Briefe tragen diesen Kopf."), Closing()),
        recipient=Recipient(lines, "Sehr geehrte Frau Mustermann,"),
    )
    return render_letter(letter, sender_of(utility, changed))


def save_utility(office: Office, utility: Utility) -> None:
    refuse_any(check_utility(utility))
    with office.transaction("Angaben zum Werk geändert") as books:
        books.set_setting("utility", utility)


def save_letterhead(office: Office, changed: Letterhead) -> None:
    refuse_any(check_letterhead(changed))
    with office.transaction("Briefkopf geändert") as books:
        books.set_setting("letterhead", changed)


def save_terms(office: Office, terms: Terms) -> None:
    refuse_any(check_terms(terms))
    with office.transaction("Fristen und Regeln geändert") as books:
        books.set_setting("terms", terms)


def save_fee(office: Office, fee: Fee) -> None:
    refuse_any(_check_fees([fee]))
    with office.transaction("Gebühr geändert") as books:
        kept = [f for f in load_rules(books).fees if (f.kind, f.start) != (fee.kind, fee.start)]
        books.set_setting("fees", [*kept, fee])


def save_rate(office: Office, table: str, rate: Rate, instead: Rate | None = None) -> None:
    """`table` is `vat` or `base_rate`."""
    if not (0 if table == "vat" else -20) <= rate.percent <= 50:
        raise Refused("Dieser Satz kann nicht stimmen. Bitte in Prozent angeben.", field="percent")
    with office.transaction("Steuer- oder Zinssatz geändert") as books:
        rates = load_rules(books).rates
        kept = (row for row in getattr(rates, table) if row != instead)
        books.set_setting("rates", replace(rates, **{table: with_rate(kept, rate)}))


def enter_levies(books: Books, rows: Iterable[Levies], instead: Levies | None = None) -> None:
    rates = load_rules(books).rates
    table = tuple(row for row in rates.levies if row != instead)
    for row in rows:
        table = with_levies(table, row)
    books.set_setting("rates", replace(rates, levies=table))


def save_levies(office: Office, levies: Levies, instead: Levies | None = None) -> None:
    refuse_any(check_levies(levies))
    with office.transaction("Umlagen geändert") as books:
        enter_levies(books, [levies], instead)


def save_weights(office: Office, weights: Weights) -> None:
    refuse_any(check_weights(weights))
    with office.transaction("Gewichtung geändert") as books:
        rates = load_rules(books).rates
        books.set_setting("rates", replace(rates, weights=rates.weights | {weights.code: weights}))


def save_mix(office: Office, mix: EnergyMix) -> None:
    refuse_any(check_energy_mix(mix))
    with office.transaction("Stromkennzeichnung geändert") as books:
        kept = [other for other in load_rules(books).mixes if other.year != mix.year]
        books.set_setting("mixes", sorted([*kept, mix], key=lambda m: m.year))
