"""The Stromkennzeichnung, year by year."""

from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.utility import settings
from ewdesk.domain.base import german
from ewdesk.domain.utility.utility import SOURCES, EnergyMix, Mix
from ewdesk.gui.base.dialog import Step
from ewdesk.gui.base.fields import Choice, Decimals, Text, Values, Whole
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

SUPPLIER, GERMANY, RESIDUAL = "Unser Werk", "Deutschland", "Verbleibender Mix"
_SHARES = {
    "nuclear": "Kernkraft",
    "coal": "Kohle",
    "gas": "Erdgas",
    "other_fossil": "Sonstige fossile",
    "mieterstrom": "Mieterstrom",
    "eeg": "EEG-gefördert",
    "certified_renewable": "Herkunftsnachweis",
}
Row = tuple[EnergyMix, str, Mix]


def _parts(mix: EnergyMix) -> dict[str, Mix]:
    residual = {RESIDUAL: mix.residual} if mix.residual else {}
    return {SUPPLIER: mix.supplier, GERMANY: mix.germany, **mix.products, **residual}


def _with_part(mix: EnergyMix, name: str, part: Mix) -> EnergyMix:
    field = {SUPPLIER: "supplier", GERMANY: "germany", RESIDUAL: "residual"}.get(name)
    return (
        replace(mix, **{field: part})
        if field
        else replace(mix, products=mix.products | {name: part})
    )


def _fields(prefix: str, mix: Mix) -> list[Item]:
    return [
        *(
            Decimals(prefix + key, name, getattr(mix, key) or None, unit="%")
            for key, name in _SHARES.items()
        ),
        Note(
            lambda values: (
                f"Summe: {german.percent(sum(values[prefix + key] or 0 for key in SOURCES))}"
            )
        ),
        Decimals(f"{prefix}co2", "CO₂", mix.co2 or None, unit="g/kWh"),
        Decimals(
            f"{prefix}nuclear_waste", "Radioaktiver Abfall", mix.nuclear_waste or None, unit="g/kWh"
        ),
        Text(
            f"{prefix}origin",
            "Herkunftsländer",
            mix.origin,
            hint="etwa Österreich 60 %, Norwegen 40 %",
        ),
    ]


def _mix_from(values: Values, prefix: str) -> Mix:
    figures = {
        key: values[prefix + key] or Decimal(0) for key in (*SOURCES, "co2", "nuclear_waste")
    }
    return replace(Mix(origin=values[f"{prefix}origin"]), **figures)


def mixes(shell: Shell) -> Pane:
    office = shell.office

    def new_year() -> None:
        def save(values: Values) -> None:
            known = next((mix for mix in office.rules().mixes if mix.year == values["year"]), None)
            parts = {"supplier": _mix_from(values, "own_"), "germany": _mix_from(values, "all_")}
            settings.save_mix(
                office,
                replace(
                    known or EnergyMix(year=values["year"], supplier=Mix(), germany=Mix()), **parts
                ),
            )

        year = Whole("year", "Für das Jahr", office.today.year - 1, required=True)
        steps = [
            Step(SUPPLIER, [year, *_fields("own_", Mix())]),
            Step("Durchschnitt in Deutschland", _fields("all_", Mix())),
        ]
        shell.guide("Stromkennzeichnung", steps, save)

    def edit(row: Row) -> None:
        mix, name, part = row
        shell.ask(
            f"Strommix {mix.year}",
            _fields("", part),
            lambda v: settings.save_mix(office, _with_part(mix, name, _mix_from(v, ""))),
            about=name,
        )

    def add_product(row: Row) -> None:
        hint = Note(
            f"Der Name ist der einer Option oder der im Tarif gewählte. Mit „{RESIDUAL}“ erfassen "
            "Sie, was für die übrigen Kunden bleibt.",
            role="muted",
        )
        items = [Text("name", "Produkt", "Öko", required=True), hint, *_fields("", Mix())]
        shell.ask(
            f"Produktmix {row[0].year}",
            items,
            lambda v: settings.save_mix(office, _with_part(row[0], v["name"], _mix_from(v, ""))),
        )

    def from_template() -> None:
        templates = settings.mix_templates()
        items: list[Item] = [
            Choice("name", "Vorlage", {name: name for name in templates}),
            Note(
                "Das sind die Zahlen eines anderen Werks. Bitte ersetzen Sie sie durch Ihre "
                "eigenen.",
                role="banner",
            ),
        ]
        shell.ask(
            "Strommix aus Vorlage",
            items,
            lambda values: settings.save_mix(office, templates[values["name"]]),
        )

    def share(key: str) -> Column[Row]:
        return Column(_SHARES[key], lambda row: getattr(row[2], key), german.percent)

    columns: list[Column[Row]] = [
        Column("Jahr", lambda row: row[0].year),
        Column("Mix", lambda row: row[1], wide=True),
        *map(share, _SHARES),
        Column("CO₂ g/kWh", lambda row: row[2].co2, german.number),
    ]
    table = Table(
        "Strommix", columns, "Noch keine Stromkennzeichnung. Jede Rechnung braucht sie (§ 42 EnWG)."
    )
    pane = ListPane(
        shell,
        table,
        lambda: [
            (mix, *part) for mix in office.rules().mixes[::-1] for part in _parts(mix).items()
        ],
    )
    pane.add("Neues Jahr …", new_year)
    pane.add_for_row("Ändern …", edit, default=True)
    pane.add_for_row("Produktmix hinzufügen …", add_product)
    pane.add("Aus Vorlage …", from_template)
    return pane
