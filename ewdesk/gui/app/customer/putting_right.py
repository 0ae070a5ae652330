"""What "Berichtigen" and "Rückgängig" do for each row of the Verlauf."""

from functools import partial

from ewdesk.actions.app.overview import ContractView, Event
from ewdesk.actions.operation.undo import taking_back
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind as Kind
from ewdesk.gui.base import undo
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import Action
from ewdesk.gui.billing import bills
from ewdesk.gui.customers import abschlag, contract, partner
from ewdesk.gui.metering import meters
from ewdesk.gui.payments import counter

# The tab in which a document's matter is dealt with, by how its kind begins.
_TABS = {
    "sperrung": ("androhung", "ankuendigung", "sperr", "entsperr", "gesperrt", "sozial", "inkasso"),
    "agreements": ("ratenplan", "abwendung"),
    "securities": ("sicherheit", "vorauszahlung", "vorkasse"),
    "mandates": ("mandat", "vorab", "ruecklast", "erstattung"),
    "wallbox": ("wallbox", "einmalzahlung"),
    "meters": ("ablese", "selbstablesung", "befund", "berichtigung"),
    "complaints": ("beschwerde",),
    "account": ("storno", "gebuehr", "vertragsstrafe", "kontoauszug", "auszahlung"),
}
_PAGES = {"tariffs/amendments": ("preisaenderung", "neue_bedingungen", "aenderung", "uebertragung")}


def _target(view: ContractView, event: Event) -> Target:
    source, key = event.source, view.supply.contract.id
    return Target(
        contract_id=key,
        document_id=event.document_id,
        entry_id=source.id if isinstance(source, Entry) else None,
        step=source if isinstance(source, int) else 0,
    )


def can_undo(shell: Shell, view: ContractView, event: Event) -> bool:
    if isinstance(event.source, Reading):
        return meters.can_change(event.source)
    return not event.undone and taking_back.can_take_back(shell.office, _target(view, event))


def take_back(shell: Shell, view: ContractView, event: Event) -> None:
    if isinstance(event.source, Reading):
        meters.discard(shell, event.source)
    else:
        undo.take_back(shell, _target(view, event), f"{event.text} vom {german.day(event.day)}")


def correction(shell: Shell, view: ContractView, event: Event) -> Action | None:
    """A dialog that puts it right; or where there is no undoing it, the way to its place."""
    supply, source = view.supply, event.source
    if event.undone:
        return None
    if isinstance(source, Reading):
        meter = next(meter for meter in supply.meters if meter.id == source.meter_id)
        return (
            partial(meters.correct, shell, meter, source)
            if meters.can_change(source)
            else partial(_to_tab, shell, view, "meters")
        )
    move_start = partial(contract.move_start, shell, supply, supply.choice(supply.contract.start))
    dialogs: dict[Kind, Action] = {
        Kind.ABSCHLAGSPLAN: partial(abschlag.change_abschlag, shell, view),
        Kind.VERTRAGSBESTAETIGUNG: move_start,
        Kind.STORNO: partial(bills.bill_now, shell, view),
        Kind.NAMENSAENDERUNG: partial(partner.change_name, shell, view),
    }
    if isinstance(source, Document) and source.kind is Kind.QUITTUNG:
        return partial(counter.correct_payment, shell, view, source)
    if isinstance(source, Document) and source.kind in dialogs:
        return dialogs[source.kind]
    if isinstance(source, int) and event.text.startswith(("Vertrag angelegt", "Lieferbeginn")):
        return move_start
    return None if can_undo(shell, view, event) else _way_to(shell, view, event)


def _way_to(shell: Shell, view: ContractView, event: Event) -> Action:
    source = event.source
    if isinstance(source, Entry):
        return partial(_to_tab, shell, view, "account")
    if not isinstance(source, Document):
        return partial(_to_tab, shell, view, "master")
    if page := next((p for p, kinds in _PAGES.items() if source.kind.startswith(kinds)), None):
        return partial(_to_run, shell, page)
    tab = next(
        (name for name, kinds in _TABS.items() if source.kind.startswith(kinds)), "documents"
    )
    return partial(_to_tab, shell, view, tab)


def _to_tab(shell: Shell, view: ContractView, tab: str) -> None:
    shell.open_contract(view.supply.contract.id, tab)
    shell.tell("Das lässt sich nicht einfach zurücknehmen. Hier können Sie es berichtigen.")


def _to_run(shell: Shell, page: str) -> None:
    shell.go(page)
    shell.tell("Das gilt für alle Kunden des Laufs. Bitte unter „Bisherige Läufe“ zurücknehmen.")
