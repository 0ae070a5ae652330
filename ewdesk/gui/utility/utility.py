"""The fields for the utility's own data and its letterhead."""

from msgspec.structs import replace
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from ewdesk.actions.letters.letterhead import read_logo
from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.utility.utility import STATES, Letterhead, Utility
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Choice, Code, Field, Flag, Listener, Text, Values, picked
from ewdesk.gui.base.form import Item, Note, Pair
from ewdesk.gui.base.shell import show_error
from ewdesk.gui.base.widgets import button, label, row
from ewdesk.gui.utility.operators import operator_fields, operators_from

COLOURS = {
    "#14587a": "Petrol",
    "#1d4f9c": "Blau",
    "#20693c": "Grün",
    "#a3271f": "Rot",
    "#a85400": "Orange",
    "#3a4149": "Anthrazit",
    "": "Eigener Farbwert",
}


class Logo(Field):
    def build(self, changed: Listener, left: Listener) -> QWidget:
        self._picture, self._changed, holder = label(role="muted"), changed, QWidget()
        row(
            self._picture,
            button("Bild wählen …", self._choose),
            button("Entfernen", lambda: self._take(b"")),
            on=holder,
            grow=0,
        )
        return holder

    def read(self) -> bytes:
        return self._data

    def write(self, value: bytes) -> None:
        self._data, pixmap = value, QPixmap()
        if value and pixmap.loadFromData(value):
            pixmap.setDevicePixelRatio(max(pixmap.height() / 56, pixmap.width() / 140))
            self._picture.setPixmap(pixmap)
        else:
            self._picture.setText("kein Logo")

    def _take(self, data: bytes) -> None:
        self.write(data)
        self._changed()

    def _choose(self) -> None:
        if path := files.ask_open(self._picture, "Logo wählen", "Bilder (*.png *.jpg *.jpeg)"):
            try:
                self._take(read_logo(path))
            except Refused as refusal:
                show_error(self._picture.window(), refusal)


def contact_fields(utility: Utility) -> list[Item]:
    def bavarian(values: Values) -> bool:
        return bool(values["state"] == "BY")

    return [
        Text("name", "Name des Werks", utility.name, required=True),
        Text("street", "Straße, Nr.", utility.street, required=True),
        Pair(
            "PLZ, Ort",
            Text(
                "postcode",
                "Postleitzahl",
                utility.postcode,
                required=True,
                check=identifiers.postcode_fault,
                width=70,
            ),
            Text("city", "Ort", utility.city, required=True),
        ),
        Choice("state", "Bundesland", STATES, utility.state),
        Flag(
            "assumption_day",
            "Mariä Himmelfahrt ist am Ort Feiertag",
            utility.assumption_day,
            when=bavarian,
        ),
        Flag(
            "augsburg",
            "Das Augsburger Friedensfest ist am Ort Feiertag",
            utility.augsburg,
            when=bavarian,
        ),
        Text("phone", "Telefon", utility.phone, required=True),
        Text("email", "E-Mail", utility.email, required=True, check=identifiers.email_fault),
        Text("website", "Internet", utility.website),
        Text("opening_hours", "Öffnungszeiten", utility.opening_hours),
    ]


def bank_name(values: Values) -> str:
    if doubt := identifiers.account_doubt(values["iban"]):
        raise Refused(doubt)
    known = ", ".join(filter(None, identifiers.bank_of(values["iban"])))
    return known or "Die Prüfziffer stimmt, aber die Bank steht nicht im Verzeichnis."


def official_fields(utility: Utility) -> list[Item]:
    return [
        Text(
            "register",
            "Registergericht",
            utility.register,
            required=True,
            hint="Amtsgericht … HRB …",
        ),
        Text("management", "Geschäftsführung", utility.management),
        Code(
            "vat_id",
            "USt-IdNr.",
            utility.vat_id,
            check=identifiers.vat_id_fault,
            hint="sie oder die Steuernummer ist nötig",
        ),
        Text("tax_number", "oder Steuernummer", utility.tax_number),
        Code(
            "iban", "IBAN", german.iban(utility.iban), required=True, check=identifiers.iban_fault
        ),
        Note(bank_name, "iban"),
        Text(
            "account_holder", "Kontoinhaber", utility.account_holder, hint="laut Bank, falls anders"
        ),
        Code(
            "creditor_id",
            "Gläubiger-ID",
            utility.creditor_id,
            check=identifiers.creditor_id_fault,
            hint="für Lastschriften",
        ),
        Code(
            "market_code",
            "Eigene Codenummer",
            utility.market_code,
            check=identifiers.market_code_fault,
        ),
        *operator_fields(utility.grid_operator, utility.metering_operator),
        Text(
            "grid_subsidy_url",
            "Netzentgelte 2026",
            utility.grid_subsidy_url,
            hint="Internetseite des Netzbetreibers",
        ),
    ]


def utility_from(values: Values, utility: Utility) -> Utility:
    given = {key: value for key, value in picked(values, Utility).items() if value is not None}
    return replace(utility, **given, **operators_from(values))


def letterhead_fields(letterhead: Letterhead) -> list[Item]:
    return [
        Logo("logo", "Logo", letterhead.logo),
        Choice(
            "shade", "Hausfarbe", COLOURS, letterhead.colour if letterhead.colour in COLOURS else ""
        ),
        Text(
            "colour",
            "Farbwert",
            letterhead.colour,
            required=True,
            width=130,
            when=lambda values: not values["shade"],
        ),
        Text("slogan", "Zeile unter dem Namen", letterhead.slogan),
        Note(
            "Anschrift, Register, Steuernummer und Bank setzt ewdesk selbst in die Fußzeile.",
            role="muted",
        ),
    ]


def letterhead_from(values: Values) -> Letterhead:
    return Letterhead(
        logo=values["logo"],
        colour=values["shade"] or values["colour"] or "",
        slogan=values["slogan"],
    )
