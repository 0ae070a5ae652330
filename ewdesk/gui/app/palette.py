"""The commands that the search box finds: what the page on view offers, and the places to go."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec import Struct
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from ewdesk.domain.base import german
from ewdesk.gui.app.handbook import CHAPTERS, sections_about, show_handbook
from ewdesk.gui.app.pages import PAGES
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import Action

SHORTEST, MOST_COMMANDS, MOST_SECTIONS = 3, 5, 2
# The jobs of each page, by the tab on which they are done. "new" is its button for that.
JOBS = {
    "customers/new": "Neuer Kunde, Neukunde, Einzug oder Wechsel",
    "customers/orders": "Aufträge bestätigen",
    "tariffs/quotes": "Tarifvergleich, Preisblatt",
    "wallbox/sales": "Wallboxen",
    "wallbox/payoffs": "Offene Einmalzahlungen",
    "customers/complaints": "Beschwerden",
    "customers/market": "An- und Abmeldungen",
    "tariffs/amendments": "Preisänderung, neue Bedingungen",
    "tariffs/grid_fees": "Netzentgelte nachberechnen",
    "customers/merge": "Serienbrief",
    "readings/entry": "Zählerstände schnell erfassen",
    "readings/doubts": "Auffällige Stände",
    "readings/campaign": "Ablesekampagne",
    "readings/letters": "Ablesekarten",
    "readings/tours": "Touren",
    "readings/calibration": "Eichfrist",
    "readings/tests": "Befundprüfungen",
    "billing/run": "Abrechnungslauf, Jahresrechnungen, Jahresabrechnung",
    "billing/runs": "Abrechnungslauf stornieren",
    "payments/debit": "Lastschriftlauf",
    "payments/clearing": "Kontoauszug einlesen und klären",
    "payments/refund": "Guthaben erstatten",
    "payments/till": "Kassenabschluss, Quittungen",
    "billing/advice": "Abschläge prüfen",
    "dunning/run": "Mahnlauf",
    "dunning/arrears": "Rückstände",
    "dunning/cases": "Sperrungen",
    "dunning/plans": "Ratenpläne, Abwendungsvereinbarungen",
    "outbox/post": "Briefe drucken",
    "outbox/batches": "Druckstapel, Nachdruck",
    "outbox/orders": "Aufträge an den Netzbetreiber",
    "outbox/archive": "Archiv, interne Belege",
    "outbox/mail": "E-Mails senden",
    "tariffs/new": "Neuer Tarif",
    "tariffs/list": "Preise",
    "readings/curves": "MSCONS und Lastgänge einlesen",
    "readings/prices": "Börsenpreise",
    "billing/information": "Abrechnungsinformation",
    "bookkeeping/datev": "DATEV-Export, Betriebsprüfung",
    "bookkeeping/open": "Offene Posten",
    "bookkeeping/vat": "Umsatzsteuer je Monat",
    "bookkeeping/sales": "Absatz und Erlöse",
    "bookkeeping/dues": "Stromsteuer anmelden",
    "bookkeeping/abgrenzung": "Abgrenzung zum Jahresabschluss",
    "settings/erasure": "Löschlauf",
    "settings/trail": "Protokoll",
    "settings/backups": "Sicherung anlegen oder wiederherstellen",
    "settings/check": "Datenbank prüfen",
    "settings/users": "Benutzer",
    "settings/takeover": "Übernahme aus dem alten System",
    "settings/letterhead": "Briefkopf, Logo",
    "settings/mail": "E-Mail einrichten",
    "settings/base_rate": "Basiszins",
    "settings/letters": "Brieftexte, AGB",
    "settings/fees": "Gebühren",
    "settings/levies": "Umlagen",
    "settings/mix": "Strommix",
}


class Command(Struct, frozen=True):
    text: str
    where: str
    run: Action
    kind: str = "Befehl"


def _turn(tabs: QTabWidget, index: int) -> None:
    tabs.setCurrentIndex(index)
    tabs.setFocus()


def _on_view(page: QWidget) -> Iterator[Command]:
    for button in page.findChildren(QPushButton):
        if not (button.isVisible() and button.isEnabled()):
            continue
        if menu := button.menu():
            entries = (entry for entry in menu.actions() if entry.isVisible() and entry.text())
            yield from (Command(entry.text(), button.text(), entry.trigger) for entry in entries)
        else:
            yield Command(button.text(), "auf dieser Seite", button.click)
    for tabs in page.findChildren(QTabWidget):
        for index in range(tabs.count()):
            if tabs.isVisible() and tabs.isTabVisible(index):
                yield Command(tabs.tabText(index), "Reiter", partial(_turn, tabs, index))


def commands(shell: Shell, page: QWidget, offered: Sequence[str], text: str) -> list[Command]:
    """The commands that hold every word, first the ones that begin so; then the handbook."""
    words = german.folded(text).split()
    if len("".join(words)) < SHORTEST:
        return []
    found = [
        *_on_view(page),
        Command("Hilfe, Handbuch", "F1", shell.help_wanted.emit),
        *(Command(PAGES[name], "Seite", partial(shell.go, name)) for name in offered),
        *(
            Command(job, PAGES[name], partial(shell.go, place))
            for place, job in JOBS.items()
            if (name := place.partition("/")[0]) in offered
        ),
    ]
    fitting = (c for c in found if all(word in german.folded(c.text) for word in words))
    best = sorted(fitting, key=lambda command: not german.folded(command.text).startswith(words[0]))
    read = (
        Command(
            s.heading,
            CHAPTERS[s.chapter],
            partial(show_handbook, shell.top, s.chapter, s.heading),
            "Handbuch",
        )
        for s in sections_about(text)[:MOST_SECTIONS]
    )
    return [*best[:MOST_COMMANDS], *read]
