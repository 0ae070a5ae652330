"""The fields for periods and thresholds. A field's key is its path in the terms."""

from functools import reduce
from typing import Any

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.customers.ratenplan import FEE_WARNING
from ewdesk.domain.utility.terms import Terms, overruled
from ewdesk.gui.base.choices import month_choices
from ewdesk.gui.base.fields import (
    Amount,
    Choice,
    Field,
    Flag,
    Memo,
    Number,
    Text,
    Times,
    Values,
    Whole,
)
from ewdesk.gui.base.form import Item, Note, Pair, Section


def _days(path: str, label: str, unit: str = "Tage") -> Whole:
    return Whole(path, label, required=True, unit=unit)


def billing_columns() -> list[list[Item]]:
    return [
        [
            Section("Abschläge (für neue Pläne)"),
            Choice("abschlag.per_year", "Im Jahr", {12: "zwölf", 11: "elf"}),
            _days("abschlag.day", "Fällig am", "des Monats"),
            Section("Abrechnungsjahr (für neue Verträge)"),
            Choice(
                "billing.rolling",
                "Es endet",
                {False: "für alle zugleich", True: "rollierend, je nach Lieferbeginn"},
            ),
            Choice(
                "billing.month",
                "Mit dem Monat",
                month_choices(),
                when=lambda v: not v["billing.rolling"],
            ),
            Section("Fristen"),
            _days("billing.postal_days", "Ein Brief braucht", "Werktage"),
            _days("billing.due_days", "Zahlungsziel", "Tage ab Zugang"),
        ],
        [
            Section("Rechnung"),
            _days("billing.projection_days", "Hochrechnen bis", "Tage vor dem Stichtag"),
            Number(
                "billing.transformer_loss",
                "Trafoverlust",
                required=True,
                unit="%, für neue Zähler",
                width=70,
            ),
            Choice(
                "billing.vat_of_last_day",
                "Neuer Steuersatz",
                {False: "teilt den Zeitraum", True: "gilt für den ganzen Zeitraum"},
            ),
            Flag(
                "billing.heat_pump_exempt",
                "Wärmepumpen zahlen ab 2023 keine KWKG- und Offshore-Umlage",
            ),
        ],
    ]


def dunning_columns(terms: Terms) -> list[list[Item]]:
    bands = [f"{german.euro(b.fee)} bis {german.euro(b.up_to)}" for b in terms.ratenplan.bands]
    table = f"{', '.join(bands)}; darüber {german.euro(terms.ratenplan.per_thousand)} je 1.000 €."
    return [
        [
            Section("Mahnlauf"),
            _days("dunning.levels", "Mahnstufen", ""),
            _days("dunning.grace_days", "Erste Mahnung", "Tage nach Fälligkeit"),
            _days("dunning.interval_days", "Jede weitere", "Tage nach der vorigen"),
            _days("dunning.pay_days", "Zahlungsfrist", "Tage ab Zugang"),
            Amount("dunning.minimum", "Mahnen ab", required=True),
            _days("dunning.statement_days", "Warnen, wenn der Auszug", "Werktage alt ist"),
            Flag("dunning.interest", "Verzugszinsen berechnen"),
            Flag("dunning.business_flat", "Von Gewerbekunden die Pauschale von 40 € verlangen"),
            Flag("dunning.pass_on_bank_fee", "Bankgebühr einer Rücklastschrift weitergeben"),
            Section("Ratenplan"),
            Flag("ratenplan.charge_fee", "Gebühr nach der Tabelle berechnen"),
            Note(table, role="muted"),
            Note(lambda v: FEE_WARNING if v["ratenplan.charge_fee"] else "", role="banner"),
        ],
        [
            Section("Sperrung (das Gesetz geht vor)"),
            _days("sperrung.abschlaege", "Ab einem Rückstand von", "Abschlägen"),
            Amount("sperrung.minimum", "Und mindestens", required=True),
            _days("sperrung.announce_days", "Ankündigung", "Werktage vorher"),
            Times("sperrung.business_hours", "Geschäftszeit", hint="etwa Mo-Fr 08:00-16:00"),
            Memo("sperrung.grid_address", "Netzbetreiber", hint="Straße und Ort, je eine Zeile"),
            Memo(
                "sperrung.social_office",
                "Sozialhilfeträger",
                hint="Name, Straße und Ort, je eine Zeile",
            ),
            Text(
                "sperrung.debt_advice", "Schuldnerberatung", hint="etwa: bei der Caritas, Telefon …"
            ),
            Text("sperrung.model_agreement", "Mustervereinbarung", hint="Adresse im Internet"),
        ],
    ]


