"""The Eichfrist list, and Befundprüfungen."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from ewdesk.actions.contracts.changes import supply_of
from ewdesk.actions.metering import meter_tests
from ewdesk.actions.metering.districts import MeterToRead, Pick
from ewdesk.actions.metering.meter_tests import MeterTestCase
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.meters import Meter, year_fault
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.meter_tests import MeterTest, Result, doubled_bill
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.gui.base.fields import (
    Amount,
    Choice,
    Day,
    Decimals,
    Flag,
    Text,
    Values,
    Whole,
    not_negative,
)
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Form, Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.metering import meters
from ewdesk.gui.metering.choices import paged, place_columns

YEARS_AHEAD = 8


class CalibrationPane(ListPane[MeterToRead]):
    def __init__(self, shell: Shell) -> None:
        year = shell.office.today.year
        columns: list[Column[MeterToRead]] = [
            Column(
                "Geeicht bis", lambda place: place.meter.calibrated_until, str, order="calibrated"
            ),
            *place_columns(),
            Column("Messstellenbetreiber", lambda p: p.location.metering_operator.name, wide=True),
        ]
        table = Table(
            "Eichfrist",
            columns,
            "Auf keinen eingebauten Zähler trifft das zu.",
            lambda place: "bad" if (place.meter.calibrated_until or year) < year else "",
            several=True,
        )
        super().__init__(shell, table)
        years: dict[int | None, str] = {year - 1: "ist abgelaufen"}
        years |= {each: f"endet bis Ende {each}" for each in range(year, year + YEARS_AHEAD)}
        self._year = Choice(
            "until", "Die Eichfrist", years | {None: "ist unbekannt"}, year, width=210
        )
        self.form = Form(self, shell.office.today)
        self.buttons.addWidget(self.form.panel([self._year]))
        self.form.edited.connect(lambda _: self.refresh())
        self.add_for_row(
            "Zählerwechsel …",
            lambda p: meters.exchange(shell, supply_of(shell.office, p.contract.id), p.meter),
            default=True,
        )
        self.add_for_row("Eichfrist ändern …", lambda _: self._change())
        self.link_contract(lambda p: p.contract.id, "meters", default=False)

    def refresh(self) -> None:
        load = partial(meter_tests.calibration_list, self.shell.office, self._year.read())
        self.table.show_rows(source=paged(load, Pick()))

    def _change(self) -> None:
        chosen = [place.meter for place in self.table.selected]
        items: list[Item] = [
            Whole("year", "Geeicht bis Ende", required=True, hint="Jahr", check=year_fault),
            Note("Etwa wenn eine Stichprobenprüfung die Frist verlängert hat.", role="muted"),
        ]
        self.shell.ask(
            "Eichfrist ändern",
            items,
            lambda values: meter_tests.set_calibration(self.shell.office, chosen, values["year"]),
            about=f"{german.number(len(chosen))} Zähler",
        )


def request_test(shell: Shell, supply: Supply) -> None:
    office = shell.office
    bill = doubled_bill(supply, office.rules())
    own = sorted(supply.meters, key=lambda meter: meter.installed, reverse=True)
    names = {meter.id: meter.number + " (ausgebaut)" * bool(meter.removed) for meter in own}

    def consequences(values: Values) -> str:
        if not values["by_customer"]:
            return "Die Kosten trägt das Werk."
        pays = "Der Kunde zahlt die Prüfung nur, wenn der Zähler in Ordnung ist."
        if not bill or values["explained"]:
            return pays
        return (
            f"{pays}\n\nDer Verbrauch der Rechnung {bill.number} hat sich mehr als verdoppelt. Bis "
            "zum Ergebnis wird sie weder abgebucht noch gemahnt, und es wird nicht gesperrt."
        )

    items: list[Item] = [
        Choice("meter", "Zähler", names),
        Choice("by_customer", "Verlangt", {True: "vom Kunden", False: "vom Werk"}),
        Day("day", "Am", office.today, required=True),
        Flag(
            "explained",
            "Der hohe Verbrauch hat einen ersichtlichen Grund",
            when=lambda values: bill and values["by_customer"],
        ),
        Note(consequences),
    ]
    shell.ask(
        "Befundprüfung",
        items,
        lambda v: meter_tests.request_test(
            office,
            supply.contract.id,
            v["meter"],
            v["day"],
            by_customer=v["by_customer"],
            explained=bool(v["explained"]),
        ),
        "Prüfung einleiten",
        about(supply),
    )


def record_result(shell: Shell, case: MeterTestCase) -> None:
    office, test = shell.office, case.test
    fee = office.rules().fee(FeeKind.METER_TEST, office.today).amount

    def tested(values: Values) -> bool:
        return values["result"] is not Result.WITHDRAWN

    def consequences(values: Values) -> str:
        if values["result"] is Result.FAILED:
            return "Der Kunde zahlt nichts. Danach berichtigen Sie seine Rechnungen."
        charged = test.by_customer and tested(values) and values["cost"]
        lifted = " Die angehaltene Rechnung wird wieder eingefordert." if test.invoice_id else ""
        pays = f"erhält eine Rechnung über {german.euro(charged)}" if charged else "zahlt nichts"
        return f"Der Kunde {pays}.{lifted}"

    def save(values: Values) -> object:
        documents = meter_tests.record_result(
            office,
            test,
            values["result"],
            values["day"],
            error=values["error"],
            cost=values["cost"] or ZERO,
            certificate=values["certificate"] or "",
        )
        told = "Die Rechnung über die Prüfung liegt im Postausgang." if len(documents) > 1 else None
        return *documents[:1], told

    items: list[Item] = [
        Choice(
            "result",
            "Ergebnis",
            {k: v for k, v in Result.labels().items() if k is not Result.PENDING},
        ),
        Day("day", "Am", office.today, required=True),
        Decimals(
            "error",
            "Abweichung",
            unit="% (zu wenig: mit Minus)",
            when=lambda values: values["result"] is Result.FAILED,
        ),
        Text("certificate", "Prüfschein", hint="Nummer", when=tested),
        Amount("cost", "Kosten der Prüfung", fee, check=not_negative, when=tested),
        Note(consequences),
    ]
    title = f"Zähler {case.meter.number}, {about(case.supply)}"
    shell.ask("Ergebnis der Befundprüfung", items, save, about=title)


def _payer(test: MeterTest) -> str:
    if test.result in (Result.PENDING, Result.WITHDRAWN):
        return ""
    return "Kunde" if test.customer_pays else "Werk"


def _to_do(test: MeterTest) -> str:
    if test.closed:
        return ""
    step = "Rechnungen berichtigen" if test.result is Result.FAILED else "Ergebnis abwarten"
    return step + "; Rechnung angehalten" * bool(test.invoice_id)


def _is_faulty(case: MeterTestCase) -> bool:
    return case.test.result is Result.FAILED and not case.test.closed


def tests_pane(
    shell: Shell, correct: Callable[[Shell, Supply, Meter, Decimal | None], object]
) -> ListPane[MeterTestCase]:
    table = Table[MeterTestCase](
        "Befundprüfungen",
        [
            Column("Verlangt", lambda case: case.test.requested),
            Column("Kunde", lambda case: case.supply.partner.full_name),
            Column("Zähler", lambda case: case.meter.number),
            Column("Ergebnis", lambda case: case.test.result.label),
            Column("Abweichung", lambda case: case.test.error, german.percent),
            money("Kosten", lambda case: case.test.cost or None),
            Column("Zahlt", lambda case: _payer(case.test)),
            Column("Offen", lambda case: _to_do(case.test), wide=True),
        ],
        "Eine Befundprüfung leiten Sie beim Kunden ein, mit dem Anliegen „Befundprüfung“.",
        lambda case: "muted" if case.test.closed else "",
        wrap=True,
    )
    pane = ListPane(shell, table, lambda: meter_tests.list_tests(shell.office))
    pane.add_for_row(
        "Ergebnis erfassen …",
        partial(record_result, shell),
        lambda case: case.test.result is Result.PENDING,
        default=True,
    )
    pane.add_for_row(
        "Zählerwechsel …",
        lambda case: meters.exchange(shell, case.supply, case.meter),
        lambda case: not case.meter.removed,
    )
    pane.add_for_row(
        "Rechnungen berichtigen …",
        lambda case: correct(shell, case.supply, case.meter, case.test.error),
        _is_faulty,
        default=True,
    )
    pane.add_for_row(
        "Abschließen …",
        lambda case: shell.confirm(
            "Ohne Berichtigung abschließen",
            "Der Zähler war fehlerhaft. Schließen Sie nur ab, wenn keine Rechnung betroffen ist "
            "oder "
            "Sie sie anders berichtigt haben. Eine angehaltene Rechnung wird wieder eingefordert.",
            "Abschließen",
            lambda: meter_tests.close_without_correction(shell.office, case.test),
        ),
        _is_faulty,
    )
    pane.link_contract(lambda c: c.test.contract_id, "meters", default=False)
    return pane
