"""A contract's Sperrung: which conditions are met, the earliest day, and the next step."""

from collections.abc import Callable
from functools import partial

from ewdesk.actions.dunning import sperrung
from ewdesk.domain.base import german
from ewdesk.domain.dunning.sperrung import (
    BEFORE_CUT,
    Case,
    Condition,
    Sperrung,
    SperrungStep,
    Stage,
)
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, menu_button, say
from ewdesk.gui.dunning import recovery, steps

Act = Callable[[Shell, Case], object]

_NEEDED_FOR = {
    SperrungStep.WARN: "jeden Schritt",
    SperrungStep.ANNOUNCE: "Ankündigung",
    SperrungStep.ORDER: "Auftrag",
    SperrungStep.CUT: "Sperrung",
}
# A button, the stages in which it shows, and the step whose conditions enable it.
_BUTTONS: list[tuple[str, Act, tuple[Stage | None, ...], SperrungStep | None]] = [
    ("Androhen …", steps.warn, (None,), SperrungStep.WARN),
    ("Ankündigen …", steps.announce, (Stage.WARNED,), SperrungStep.ANNOUNCE),
    ("Beauftragen …", steps.order, (Stage.ANNOUNCED,), SperrungStep.ORDER),
    ("Neu ankündigen …", steps.announce, (Stage.ANNOUNCED,), SperrungStep.ANNOUNCE),
    ("Sperrung eintragen …", steps.record_cut, (Stage.ORDERED,), None),
    ("Entsperren lassen …", steps.order_restoring, (Stage.CUT,), None),
    ("Entsperrung eintragen …", steps.record_restored, (Stage.RESTORING,), None),
    ("Erfolgloser Versuch …", steps.record_failure, (Stage.ORDERED, Stage.RESTORING), None),
    ("Auftrag zurückrufen …", steps.stop, (Stage.ORDERED, Stage.RECALL), None),
    ("Schon gesperrt …", steps.record_cut, (Stage.RECALL,), None),
    ("Einstellen …", steps.stop, (Stage.WARNED, Stage.ANNOUNCED), None),
]
_MENUS: dict[str, list[tuple[str, Act]]] = {
    "Abwenden": [
        ("Kunde verlangt Abwendungsvereinbarung …", steps.record_request),
        ("Abwendungsvereinbarung anbieten …", steps.offer),
        ("Sozialhilfeträger informieren …", steps.tell_social_office),
    ],
    "Andere Schritte": [
        ("Inkasso androhen …", recovery.threaten_collection),
        ("An das Inkasso übergeben …", recovery.hand_over),
        ("Fristlose Kündigung androhen …", recovery.threaten_termination),
        ("Fristlos kündigen …", recovery.terminate),
        ("Stromdiebstahl: sofort sperren …", recovery.cut_for_theft),
        ("Vertragsstrafe berechnen …", recovery.charge_penalty),
    ],
}


def _standing(case: Case, last: Sperrung | None) -> str:
    if case.sperrung is None:
        if last and last.stage is Stage.STOPPED:
            return f"Es läuft keine Sperrung. Eingestellt am {german.day(last.since)}: {last.note}"
        return "Es läuft keine Sperrung."
    own = case.sperrung
    text = f"Stand seit {german.day(own.since)}: {own.stage.label}."
    earliest = case.earliest(None if case.announcement else case.today)
    if (
        own.stage in BEFORE_CUT
        and earliest
        and not (case.obstacles(SperrungStep.WARN) or case.unsent)
    ):
        provided = "" if case.announcement else ", wenn Sie heute ankündigen"
        text += f" Frühester Tag der Sperrung: {german.day(earliest)}{provided}."
    return f"{text} {own.remark}".strip()


class CasePane(ListPane[Condition]):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        columns: list[Column[Condition]] = [
            Column("Erfüllt", lambda condition: "ja" if condition.met else "nein"),
            Column("Bedingung", lambda condition: condition.text, wide=True),
            Column("Nötig für", lambda condition: _NEEDED_FOR[condition.step]),
        ]
        super().__init__(
            shell, Table("Bedingungen", columns, tone=lambda c: "good" if c.met else "", wrap=True)
        )
        self._focus, self.standing = focus, label(role="heading")
        self.body.insertWidget(0, self.standing)
        self._steps = [self.add(text, partial(self._act, act)) for text, act, _, _ in _BUTTONS]
        for widget in self._steps:
            widget.hide()
        self._menus = [
            menu_button(
                title, [(text, shell.guarded(partial(self._act, act))) for text, act in entries]
            )
            for title, entries in _MENUS.items()
        ]
        for menu in self._menus:
            self.buttons.addWidget(menu)

    def refresh(self) -> None:
        case = self._case()
        own = case.sperrung
        stage, theft = (own.stage, own.theft) if own else (None, False)
        last = sperrung.last_case(self.shell.office, case.key)
        say(self.standing, _standing(case, last))
        for widget, (_, _, stages, step) in zip(self._steps, _BUTTONS, strict=True):
            widget.setVisible(stage in stages)
            widget.setEnabled(not (step and case.obstacles(step)))
        self._menus[0].setVisible(stage in BEFORE_CUT and not theft)
        cut = stage in (Stage.CUT, Stage.RESTORING)
        self.table.empty = (
            f"Rückstand für Strom: {german.euro(case.arrears)}. Offen sind insgesamt "
            f"{german.euro(case.account.balance)}."
        )
        self.table.show_rows([] if cut or theft else case.conditions())

    def _case(self) -> Case:
        return sperrung.case_of(self.shell.office, self._focus.view.supply.contract.id)

    def _act(self, act: Act) -> None:
        self.table.setFocus()  # or the next step's button would inherit it, and a second Enter
        act(self.shell, self._case())
