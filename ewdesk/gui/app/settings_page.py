"""Einstellungen."""

from collections.abc import Callable
from functools import partial

from ewdesk.actions.letters.letterhead import letterhead, preview_letterhead, save_letterhead
from ewdesk.actions.utility import settings
from ewdesk.domain.base.users import Role
from ewdesk.gui.base.fields import Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.form_pane import FormPane
from ewdesk.gui.base.pane import LazyPane, Page, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.viewer import PdfPane
from ewdesk.gui.base.widgets import column, label, scrolling
from ewdesk.gui.letters.mail_account import mail_pane
from ewdesk.gui.letters.templates import texts_pane
from ewdesk.gui.operation.backups import BackupsPane
from ewdesk.gui.operation.check import check_pane
from ewdesk.gui.operation.database import DatabasePane
from ewdesk.gui.operation.privacy.erasure import ErasurePane, erased_pane
from ewdesk.gui.operation.privacy.trail import TrailPane
from ewdesk.gui.operation.takeover import TakeoverPane
from ewdesk.gui.operation.users import UsersPane
from ewdesk.gui.utility import mix, tables, terms, utility


def _utility(shell: Shell) -> Pane:
    office, shown = shell.office, shell.office.rules().utility
    columns = utility.contact_fields(shown), utility.official_fields(shown)
    return FormPane(
        shell,
        columns,
        lambda values: settings.save_utility(
            office, utility.utility_from(values, office.rules().utility)
        ),
    )


def _letterhead(shell: Shell) -> Pane:
    office, preview = shell.office, PdfPane()

    def draw(values: Values) -> str:
        preview.show_pdf(preview_letterhead(office, utility.letterhead_from(values)))
        return ""

    items = [*utility.letterhead_fields(letterhead(office)), Note(draw)]
    pane = FormPane(
        shell, [items], lambda values: save_letterhead(office, utility.letterhead_from(values))
    )
    pane.middle.addWidget(preview, 1)
    return pane


def terms_pane(shell: Shell, columns: list[list[Item]]) -> FormPane:
    office = shell.office
    pane = FormPane(
        shell,
        columns,
        lambda values: settings.save_terms(office, terms.terms_from(values, office.rules().terms)),
    )
    pane.form.fill(**terms.values_of(office.rules().terms, pane.form.fields))
    return pane


class _LegalNotes(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self.text = shell, label()
        holder = Pane()
        column(self.text, None, on=holder)
        column(scrolling(holder), on=self).setContentsMargins(0, 12, 0, 0)

    def refresh(self) -> None:
        chosen = self._shell.office.rules().terms
        name = settings.preset_names().get(chosen.preset, chosen.preset)
        self.text.setText(
            "\n\n".join(
                [
                    f"Ihre Konditionen beruhen auf der Vorlage „{name}“.",
                    *(
                        terms.legal_notes(chosen)
                        or ["ewdesk kennt darin keine Regel, der das Gesetz vorgeht."]
                    ),
                ]
            )
        )


def _dunning_terms(shell: Shell) -> Pane:
    return terms_pane(shell, terms.dunning_columns(shell.office.rules().terms))


_SECTIONS: dict[str, dict[str, tuple[str, Callable[[Shell], Pane]]]] = {
    "Werk": {
        "utility": ("Anschrift, Bank", _utility),
        "letterhead": ("Briefkopf", _letterhead),
        "letters": ("Brieftexte", texts_pane),
        "mail": ("E-Mail", mail_pane),
    },
    "Konditionen": {
        "billing": ("Abrechnung", lambda shell: terms_pane(shell, terms.billing_columns())),
        "contracts": ("Verträge", lambda shell: terms_pane(shell, terms.contract_columns())),
        "dunning": ("Mahnwesen", _dunning_terms),
        "securities": ("Sicherheiten", lambda shell: terms_pane(shell, terms.security_columns())),
        "fees": ("Gebühren", tables.fees),
        "law": ("Rechtslage", _LegalNotes),
    },
    "Jahreswerte": {
        "levies": ("Umlagen", tables.levies),
        "vat": ("Umsatzsteuer", lambda shell: tables.rates(shell, "vat", "Umsatzsteuer")),
        "base_rate": ("Basiszins", lambda shell: tables.rates(shell, "base_rate", "Basiszins")),
        "weights": ("Gewichtung", tables.weights),
        "mix": ("Strommix", mix.mixes),
    },
    "Betrieb": {
        "backups": ("Sicherungen", BackupsPane),
        "check": ("Prüfung", check_pane),
        "users": ("Benutzer", UsersPane),
        "database": ("Datenbank", DatabasePane),
        "takeover": ("Übernahme", TakeoverPane),
    },
    "Datenschutz": {
        "erasure": ("Löschlauf", ErasurePane),
        "erased": ("Gelöscht", erased_pane),
        "trail": ("Protokoll", TrailPane),
    },
}
_HIDDEN = {
    Role.COUNTER: {"Werk", "Konditionen", "Jahreswerte", "takeover"},
    Role.VIEWER: {"takeover"},
}


class SettingsPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell,
            "Einstellungen",
            "Sie gelten für alles Künftige. Ausgestellte Dokumente bleiben, wie sie sind.",
        )
        hidden = _HIDDEN.get(shell.office.role, set())
        for under, sections in _SECTIONS.items():
            for name, (title, make) in sections.items():
                if hidden.isdisjoint((under, name)):
                    self.add_tab(name, title, LazyPane(partial(make, shell)), under)
