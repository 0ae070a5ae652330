"""The first start: the assistant that creates the real utility."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ewdesk.actions.operation.founding import create_utility
from ewdesk.actions.utility import settings
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import refuse_any
from ewdesk.domain.utility.terms import overruled
from ewdesk.domain.utility.utility import Letterhead, Utility, check_utility
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Choice, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.widgets import button, card, column, label, menu_button, row
from ewdesk.gui.metering.field import choose_tour
from ewdesk.gui.operation.databases import open_other, open_sample, open_server
from ewdesk.gui.operation.restore import restore_to
from ewdesk.gui.utility import utility


class Welcome(QWidget):
    database_wanted = Signal(str)

    def __init__(self, address: str, today: date, trouble: str = "") -> None:
        super().__init__()
        self.setWindowTitle("ewdesk")
        self._address, self._today = address, today
        wanted = self.database_wanted.emit
        tour_day = None if today == date.today() else today  # a tour may last past midnight
        ways = [
            ("Datenbank öffnen …", lambda: open_other(self, wanted)),
            ("Mit dem Server verbinden …", lambda: open_server(self, wanted)),
            ("Sicherung wiederherstellen …", lambda: restore_to(self, address, wanted)),
        ]
        offers = (
            (
                "Ihr Werk",
                "In zwei Schritten: Anschrift und Bank, dann Konditionen und Briefkopf.",
                button("Werk einrichten", self._set_up, primary=True),
            ),
            (
                "Erst einmal ausprobieren",
                "Ein erfundenes Werk mit einigen hundert Verträgen, in einer eigenen Datei.",
                button("Musterwerk öffnen", lambda: open_sample(self, today, wanted)),
            ),
            (
                "Schon eingerichtet",
                "Eine ewdesk-Datei, ein Server oder eine Sicherung, etwa vom früheren Rechner.",
                menu_button("Werk öffnen", ways),
            ),
            (
                "Zähler ablesen",
                "Eine Tourdatei aus dem Büro. Dafür braucht dieser Rechner keine Datenbank.",
                button("Tour öffnen …", lambda: choose_tour(self, tour_day)),
            ),
        )
        cards = (card(title, row(label(text), action, grow=0)) for title, text, action in offers)
        place = (
            label(trouble, "alarm")
            if trouble
            else label(f"Ihre Daten werden hier gespeichert: {address.rpartition('@')[2]}", "muted")
        )
        column(
            label("Willkommen bei ewdesk", "title"), *cards, place, None, on=self
        ).setContentsMargins(28, 22, 28, 22)
        self.resize(680, 480)

    def _set_up(self) -> None:
        blank = Utility()
        terms: list[Item] = [
            Choice("preset", "Vorlage", settings.preset_names()),
            Note(_describe_preset, role="muted"),
        ]
        steps = [
            Step(
                "Ihr Werk",
                utility.contact_fields(blank),
                utility.official_fields(blank),
                check=_check,
            ),
            Step("Konditionen und Briefkopf", terms, utility.letterhead_fields(Letterhead())),
        ]
        dialog = FormDialog(
            self, self._today, "Werk einrichten", steps, self._create, confirm="Werk anlegen"
        )
        dialog.succeeded.connect(lambda _: self.database_wanted.emit(self._address))
        dialog.open()

    def _create(self, values: Values) -> None:
        terms, fees = settings.preset(values["preset"])
        create_utility(
            self._address,
            utility.utility_from(values, Utility()),
            terms,
            fees,
            utility.letterhead_from(values),
        )


def _check(values: Values) -> None:
    refuse_any(check_utility(utility.utility_from(values, Utility())))


def _describe_preset(values: Values) -> str:
    terms, fees = settings.preset(values["preset"])
    charged = [f"{fee.kind.label} {german.euro(fee.amount)}" for fee in fees if fee.amount]
    return "\n\n".join(
        [
            f"{terms.abschlag.per_year} Abschläge im Jahr, fällig am {terms.abschlag.day}. des "
            "Monats. "
            f"Preisänderungen werden {terms.contract.price_notice} vorher angekündigt.",
            f"Gebühren: {'; '.join(charged) or 'keine'}.",
            *overruled(terms),
            "Abschläge, Zahlungsziel und Gebühren können Sie später unter Einstellungen ändern.",
        ]
    )
