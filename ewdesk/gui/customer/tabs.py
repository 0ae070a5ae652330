"""The tabs of a customer's page."""

from collections.abc import Callable
from decimal import Decimal
from itertools import accumulate

from PySide6.QtWidgets import QWidget

from ewdesk.actions import adjustments
from ewdesk.actions.overview import ContractView, Event
from ewdesk.domain import german
from ewdesk.domain.account import Entry, Kind
from ewdesk.domain.contracts import Contract
from ewdesk.domain.documents import Document
from ewdesk.domain.dunning import overdue
from ewdesk.domain.holds import ACTIVITIES, GROUNDS, Hold
from ewdesk.domain.meters import REASONS, SOURCES, STATUSES, Meter, Reading, Status
from ewdesk.gui import outbox
from ewdesk.gui.customer import (
    account,
    attachments,
    complaints,
    contract,
    facts,
    holds,
    installations,
    location,
    meters,
    partner,
)
from ewdesk.gui.customer.curve import curve_pane
from ewdesk.gui.customer.focus import Focus
from ewdesk.gui.customer.mandates import MandatesPane
from ewdesk.gui.customer.privacy import privacy_pane
from ewdesk.gui.customer.trail import trail_pane
from ewdesk.gui.customer.wallbox import WallboxPane
from ewdesk.gui.dunning.agreements import plans_pane
from ewdesk.gui.dunning.case import CasePane
from ewdesk.gui.dunning.securities import SecuritiesPane
from ewdesk.gui.kit.pane import ListPane, Pane
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.table import Column, Table, money
from ewdesk.gui.kit.widgets import FactList, button, card, row, scrolling

# An entry, what is left of it, and the balance after it.
Posting = tuple[Entry, Decimal, Decimal]


def history(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[Event]] = [
        Column("Datum", lambda event: event.day),
        Column("Vorgang", lambda event: event.text, wide=True),
        money("Betrag", lambda event: event.amount),
    ]
    pane = ListPane(shell, Table("Verlauf", columns), lambda: focus.view.events)
    pane.add_for_row(
        "Dokument öffnen",
        lambda e: shell.show_document(e.document_id or 0),
        lambda e: e.document_id,
        default=True,
    )
    return pane


def ledger(shell: Shell, focus: Focus) -> ListPane[Posting]:
    def postings() -> list[Posting]:
        book = focus.view.account
        shown = adjustments.postings(book)
        balances = accumulate(entry.amount for entry in shown)
        return [(e, book.open[e.id], balance) for e, balance in zip(shown, balances, strict=True)][
            ::-1
        ]

    columns: list[Column[Posting]] = [
        Column("Datum", lambda row: row[0].day),
        Column(
            "Posten",
            lambda row: (
                row[0].text
                + (" (Lastschrift unterwegs)" if row[0].id in focus.view.account.under_way else "")
            ),
            wide=True,
        ),
        Column("Fällig", lambda row: row[0].due if row[0].amount > 0 else None),
        money("Forderung", lambda row: row[0].amount if row[0].amount > 0 else None),
        money("Gutgeschrieben", lambda row: -row[0].amount if row[0].amount < 0 else None),
        money("Davon offen", lambda row: row[1] or None),
        money("Saldo", lambda row: row[2]),
    ]
    table = Table(
        "Konto",
        columns,
        "Noch keine Buchung.",
        lambda row: "bad" if row[1] > 0 and row[0].due < shell.office.today else "",
    )
    pane = ListPane(shell, table, postings)
    pane.add_for_row(
        "Beleg öffnen",
        lambda row: shell.show_document(row[0].document_id or 0),
        lambda row: row[0].document_id,
        default=True,
    )
    pane.add_for_row(
        "Ausbuchen …", lambda row: account.write_off(shell, row[0], row[1]), lambda row: row[1] > 0
    )
    pane.add_for_row(
        "Stornieren …",
        lambda row: account.reverse(shell, row[0]),
        lambda row: (
            row[0].kind in adjustments.REVERSIBLE and row[0] in focus.view.account.standing()
        ),
    )
    return pane


