"""Planning a change of prices or terms, simulating it, and writing to everyone."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.contracts import amendments
from ewdesk.actions.contracts.amendments import Row
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import ZERO, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.amendments import SUBJECTS, Amendment, AmendmentNotice, Subject
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.domain.tariffs.units import UNITS, Unit
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Day, Decimals, Memo, Values
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money

LEAD_MONTHS = 3
_TEXTS = {
    Subject.PRICES: "Nennen Sie den Anlass: Welche Kosten haben sich wie geändert?",
    Subject.TERMS: "Nennen Sie, was sich ändert und warum.",
    Subject.TRANSFER: "Nennen Sie den neuen Lieferanten mit Anschrift, und den Grund.",
}


def _changeable(tariff: Tariff) -> list[Price]:
    return [price for price in tariff.prices_on(date.max) if price.unit is not Unit.SPOT]


def plan(shell: Shell) -> FormDialog:
    tariffs = sorted(shell.office.rules().tariffs.values(), key=lambda t: german.folded(t.name))
    if not tariffs:
        raise Refused("Es gibt noch keinen Tarif.")

    def priced(values: Values) -> bool:
        return values["subject"] is Subject.PRICES

    def fields(tariff: Tariff) -> list[Item]:
        return [
            Decimals(
                f"price_{tariff.id}_{index}",
                f"{price.name} ({price.conditions})"[:52] if price.conditions else price.name,
                price.net,
                unit=UNITS[price.unit],
                required=True,
                width=90,
                when=lambda v: v["tariff"] == tariff.id,
            )
            for index, price in enumerate(_changeable(tariff))
        ]

    def save(values: Values) -> Amendment:
        day, key = values["effective"], values["tariff"] or values["only"]
        held = next(
            (_changeable(tariff) for tariff in tariffs if tariff.id == values["tariff"]), []
        )
        nets = (values[f"price_{key}_{index}"] for index in range(len(held)))
        prices = tuple(
            replace(p, start=day, net=net, gross=None)
            for p, net in zip(held, nets, strict=True)
            if net != p.net
        )
        return amendments.plan(
            shell.office,
            Amendment(
                subject=values["subject"],
                tariff_id=key,
                effective=day,
                text=values["text"],
                prices=prices,
            ),
        )

    names = {tariff.id: tariff.name for tariff in tariffs}
    left: list[Item] = [
        Choice("subject", "Art", SUBJECTS),
        Choice("tariff", "Tarif", names, when=priced),
        Choice("only", "Tarif", {None: "alle", **names}, when=lambda v: not priced(v)),
        Day(
            "effective",
            "Ab",
            add_months(shell.office.today.replace(day=1), LEAD_MONTHS),
            required=True,
        ),
        Memo("text", "Begründung", required=True, height=150),
        Note(lambda v: _TEXTS[v["subject"]], role="muted"),
    ]
    right: list[Item] = [
        Section("Neue Preise, netto", priced),
        *(item for tariff in tariffs for item in fields(tariff)),
    ]
    return shell.guide("Änderung planen", [Step("", left, right)], save, "Planen und durchrechnen")


def _title(amendment: Amendment, tariffs: dict[int, Tariff]) -> str:
    tariff = tariffs[amendment.tariff_id].name if amendment.tariff_id else "alle Tarife"
    return f"{SUBJECTS[amendment.subject]} zum {german.day(amendment.effective)}, {tariff}"


class AmendmentRun(RunPane[Row]):
    def __init__(self, shell: Shell) -> None:
        self._planned = Choice("amendment", "Änderung", {})
        columns: list[Column[Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            money("Bisher im Jahr", lambda row: row.old_cost),
            money("Mehr im Jahr", lambda row: row.more),
            money("Neuer Abschlag", lambda row: row.abschlag),
        ]
        super().__init__(shell, "Briefe", columns, [[self._planned]], "Briefe schreiben …")
        self.drafts.add_for_row(
            "PDF ansehen",
            lambda row: shell.preview(
                "Entwurf",
                amendments.preview(shell.office, self.values["amendment"], row.contract_id),
            ),
            default=True,
        )
        self.drafts.add_for_row("Zum Kunden", lambda row: shell.open_contract(row.contract_id))
        self.add_option("Änderung planen …", lambda: plan(shell).succeeded.connect(self._take))
        self.add_option("Verwerfen …", self._discard)

    def refresh(self) -> None:
        tariffs = self.shell.office.rules().tariffs
        self._open = {
            a.id: a for a, _, _ in amendments.list_amendments(self.shell.office) if not a.completed
        }
        self._planned.offer(
            {key: _title(a, tariffs) for key, a in self._open.items()} or {None: "keine geplant"}
        )
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[Row]:
        if values["amendment"] is None:
            raise Refused("Bitte planen Sie zuerst eine Änderung.")
        return amendments.simulate(self.shell.office, values["amendment"], progress)

    def describe(self, rows: Sequence[Row]) -> str:
        text = german.count(len(rows), "Brief", "Briefe")
        old = total(row.old_cost or ZERO for row in rows)
        more = total(row.more or ZERO for row in rows)
        return (
            f"{text}. Im Jahr brutto {german.euro(more)} mehr, das sind "
            f"{german.number(100 * more / old, 1)} %."
            if old
            else f"{text}."
        )

    def issue(self, rows: Sequence[Row]) -> None:
        office = self.shell.office
        key = self.values["amendment"]
        ids = [row.contract_id for row in rows]
        question = f"{self.describe(rows)} Sie müssen heute hinausgehen."
        if self._open[key].subject is Subject.PRICES:
            question += (
                "\n\nDanach stehen die neuen Preise im Tarif. Wer keinen Brief erhält, behält "
                "die alten, in einer Kopie des Tarifs."
            )
        self.carry_out(
            "Änderung mitteilen",
            question,
            "Briefe schreiben",
            lambda progress: amendments.issue(office, key, ids, progress),
            lambda count: f"{german.count(count, 'Brief', 'Briefe')} im Postausgang.",
        )

    def _take(self, amendment: Amendment) -> None:
        self.refresh()
        self.form.fill(amendment=amendment.id)
        self.start()

    def _discard(self) -> None:
        if not (amendment := self._open.get(self.form.current()["amendment"])):
            raise Refused("Es ist keine Änderung geplant.")
        self.shell.confirm(
            "Änderung verwerfen",
            "Die geplante Änderung wird gelöscht.",
            "Verwerfen",
            lambda: amendments.discard(self.shell.office, amendment),
        )


def objections_pane(shell: Shell) -> Pane:
    columns: list[Column[tuple[AmendmentNotice, Amendment, str]]] = [
        Column("Widerspruch vom", lambda row: row[0].objected),
        Column("Kunde", lambda row: row[2], wide=True),
        Column(
            "Gegen", lambda row: f"{SUBJECTS[row[1].subject]} zum {german.day(row[1].effective)}"
        ),
        Column("Notiz", lambda row: row[0].note, wide=True),
    ]
    table = Table(
        "Widersprüche",
        columns,
        "Kein Widerspruch. Sie vermerken ihn beim Kunden, im Menü „Vertrag“.",
        wrap=True,
    )
    pane = ListPane(shell, table, lambda: amendments.objections(shell.office))
    pane.add_for_row(
        "Zum Kunden", lambda row: shell.open_contract(row[0].contract_id), default=True
    )
    return pane
