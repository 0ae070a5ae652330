"""The dialogs for a Kündigung, a Widerruf and an objection."""

from collections.abc import Callable

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.contracts import amendments, tariff_change, terminations
from ewdesk.actions.contracts.terminations import Ending, Request
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.gui.base.fields import Choice, Day, Flag, Text, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell

LATE_ENTRY_DAYS = 14  # a Widerruf that came in time may have lain in the tray
_REASONS = (EndReason.ORDINARY, EndReason.PRICE_CHANGE, EndReason.EARLY)


def describe(ending: Ending) -> str:
    payoff = (
        f" Einmalzahlung für die Wallbox: {german.euro(ending.payoff.gross)}."
        if ending.payoff.gross
        else ""
    )
    return " ".join(
        (f"Letzter Liefertag: {german.day(ending.last_day)}.{payoff}", *ending.warnings)
    )


def waiver_field(shell: Shell, view: ContractView) -> Text:
    sold = bool(sales.sales(shell.office, view.supply.contract.id))
    return Text(
        "waiver",
        "Keine Einmalzahlung",
        hint="Grund, nur wenn Sie darauf verzichten",
        when=lambda _: sold,
    )


def _end(
    shell: Shell,
    view: ContractView,
    title: str,
    items: list[Item],
    request: Callable[[Values], Request],
) -> None:
    office, key = shell.office, view.supply.contract.id
    fields = [
        Day("received", "Eingegangen am", office.today, required=True),
        *items,
        Note(lambda v: describe(terminations.preview(office, key, request(v))), "received"),
    ]
    shell.ask(
        title,
        fields,
        lambda v: terminations.terminate(office, key, request(v)).documents,
        "Bestätigung schreiben",
        about(view.supply),
    )


def terminate(shell: Shell, view: ContractView) -> None:
    items: list[Item] = [
        Choice("reason", "Art", {reason: reason.label for reason in _REASONS}),
        Day("last_day", "Gewünscht zum", unit="leer: so bald wie möglich"),
        waiver_field(shell, view),
    ]
    _end(
        shell,
        view,
        "Kündigung",
        items,
        lambda v: Request(
            reason=v["reason"],
            received=v["received"],
            wished=v["last_day"],
            waiver=v["waiver"] or "",
        ),
    )


def withdraw(shell: Shell, view: ContractView) -> None:
    """A Widerruf of the contract, or only of a change of tariff that can still be revoked."""
    office, key = shell.office, view.supply.contract.id
    earlier = office.today - LATE_ENTRY_DAYS * DAY
    if not (choice := tariff_change.change_to_revoke(office, key, earlier)):
        _withdraw_contract(shell, view)
        return
    name = office.rules().tariffs[choice.tariff_id].name
    items: list[Item] = [
        Choice(
            "whole",
            "Widerrufen wird",
            {False: f"der Wechsel zu „{name}“", True: "der ganze Vertrag"},
        ),
        Day(
            "received", "Eingegangen am", office.today, required=True, when=lambda v: not v["whole"]
        ),
    ]
    dialog = shell.ask(
        "Widerruf",
        items,
        lambda v: () if v["whole"] else tariff_change.revoke_change(office, key, v["received"]),
        "Weiter",
        about(view.supply),
    )
    dialog.succeeded.connect(lambda letters: None if letters else _withdraw_contract(shell, view))


def _withdraw_contract(shell: Shell, view: ContractView) -> None:
    begun = view.supply.contract.first_unbilled <= shell.office.today
    items: list[Item] = [
        Flag("lenient", "Auch nach der Frist: Die Belehrung fehlte, oder aus Kulanz"),
        Flag(
            "free_power",
            "Strom nicht berechnen: Der frühe Beginn war nicht verlangt",
            when=lambda _: begun,
        ),
    ]
    _end(
        shell,
        view,
        "Widerruf",
        items,
        lambda v: Request(
            reason=EndReason.WITHDRAWAL,
            received=v["received"],
            lenient=v["lenient"],
            free_power=bool(v["free_power"]),
        ),
    )


def revoke(shell: Shell, view: ContractView) -> None:
    if not (last_day := view.supply.contract.last_day):
        raise Refused("Dieser Vertrag ist nicht gekündigt.")
    shell.confirm(
        "Kündigung zurücknehmen",
        (
            f"Der Vertrag läuft im Einvernehmen über den {german.day(last_day)} hinaus weiter. "
            "Der Kunde erhält eine Bestätigung."
        ),
        "Zurücknehmen",
        lambda: terminations.revoke(shell.office, view.supply.contract.id),
    )


def record_objection(shell: Shell, view: ContractView) -> None:
    items: list[Item] = [
        Day("day", "Eingegangen am", shell.office.today, required=True),
        Text("note", "Notiz"),
        Note(
            "Beträge aus einer bestrittenen Preiserhöhung zählen nicht für eine Sperrung. "
            "Halten Sie diese mit dem Anliegen „Anhalten“ an.",
            role="muted",
        ),
    ]
    shell.ask(
        "Widerspruch gegen eine Änderung",
        items,
        lambda v: amendments.record_objection(
            shell.office, view.supply.contract.id, v["day"], v["note"]
        ),
        "Vermerken",
        about(view.supply),
    )