def readings(shell: Shell, focus: Focus) -> Pane:
    def rows() -> list[tuple[Meter, Reading]]:
        supply = focus.view.supply
        own = {meter.id: meter for meter in supply.meters}
        return [(own[r.meter_id], r) for r in sorted(supply.readings, key=lambda r: (r.day, r.id))][
            ::-1
        ]

    columns: list[Column[tuple[Meter, Reading]]] = [
        Column("Datum", lambda row: row[1].day),
        Column("Zähler", lambda row: row[0].label(row[1].register)),
        Column("Stand", lambda row: row[1].value, german.number),
        Column("Herkunft", lambda row: SOURCES[row[1].source]),
        Column("Anlass", lambda row: REASONS[row[1].reason]),
        Column("Status", lambda row: STATUSES[row[1].status]),
        Column("Hinweis", lambda row: row[1].finding or row[1].note, wide=True),
    ]
    tones = {Status.VALID: "", Status.DOUBTFUL: "warn"}
    pane = ListPane(
        shell,
        Table(
            "Zählerstände",
            columns,
            "Noch kein Stand.",
            lambda row: tones.get(row[1].status, "faint"),
            wrap=True,
        ),
        rows,
    )
    pane.add_for_row(
        "Berichtigen …",
        lambda row: meters.correct(shell, *row),
        lambda row: meters.can_change(row[1]),
        default=True,
    )
    pane.add_for_row(
        "Bestätigen",
        lambda row: meters.accept(shell, row[1]),
        lambda row: row[1].status is Status.DOUBTFUL,
    )
    pane.add_for_row(
        "Verwerfen …",
        lambda row: meters.discard(shell, row[1]),
        lambda row: meters.can_change(row[1]),
    )
    pane.add("Zählerwechsel …", lambda: meters.exchange(shell, focus.view.supply))
    return pane


def documents(shell: Shell, focus: Focus) -> ListPane[Document]:
    columns: list[Column[Document]] = [
        Column("Nummer", lambda document: document.number),
        Column("Datum", lambda document: document.day),
        Column("Dokument", lambda document: document.title, wide=True),
        money("Betrag", lambda document: document.amount),
        Column(
            "Gedruckt",
            lambda document: (
                german.day(document.printed)
                if document.printed
                else ""
                if document.paper
                else "E-Mail"
            ),
        ),
        Column("Zugang", lambda document: document.received),
    ]
    pane = ListPane(
        shell, Table("Dokumente", columns, "Noch kein Dokument."), lambda: focus.customer.documents
    )
    pane.add_for_row("Öffnen", lambda document: shell.show_document(document.id), default=True)
    pane.add_for_row("Drucken …", lambda document: outbox.print_documents(shell, [document.id]))
    pane.add_for_row("Zugang vermerken …", lambda document: outbox.record_receipt(shell, document))
    return pane


def on_hold(shell: Shell, focus: Focus) -> Pane:
    def active(hold: Hold) -> bool:
        return hold.holds_on(shell.office.today)

    def scope(hold: Hold) -> str:
        claim = focus.view.account.entries.get(hold.entry_id or 0)
        part = f", davon {german.euro(hold.amount)}" if hold.amount else ""
        return claim.text + part if claim else "den Vertrag"

    columns: list[Column[Hold]] = [
        Column("Grund", lambda hold: GROUNDS[hold.ground]),
        Column(
            "Angehalten", lambda hold: ", ".join(ACTIVITIES[activity] for activity in hold.stops)
        ),
        Column("Gilt für", scope),
        Column("Seit", lambda hold: hold.start),
        Column("Bis", lambda hold: "aufgehoben" if hold.lifted else german.day(hold.end)),
        Column("Von", lambda hold: hold.author),
        Column("Notiz", lambda hold: hold.note, wide=True),
    ]
    table = Table(
        "Angehalten",
        columns,
        "Nichts ist angehalten.",
        lambda hold: "" if active(hold) else "faint",
    )
    pane = ListPane(shell, table, lambda: focus.view.supply.holds[::-1])
    pane.add("Anhalten …", lambda: holds.place_hold(shell, focus.view))
    pane.add_for_row("Aufheben …", lambda hold: holds.lift_hold(shell, hold), active)
    return pane


