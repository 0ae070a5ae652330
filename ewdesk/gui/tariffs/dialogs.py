"""The dialogs for a tariff's conditions and prices."""

from collections.abc import Callable
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import ZERO, gross_price, net_price
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.tariffs.tariff import (
    PRICE_KINDS,
    Phase,
    Price,
    Tariff,
    WallboxOffer,
    gross_fault,
)
from ewdesk.domain.tariffs.units import UNIT_NAMES, Unit, price_text
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import (
    Amount,
    Choice,
    Day,
    Decimals,
    Flag,
    Number,
    Text,
    Times,
    Values,
    Whole,
    not_negative,
    picked,
)
from ewdesk.gui.base.form import Item, Note, Pair, Section
from ewdesk.gui.base.shell import Shell

# By a tariff's `grundversorgung` and `ersatzversorgung`.
_BASES = {
    (False, False): "Sondervertrag",
    (True, False): "Grundversorgung",
    (True, True): "Ersatzversorgung",
}


def new_tariff(shell: Shell, then: Callable[[Tariff], None]) -> None:
    own = list(shell.office.rules().tariffs.values())
    models = [*tariffs.templates(), *own, Tariff(code="", name="")]
    names = {
        i: f"Kopie von {t.name}" if t.id else t.name or "ohne Vorlage" for i, t in enumerate(models)
    }
    usual = next((i for i, model in enumerate(models) if model.code == "haushalt"), 0)
    items: list[Item] = [
        Choice("model", "Vorlage", names, usual),
        Note(lambda values: models[values["model"]].note),
        Text("name", "Name", models[usual].name, required=True),
        Text(
            "code", "Kürzel", models[usual].code, required=True, hint="für Tabellen zur Übernahme"
        ),
    ]

    def save(values: Values) -> Tariff:
        model = models[values["model"]]
        unchecked = model.unchecked if model.id else bool(model.prices)
        own = replace(model, id=0, name=values["name"], code=values["code"], unchecked=unchecked)
        return tariffs.save_tariff(shell.office, own)

    def named(index: int) -> Values:
        model = models[index]
        return {"name": model.name, "code": "" if model.id else model.code}

    dialog = shell.ask("Neuer Tarif", items, save, "Anlegen")
    dialog.form.follow("model", named)
    dialog.succeeded.connect(then)


def edit_tariff(shell: Shell, tariff: Tariff) -> None:
    rules, box = shell.office.rules(), tariff.wallbox
    products = dict.fromkeys(
        filter(None, [tariff.mix, *(name for mix in rules.mixes for name in mix.products)])
    )

    def sold(values: Values) -> object:
        return values["sells"]

    def special(values: Values) -> bool:
        return not any(values["basis"])

    left: list[Item] = [
        Text("name", "Name", tariff.name, required=True),
        Text("code", "Kürzel", tariff.code, required=True),
        Choice(
            "weights",
            "Gewichtung",
            {code: w.name for code, w in rules.rates.weights.items()},
            tariff.weights,
        ),
        Choice(
            "levies_added",
            "Umlagen",
            {False: "sind im Preis enthalten", True: "kommen hinzu"},
            tariff.levies_added,
        ),
        Choice(
            "mix", "Strommix", {"": "der des Werks"} | {name: name for name in products}, tariff.mix
        ),
        Text("note", "Notiz", tariff.note),
        Section("Wallbox"),
        Flag("sells", "Zu diesem Tarif wird eine Wallbox verkauft", box is not None),
        Text("model", "Modell", box and box.model, required=True, when=sold),
        Amount("gross", "Kaufpreis brutto", box.gross if box else None, required=True, when=sold),
        Amount(
            "einmalzahlung",
            "Einmalzahlung",
            box.einmalzahlung if box else None,
            required=True,
            when=sold,
        ),
        Amount(
            "less_per_month",
            "sinkt je Monat um",
            box.less_per_month if box else None,
            required=True,
            when=sold,
        ),
    ]
    right: list[Item] = [
        Choice("basis", "Vertragsart", _BASES, (tariff.grundversorgung, tariff.ersatzversorgung)),
        Whole(
            "first_term_months",
            "Erstlaufzeit",
            tariff.first_term_months or None,
            unit="Monate",
            when=special,
        ),
        Day("first_term_until", "oder bis zum", tariff.first_term_until, when=special),
        Whole(
            "notice_months", "Kündigungsfrist", tariff.notice_months, unit="Monate", when=special
        ),
        Whole(
            "renewal_months",
            "Verlängerung",
            tariff.renewal_months or None,
            unit="Monate; leer: unbefristet",
            when=special,
        ),
        Day("guarantee_until", "Preisgarantie bis", tariff.guarantee_until),
        Text("guarantee", "Sie umfasst", tariff.guarantee),
    ]

    def save(values: Values) -> None:
        for key in ("first_term_months", "notice_months", "renewal_months"):
            values[key] = values[key] or 0
        values["grundversorgung"], values["ersatzversorgung"] = values["basis"]
        offer = WallboxOffer(**picked(values, WallboxOffer)) if values["sells"] else None
        tariffs.save_tariff(
            shell.office, replace(tariff, wallbox=offer, **picked(values, Tariff)), tariff
        )

    shell.guide("Bedingungen des Tarifs", [Step("", left, right)], save, about=tariff.name)


