"""The dialogs for selling a Wallbox, for its steps, and for the Einmalzahlung."""

from collections.abc import Callable
from datetime import date

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.wallbox import delivery, einmalzahlung, sales
from ewdesk.actions.wallbox.sales import Sale
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.wallbox import Article, Milestone, schedule
from ewdesk.gui.base.chart import Chart
from ewdesk.gui.base.dialog import CLOSE, Step
from ewdesk.gui.base.fields import Choice, Code, Day, Flags, Memo, Text, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.customers.third_parties import installer_fields, installer_from

_LEAVING = (EndReason.EARLY, EndReason.MOVE, EndReason.PRICE_CHANGE, EndReason.WITHDRAWAL)


def sell(shell: Shell, view: ContractView) -> None:
    office, key = shell.office, view.supply.contract.id
    choice, offer = sales.offered(view.supply, office.rules(), office.today)
    articles = (Article(offer.model, offer.gross, is_model=True), *sales.catalogue(office).articles)
    models, extras = (
        {a: f"{a.name}, {german.euro(a.gross)}" for a in articles if a.is_model is kind}
        for kind in (True, False)
    )
    items: list[Item] = [
        Choice("model", "Modell", models),
        Flags("extras", "Zubehör", extras, when=lambda _: extras),
        Note(
            lambda v: (
                "Rechnung über "
                f"{german.euro(total(a.gross for a in (v['model'], *(v['extras'] or ()))))} brutto."
            )
        ),
        Note(
            f"Einmalzahlung bei vorzeitigem Ende: {german.euro(offer.einmalzahlung)}, ab dem "
            f"{german.day(choice.start)} je vollem Monat {german.euro(offer.less_per_month)} "
            "weniger.",
            role="muted",
        ),
    ]
    dialog = shell.ask(
        "Wallbox verkaufen",
        items,
        lambda v: sales.sell(office, key, v["model"], v["extras"] or ()),
        "Rechnung stellen",
        about(view.supply),
    )
    dialog.accepted.connect(lambda: shell.open_contract(key, "wallbox"))


def _installer(shell: Shell, sale: Sale) -> None:
    def save(values: Values) -> None:
        if not (firm := installer_from(shell, values)):
            raise Refused(Problem("Bitte einen Betrieb wählen.", "installer"))
        delivery.name_installer(shell.office, sale.wallbox.id, firm, values["listing"])

    items = [
        *installer_fields(shell, sale.wallbox.installer_id, lambda _: True, required=True),
        Text(
            "listing",
            "Eingetragen bei",
            sale.wallbox.listing,
            required=True,
            hint="Netzbetreiber und Nummer im Installateurverzeichnis",
        ),
    ]
    shell.ask("Elektriker des Kunden", items, save, about=sale.customer)


def _survey(shell: Shell, sale: Sale) -> None:
    box = sale.wallbox
    items = [
        Day("day", "Am", box.done.get(Milestone.SURVEYED, shell.office.today), required=True),
        Memo("note", "Ergebnis", box.survey_note),
    ]
    shell.ask(
        "Bestandsaufnahme",
        items,
        lambda v: delivery.record_survey(shell.office, box.id, v["day"], v["note"]),
        about=sale.customer,
    )


def _order(shell: Shell, sale: Sale) -> None:
    firm = sale.installer.full_name if sale.installer else "Der Elektriker"
    shell.confirm(
        "Elektriker beauftragen",
        f"{firm} erhält den Auftrag zur Montage, mit Name, Anschrift und Telefon des Kunden.",
        "Auftrag schreiben",
        lambda: delivery.order_installation(shell.office, sale.wallbox.id),
    )


def _announce(shell: Shell, sale: Sale) -> None:
    items = [Day("day", "Lieferung am", sale.wallbox.delivery, required=True)]
    shell.ask(
        "Liefertermin mitteilen",
        items,
        lambda v: delivery.announce_delivery(shell.office, sale.wallbox.id, v["day"]),
        "Brief schreiben",
        sale.customer,
    )


