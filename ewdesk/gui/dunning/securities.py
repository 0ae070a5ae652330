"""A contract's Vorauszahlung or Sicherheit."""

from ewdesk.actions.dunning import securities
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.customers.entries import MEANS, Ledger
from ewdesk.domain.dunning.securities import Security, SecurityForm
from ewdesk.gui.base.fields import Amount, Choice, Memo
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.base.widgets import label, say

_SECOND_CHOICE = (
    "In der Grundversorgung dürfen Sie eine Sicherheit nur verlangen, wenn der Kunde nicht "
    "vorauszahlen will oder kann (§ 15 Abs. 1 StromGVV)."
)


class SecuritiesPane(ListPane[Security]):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        columns: list[Column[Security]] = [
            Column("Art", lambda security: security.form.label),
            Column("Ab", lambda security: security.start),
            money("Verlangt", lambda security: security.amount or None),
            money("Verwahrt", lambda security: None if security.ended else security.held or None),
            Column("Beendet", lambda security: security.ended),
            Column("Gründe", lambda security: security.reason, wide=True),
        ]
        super().__init__(
            shell,
            Table(
                "Sicherheiten",
                columns,
                "Keine Vorauszahlung und keine Sicherheit.",
                lambda s: "muted" if s.ended else "",
                wrap=True,
            ),
        )
        self._focus, self._advice = focus, label(role="info")
        self.body.insertWidget(0, self._advice)
        self.add("Verlangen …", self._demand)
        self.add_for_row("Brief öffnen", lambda s: shell.show_document(s.document_id), default=True)
        self.add_for_row(
            "Entgegennehmen …",
            self._receive,
            lambda s: not s.ended and s.form in (SecurityForm.CASH, SecurityForm.GUARANTEE),
        )
        self.add_for_row(
            "Verwertung androhen",
            lambda s: shell.do(lambda: securities.threaten(shell.office, s.id)),
            lambda s: not s.ended and s.held,
        )
        self.add_for_row("Verwerten …", self._draw, lambda s: not s.ended and s.held)
        self.add_for_row("Beenden …", self._release, lambda s: not s.ended)

    def refresh(self) -> None:
        self._found = found = securities.suggest(
            self.shell.office, self._focus.view.supply.contract.id
        )
        advise = found.grounds and all(security.ended for security in found.securities)
        say(
            self._advice,
            f"Eine Vorauszahlung kommt in Frage: {'; '.join(found.grounds)}." if advise else "",
        )
        self.table.show_rows(found.securities)

    def _demand(self) -> None:
        supply = self._focus.view.supply
        found = self._found
        terms = self._focus.customer.rules.terms
        agreed = {
            SecurityForm.CASH: terms.sicherheit.offered,
            SecurityForm.GUARANTEE: terms.sicherheit.guarantee,
        }
        items: list[Item] = [
            Choice("form", "Art", SecurityForm.labels()),
            Amount(
                "monthly",
                "Im Monat",
                found.monthly,
                required=True,
                when=lambda v: v["form"] is SecurityForm.VORAUSZAHLUNG,
            ),
            Amount(
                "amount",
                "Betrag",
                found.monthly * terms.sicherheit.months,
                required=True,
                when=lambda v: v["form"] in agreed,
            ),
            Memo(
                "reason",
                "Gründe",
                "; ".join(found.grounds) + "." * bool(found.grounds),
                required=True,
                hint="stehen im Brief an den Kunden",
            ),
            Note(
                "" if found.grounds else "Keiner der Gründe aus Ihren Konditionen liegt vor.",
                role="banner",
            ),
            Note(lambda v: _SECOND_CHOICE if v["form"] in agreed else "", role="muted"),
            Note(
                lambda v: (
                    ""
                    if agreed.get(v["form"], True)
                    else "Ihre Konditionen sehen diese Art nicht vor."
                ),
                role="banner",
            ),
        ]
        self.shell.ask(
            "Vorauszahlung oder Sicherheit verlangen",
            items,
            lambda v: securities.demand(
                self.shell.office,
                supply.contract.id,
                v["form"],
                v["monthly"] or v["amount"] or ZERO,
                v["reason"],
            ),
            "Brief schreiben",
            about(supply),
        )

    def _receive(self, security: Security) -> None:
        items: list[Item] = [
            Amount(
                "amount",
                "Betrag",
                max(security.amount - security.held, ZERO) or None,
                required=True,
            ),
            Choice(
                "means",
                "Zahlart",
                {
                    **{key: text for key, text in MEANS.items() if key is not Ledger.BANK},
                    None: "überwiesen, steht als Guthaben im Konto",
                },
                Ledger.CASH,
                when=lambda _: security.form is SecurityForm.CASH,
            ),
        ]
        self.shell.ask(
            f"{security.form.label} entgegennehmen",
            items,
            lambda v: securities.receive(self.shell.office, security.id, v["amount"], v["means"]),
            "Buchen",
            about(self._focus.view.supply),
        )

    def _draw(self, security: Security) -> None:
        most = securities.drawable(self.shell.office, security.id)
        items: list[Item] = [
            Amount("amount", "Betrag", most, required=True),
            Note(
                "Fordern Sie den Betrag bei der Bank an. Er wird mit dem Kontoauszug gebucht."
                if security.form is SecurityForm.GUARANTEE
                else ""
            ),
        ]
        self.shell.ask(
            f"{security.form.label} verwerten",
            items,
            lambda v: securities.draw(self.shell.office, security.id, v["amount"]),
            "Verwerten",
            about(self._focus.view.supply),
        )

    def _release(self, security: Security) -> None:
        text = "Der Kunde erhält einen Brief."
        if security.form is SecurityForm.CASH:
            earned = security.interest_until(
                self.shell.office.today, self._focus.customer.rules.rates.base_rate
            )
            text += (
                f" {german.euro(security.held)} und {german.euro(earned)} Zinsen werden ihm "
                "gutgeschrieben."
            )
        self.shell.confirm(
            f"{security.form.label} beenden",
            text,
            "Beenden",
            lambda: securities.release(self.shell.office, security.id),
        )
