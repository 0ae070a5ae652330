"""Planning a change of prices or terms, simulating it, and writing to everyone."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.contracts import amendments
from ewdesk.actions.contracts.amendments import AmendmentRun, Impact
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import ZERO, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice, Subject
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Day, Decimals, Memo, Values
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.run import LETTERS, RunPane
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


def plan(shell: Shell, before: Amendment | None = None) -> FormDialog:
    """Plan a change, perhaps in place of one that has no letters."""
    typed = {price.history: price.net for price in before.prices} if before else {}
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
                typed.get(price.history, price.net)
                if before and before.tariff_id == tariff.id
                else price.net,
                unit=price.unit.row.name,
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
            before,
        )

    names = {tariff.id: tariff.name for tariff in tariffs}
    left: list[Item] = [
        Choice("subject", "Art", Subject.labels()),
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
    dialog = shell.guide(
        "Änderung planen", [Step("", left, right)], save, "Planen und durchrechnen"
    )
    if before:
        key = before.tariff_id
        dialog.form.fill(
            subject=before.subject,
            tariff=key,
            only=key,
            effective=before.effective,
            text=before.text,
        )
    return dialog


def _title(amendment: Amendment, tariffs: dict[int, Tariff]) -> str:
    tariff = tariffs[amendment.tariff_id].name if amendment.tariff_id else "alle Tarife"
    return f"{amendment.subject.label} zum {german.day(amendment.effective)}, {tariff}"


class AmendmentPane(RunPane[Impact]):
    def __init__(self, shell: Shell) -> None:
        self._planned = Choice("amendment", "Änderung", {})
        columns: list[Column[Proposal[Impact]]] = [
            money("Bisher im Jahr", lambda row: row.figures.old_cost),
            money("Mehr im Jahr", lambda row: row.figures.more),
            money("Neuer Abschlag", lambda row: row.figures.abschlag),
        ]
        words = replace(
            LETTERS,
            then="Sie müssen heute hinausgehen. Neue Preise stehen danach im Tarif. Wer keinen "
            "Brief erhält, behält die alten, in einer Kopie des Tarifs.",
        )
        super().__init__(shell, words, columns, [[self._planned]], RunKind.AMENDMENT)
        self.add_option("Änderung planen …", lambda: plan(shell).succeeded.connect(self._take))
        self.add_option(
            "Berichtigen …", lambda: plan(shell, self._chosen()).succeeded.connect(self._take)
        )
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

    def make_run(self, values: Values) -> AmendmentRun:
        if values["amendment"] is None:
            raise Refused("Bitte planen Sie zuerst eine Änderung.")
        return AmendmentRun(self._open[values["amendment"]])

    def sums(self, figures: Sequence[Impact]) -> str:
        if not (old := total(each.old_cost or ZERO for each in figures)):
            return ""
        more = total(each.more or ZERO for each in figures)
        share = german.number(100 * more / old, 1)
        return f". Im Jahr brutto {german.euro(more)} mehr, das sind {share} %"

    def _take(self, amendment: Amendment) -> None:
        self.refresh()
        self.form.fill(amendment=amendment.id)
        self.start()

    def _chosen(self) -> Amendment:
        if not (amendment := self._open.get(self.form.current()["amendment"])):
            raise Refused("Es ist keine Änderung geplant.")
        return amendment

    def _discard(self) -> None:
        amendment = self._chosen()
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
        Column("Gegen", lambda row: f"{row[1].subject.label} zum {german.day(row[1].effective)}"),
        Column("Notiz", lambda row: row[0].note, wide=True),
    ]
    table = Table(
        "Widersprüche",
        columns,
        "Kein Widerspruch. Sie vermerken ihn beim Kunden, unter „Anliegen“.",
        wrap=True,
    )
    pane = ListPane(shell, table, lambda: amendments.objections(shell.office))
    pane.link_contract(lambda row: row[0].contract_id)
    return pane