def _notice(path: str, label: str) -> list[Item]:
    return [
        Pair(
            label,
            _days(f"{path}.months", "Monate", "Monate"),
            _days(f"{path}.weeks", "Wochen", "Wochen"),
        ),
        Flag(f"{path}.to_first", "nur zum Ersten eines Monats"),
    ]


def contract_columns() -> list[list[Item]]:
    return [
        [
            Section("Vorher mitzuteilen (das Gesetz geht vor)"),
            *_notice("contract.price_notice", "Neue Preise"),
            *_notice("contract.terms_notice", "Neue Bedingungen"),
            *_notice("contract.transfer_notice", "Übertragung"),
        ],
        [
            Section("Preise"),
            Flag(
                "contract.price_change_in_first_term",
                "Sie dürfen schon in der Erstlaufzeit steigen",
            ),
            Flag("contract.price_change_at_renewal_only", "Sie steigen nur zu einer Verlängerung"),
            Flag("billing.retroactive_grid_fees", "Netzentgelte werden rückwirkend weitergegeben"),
            Flag("billing.retroactive_interest", "… und zum Basiszins verzinst"),
            Section("Umzug"),
            Flag("contract.move_right_for_all", "Auch größere Gewerbekunden dürfen dann kündigen"),
            Flag(
                "contract.move_ends_outside_grid",
                "Ein Wegzug aus dem Netzgebiet beendet den Vertrag sofort",
            ),
        ],
    ]


def security_columns() -> list[list[Item]]:
    return [
        [
            Section("Gründe für eine Vorauszahlung"),
            _days("vorauszahlung.late_payments", "Verspätete Zahlungen", "im Jahr; 0: kein Grund"),
            _days("vorauszahlung.mahnungen", "Mahnungen", "im Jahr; 0: kein Grund"),
            Flag("vorauszahlung.large_arrears", "Ein Rückstand über der Sperrschwelle"),
            Flag("vorauszahlung.after_sperrung", "Eine Sperrung im letzten Jahr"),
            Flag("vorauszahlung.old_debts", "Schulden aus einem früheren Vertrag"),
            _days("vorauszahlung.months", "Im Voraus", "Monate"),
            _days("vorauszahlung.clean_months", "Sie endet nach", "Monaten ohne Mahnung"),
        ],
        [
            Section("Sicherheit"),
            Flag("sicherheit.offered", "Der Vertrag sieht eine Barsicherheit vor"),
            Flag("sicherheit.guarantee", "Auch eine Bankbürgschaft genügt"),
            _days("sicherheit.months", "Höhe", "Monatsbeträge"),
            _days("sicherheit.working_days", "Zu stellen binnen", "Werktagen"),
        ],
    ]


def _read(value: Any, path: str) -> Any:
    return reduce(getattr, path.split("."), value)


def _with(value: Any, path: str, new: object) -> Any:
    head, _, rest = path.partition(".")
    return replace(value, **{head: _with(getattr(value, head), rest, new) if rest else new})


def values_of(terms: Terms, fields: dict[str, Field]) -> Values:
    return {path: _read(terms, path) for path in fields}


def terms_from(values: Values, terms: Terms) -> Terms:
    for path, value in values.items():
        if value is not None:
            terms = _with(terms, path, value)
    return terms


def legal_notes(terms: Terms) -> list[str]:
    return [*overruled(terms), *terms.notes]