class MasterData(Pane):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        super().__init__()
        self._shell, self._focus = shell, focus
        self._lists = FactList(), FactList(), FactList()

        def others() -> list[Contract]:
            return [view.supply.contract for view in focus.customer.contracts]

        actions: list[dict[str, Callable[[], object]]] = [
            {"Kundendaten …": lambda: partner.edit_partner(shell, focus.customer.partner)},
            {
                "Vertragsdaten …": lambda: contract.edit_contract(
                    shell, focus.view.supply, others()
                ),
                "Tarif und Geräte …": lambda: contract.edit_choice(shell, focus.view.supply),
            },
            {
                "Lieferstelle …": lambda: location.edit_location(shell, focus.view.supply.location),
                "Zählerdaten …": lambda: meters.edit_meter(shell, focus.view.supply),
            },
        ]
        self._cards = [
            card(
                title,
                shown,
                None,
                row(*(button(text, shell.guarded(run)) for text, run in own.items()), None),
            )
            for title, shown, own in zip(
                ("Kunde", "Vertrag", "Lieferstelle"), self._lists, actions, strict=True
            )
        ]
        holder = QWidget()
        layout = row(on=holder)
        for each in self._cards:
            layout.addWidget(each, 1)
        row(scrolling(holder), on=self).setContentsMargins(0, 8, 0, 0)

    def refresh(self) -> None:
        customer, view, today = self._focus.customer, self._focus.chosen, self._shell.office.today
        self._lists[0].show_facts(facts.partner_facts(customer.partner))
        for each in self._cards[1:]:
            each.setVisible(view is not None)
        if view:
            self._lists[1].show_facts(facts.contract_facts(view.supply, customer.rules, today))
            self._lists[2].show_facts(facts.site_facts(view.supply, today))


def _always(_: ContractView) -> bool:
    return True


def _never(_: ContractView) -> bool:
    return False


def _overdue(view: ContractView) -> object:
    return overdue(view.account)


def _mandates(shell: Shell, focus: Focus) -> Pane:
    return MandatesPane(shell, lambda: focus.customer, lambda: focus.view.supply.contract.id)


# A tab's title, its maker, and when it stands in the bar. The others are in the menu beside it.
TABS: dict[str, tuple[str, Callable[[Shell, Focus], Pane], Callable[[ContractView], object]]] = {
    "history": ("Verlauf", history, _always),
    "account": ("Konto", ledger, _always),
    "mandates": ("Mandate", _mandates, _always),
    "meters": ("Zähler", readings, _always),
    "curve": ("Lastgang", curve_pane, lambda view: any(m.load_curve for m in view.supply.meters)),
    "wallbox": ("Wallbox", WallboxPane, lambda view: view.account.standing(Kind.WALLBOX)),
    "documents": ("Dokumente", documents, _always),
    "master": ("Stammdaten", MasterData, _always),
    "holds": ("Angehalten", on_hold, lambda view: view.supply.holds),
    "sperrung": ("Sperrung", CasePane, _overdue),
    "agreements": ("Raten", plans_pane, lambda view: view.account.ratenplan or _overdue(view)),
    "securities": ("Sicherheit", SecuritiesPane, _never),
    "complaints": ("Beschwerden", complaints.complaints_pane, _never),
    "installations": ("Anlagen", installations.installations_pane, _never),
    "attachments": ("Anhänge", attachments.attachments_pane, _never),
    "privacy": ("Datenschutz", privacy_pane, _never),
    "trail": ("Protokoll", trail_pane, _never),
}
# These also work for a customer without a contract.
WITHOUT_CONTRACT = ("documents", "master", "attachments", "privacy", "trail")