def _commission(shell: Shell, sale: Sale) -> None:
    box = sale.wallbox
    items: list[Item] = [
        Day("day", "Am", box.commissioned or shell.office.today, required=True),
        Code("serial", "Seriennummer", box.serial, required=True),
        Text("protocol", "Prüfprotokoll", box.protocol, required=True, hint="Nummer und Ergebnis"),
        Note(
            "Das unterschriebene Protokoll hängen Sie mit „Brief › Scan anhängen“ an.", role="muted"
        ),
    ]
    shell.ask(
        "Inbetriebnahme",
        items,
        lambda v: delivery.commission(shell.office, box.id, v["day"], v["serial"], v["protocol"]),
        "Eintragen",
        sale.customer,
    )


STEPS: dict[Milestone, Callable[[Shell, Sale], None]] = {
    Milestone.LISTED: _installer,
    Milestone.SURVEYED: _survey,
    Milestone.ORDERED: _order,
    Milestone.ANNOUNCED: _announce,
    Milestone.COMMISSIONED: _commission,
}


def log_maintenance(shell: Shell, sale: Sale) -> None:
    items = [
        Day("day", "Am", shell.office.today, required=True),
        Text("text", "Was wurde getan", required=True),
    ]
    shell.ask(
        "Wartung",
        items,
        lambda v: delivery.log_maintenance(shell.office, sale.wallbox.id, v["day"], v["text"]),
        "Eintragen",
        sale.customer,
    )


def what_if(shell: Shell, sale: Sale) -> None:
    steps = list(schedule(sale.wallbox.offer, sale.choice.start))
    chart = Chart("Einmalzahlung je Liefermonat")
    columns: list[Column[tuple[int, date, Money]]] = [
        Column("Liefermonat", lambda row: row[0], str),
        Column("Letzter Liefertag ab", lambda row: row[1], wide=True),
        money("Einmalzahlung", lambda row: row[2]),
    ]
    table = Table("Einmalzahlung", columns)
    table.show_rows(steps)
    table.setMinimumHeight(380)
    chart.setMinimumHeight(230)

    def answer(values: Values) -> str:
        owed, tax = einmalzahlung.what_if(
            shell.office, sale.wallbox.contract_id, values["last_day"], values["reason"]
        )
        place = min(owed.months, len(steps) - 1)
        chart.show_values([(str(month), amount) for month, _, amount in steps], place)
        table.selectRow(place)
        return (
            f"{german.euro(owed.gross)} nach "
            f"{german.count(owed.months, 'vollem Monat', 'vollen Monaten')} (netto "
            f"{german.euro(tax.net)}). {owed.remark}"
        ).strip()

    left: list[Item] = [
        Day("last_day", "Letzter Liefertag", shell.office.today),
        Choice("reason", "Grund", {reason: reason.label for reason in _LEAVING}),
        Note(answer, "last_day"),
        chart,
    ]
    shell.guide(
        "Was kostet ein Ausstieg?", [Step("", left, [table])], lambda _: None, CLOSE, sale.customer
    )


def invoice_payoff(shell: Shell, sale: Sale) -> None:
    shell.confirm(
        "Einmalzahlung berechnen",
        (
            "Der Kunde erhält eine eigene Rechnung mit dem Rechenweg. Sonst geschieht das mit "
            "der Schlussrechnung."
        ),
        "Rechnung stellen",
        lambda: einmalzahlung.invoice(shell.office, sale.wallbox.contract_id),
    )


def waive(shell: Shell, sale: Sale) -> None:
    items: list[Item] = [
        Text("reason", "Grund", required=True),
        Note("Ihre Rechnung wird storniert." if sale.wallbox.payoff_id else ""),
    ]
    shell.ask(
        "Auf die Einmalzahlung verzichten",
        items,
        lambda v: einmalzahlung.waive(shell.office, sale.wallbox.id, v["reason"]),
        "Verzichten",
        sale.customer,
    )


def cancel_sale(shell: Shell, sale: Sale) -> None:
    items: list[Item] = [
        Note(
            "Die Rechnung wird storniert, Gezahltes erstattet. Der Stromvertrag bleibt, wie er ist."
        ),
        Text("reason", "Grund", required=True, hint="steht im Brief an den Kunden"),
    ]
    shell.ask(
        "Kauf rückabwickeln",
        items,
        lambda v: einmalzahlung.cancel_sale(shell.office, sale.wallbox.id, v["reason"]),
        "Rückabwickeln",
        sale.customer,
    )


def record_return(shell: Shell, sale: Sale) -> None:
    shell.do(lambda: delivery.record_return(shell.office, sale.wallbox.id))