def edit_price(shell: Shell, tariff: Tariff, price: Price | None, successor: bool = False) -> None:
    """A `successor` continues the history of `price`; otherwise `price` itself is put right."""
    rates, today = shell.office.rules().rates, shell.office.today
    shown = price or Price(name="", start=today.replace(month=1, day=1), unit=Unit.KWH)
    given = price if not successor else None

    def fixed(values: Values) -> bool:
        return values.get("unit", shown.unit) is not Unit.SPOT

    def compare(values: Values) -> str:
        net, gross, rate = values["net"], values["gross"], rates.vat_on(values["start"])
        unit = values.get("unit", shown.unit).row.name
        if net is None:
            return (
                ""
                if gross is None
                else f"Dazu passt netto {german.number(net_price(gross, rate), 2)} {unit}."
            )
        if gross is not None and (fault := gross_fault(net, gross, rate)):
            raise Refused(fault)
        return (
            f"Mit {german.percent(rate)} Umsatzsteuer: brutto "
            f"{german.number(gross_price(net, rate), 2)} {unit}."
        )

    figures: list[Item] = [
        Day(
            "start",
            "Gültig ab",
            add_months(today.replace(day=1), 2) if successor else shown.start,
            required=True,
        ),
        Decimals("net", "Netto", given.net if given else None, required=True, when=fixed),
        Decimals(
            "gross",
            "Brutto",
            given.gross if given else None,
            unit="laut Preisblatt, zur Probe",
            when=fixed,
        ),
        Note(compare, "start"),
        Times(
            "hours",
            "Nur zu Zeiten",
            shown.hours,
            hint="leer: immer; sonst etwa Mo-Fr 17:00-20:00. Braucht einen Lastgang.",
            when=lambda values: (
                values.get("unit", shown.unit) is Unit.KWH and (bool(shown.hours) or not successor)
            ),
        ),
    ]
    basics: list[Item] = [
        Text("name", "Bezeichnung", shown.name, required=True),
        Choice("unit", "Einheit", UNIT_NAMES, shown.unit),
    ]
    conditions: list[Item] = [
        Choice("kind", "Art", PRICE_KINDS, shown.kind),
        Flag("included", "In einem anderen Preis enthalten: nur ausweisen", shown.included),
        Flag("instead", "Ersetzt den allgemeinen Preis dieser Art", shown.instead),
        Choice("register", "Zählwerk", {"": "alle", "HT": "HT", "NT": "NT"}, shown.register),
        Choice("phase", "Gilt", Phase.labels(), shown.phase),
        Text("device", "Nur mit Gerät", shown.device, hint="etwa mME, iMSys, Modul 1"),
        Text("option", "Nur mit Option", shown.option, hint="etwa Öko"),
        Pair(
            "Jahresverbrauch",
            Number("above_kwh", "über", shown.above_kwh, hint="über", check=not_negative),
            Number("up_to_kwh", "bis", shown.up_to_kwh, hint="bis", unit="kWh", check=not_negative),
        ),
        Number(
            "second_meter_discount",
            "Zweitzähler-Rabatt",
            shown.second_meter_discount or None,
            unit="% in der Erstlaufzeit",
        ),
    ]

    def save(values: Values) -> None:
        values["net"], values["hours"] = values["net"] or ZERO, values["hours"] or ()
        if not successor:
            values["second_meter_discount"] = values["second_meter_discount"] or Decimal(0)
        new = replace(shown, **values)
        prices = (
            [new if other == given else other for other in tariff.prices]
            if given
            else [*tariff.prices, new]
        )
        tariffs.save_tariff(shell.office, replace(tariff, prices=tuple(prices)), tariff)

    if successor:
        about = f"{shown.name}, bisher netto {price_text(shown.net, shown.unit)}"
        shell.ask("Neuer Preis", figures, save, about=about)
    else:
        shell.guide(
            "Preis berichtigen" if price else "Preis hinzufügen",
            [Step("", basics + figures, conditions)],
            save,
            about=tariff.name,
        )
