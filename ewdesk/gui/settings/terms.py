"""The fields for periods and thresholds. A field's key is its path in the terms."""

from functools import reduce
from typing import Any

from msgspec.structs import replace

from ewdesk.domain.terms import Terms, overruled
from ewdesk.gui.customer.contract import month_choices
from ewdesk.gui.kit.fields import Choice, Field, Flag, Number, Values, Whole
from ewdesk.gui.kit.form import Item, Section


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
