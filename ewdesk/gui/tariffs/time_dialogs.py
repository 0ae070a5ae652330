"""A tariff's off-peak hours and its modules of § 14a EnWG."""

from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded
from ewdesk.domain.tariffs import hours, modules_14a
from ewdesk.domain.tariffs.modules_14a import FLAT, HIGH, LOW, MODULES, REDUCED, TIMED
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.gui.base.fields import Amount, Choice, Day, Decimals, Times, Values, not_negative
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell


def edit_off_peak(shell: Shell, tariff: Tariff) -> None:
    usual = shell.office.rules().terms.contract.off_peak
    schemes = {(): "–"} | {times: name for name, times in tariffs.off_peak_schemes().items()}

    def effect(values: Values) -> str:
        times = values["off_peak"] or usual
        if not tariff.has_off_peak_price:
            return "Die Zeiten wirken erst, wenn der Tarif einen Preis für das Zählwerk NT hat."
        if not times:
            return "Ohne Zeiten lässt sich ein Lastgang nicht in HT und NT teilen."
        own = (
            ""
            if values["off_peak"]
            else f"Es gelten die Zeiten des Werks: {hours.written(usual)}. "
        )
        share = german.percent(rounded(100 * hours.share_of_time(times), 0))
        return f"{own}Rund {share} der Zeit sind NT. Feiertage zählen wie ihr Wochentag."

    items: list[Item] = [
        Choice("scheme", "Vorlage", schemes, tariff.off_peak),
        Times(
            "off_peak",
            "NT-Zeiten",
            tariff.off_peak,
            height=100,
            hint=f"je Zeile eine Zeit, etwa\n{hours.EXAMPLE}",
        ),
        Note(effect),
        Note(
            "Eine Änderung wirkt auf alle noch nicht abgerechneten Tage eines Lastgangs.",
            role="muted",
        ),
    ]

    dialog = shell.ask(
        "Schwachlastzeiten",
        items,
        lambda values: tariffs.save_tariff(
            shell.office, replace(tariff, off_peak=values["off_peak"]), tariff
        ),
        about=tariff.name,
    )
    dialog.form.follow("scheme", lambda times: {"off_peak": times})


def _proposals(shell: Shell, tariff: Tariff, day: date) -> Values:
    """What the tariff has on that day, or else what the usual formulas give."""
    grid, rate = modules_14a.grid_price(tariff, day), shell.office.rules().rates.vat_on(day)
    values: Values = {
        "flat": modules_14a.usual_flat(grid, rate),
        "reduced": modules_14a.usual_reduced(grid),
    }
    for price in tariff.prices_on(day):
        for key, name in (("high", HIGH), ("low", LOW)):
            if price.device == TIMED and price.name.startswith(name):
                values |= {key: price.net, f"{key}_hours": price.hours}
        if price.device in (FLAT, REDUCED) and price.net:
            values["flat" if price.device == FLAT else "reduced"] = abs(price.net)
    return values


def _prices(values: Values) -> list[Price]:
    start = values["start"]
    if values["module"] == REDUCED:
        return modules_14a.reduced(start, values["reduced"])
    bands = (("high", HIGH), ("low", LOW)) if values["module"] == TIMED else ()
    timed = (
        modules_14a.band(name, start, values[key], values[f"{key}_hours"]) for key, name in bands
    )
    return [*modules_14a.flat(start, values["flat"]), *timed]


def edit_modules(shell: Shell, tariff: Tariff) -> None:
    first_price = min((price.start for price in tariff.prices), default=date.min)
    start = max(shell.office.today.replace(month=1, day=1), first_price)
    known = _proposals(shell, tariff, start)

    def timed(values: Values) -> bool:
        return bool(values["module"] == TIMED)

    def reduced(values: Values) -> bool:
        return bool(values["module"] == REDUCED)

    def cents(key: str, name: str, when: Any) -> Decimals:
        value: Decimal | None = known.get(key)
        return Decimals(
            key, name, value, required=True, unit="ct/kWh netto", check=not_negative, when=when
        )

    def explain(values: Values) -> str:
        grid = german.number(modules_14a.grid_price(tariff, values["start"]), at_least=2)
        rule = {
            FLAT: "",
            REDUCED: "Modul 2 braucht einen eigenen Zähler; ein Grundpreis des Netzes entfällt. ",
            TIMED: "Modul 3 braucht einen Lastgang und schließt Modul 1 ein. ",
        }[values["module"]]
        return (
            f"{rule}Das allgemeine Netzentgelt beträgt {grid} ct/kWh. Bitte tragen Sie die Zahlen "
            "des Netzbetreibers ein. Beim Vertrag wählen Sie dann die Messeinrichtung "
            f"„{values['module']}“."
        )

    items: list[Item] = [
        Choice("module", "Modul", MODULES),
        Day("start", "Gültig ab", start, required=True),
        Amount(
            "flat",
            "Reduzierung",
            known["flat"],
            required=True,
            unit="€/Jahr netto",
            check=not_negative,
            when=lambda values: not reduced(values),
        ),
        cents("reduced", "Netzentgelt", reduced),
    ]
    for key, name, example in (
        ("high", HIGH, "Okt-Mär 17:00-20:00"),
        ("low", LOW, "Okt-Mär 00:00-05:00"),
    ):
        items += [
            cents(key, name, timed),
            Times(
                f"{key}_hours",
                "Zeiten",
                known.get(f"{key}_hours"),
                required=True,
                hint=f"etwa {example}",
                when=timed,
            ),
        ]
    shell.ask(
        "Netzentgelt nach § 14a EnWG",
        [*items, Note(explain, "start")],
        lambda values: tariffs.save_tariff(
            shell.office, modules_14a.with_prices(tariff, _prices(values)), tariff
        ),
        about=tariff.name,
    )
