"""The dialogs for selling a Wallbox, for its steps, and for the Einmalzahlung."""

from collections.abc import Callable
from datetime import date

from ewdesk.actions.app.overview import ContractView, contract_view
from ewdesk.actions.wallbox import delivery, einmalzahlung, sales
from ewdesk.actions.wallbox.sales import Sale
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.wallbox import Article, Milestone, schedule
from ewdesk.gui.base.chart import Chart
from ewdesk.gui.base.dialog import CLOSE, Step
from ewdesk.gui.base.fields import Choice, Code, Day, Flag, Flags, Memo, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money
from ewdesk.gui.customers.contract import change_tariff
from ewdesk.gui.customers.third_parties import installer_fields, installer_from

_LEAVING = (EndReason.EARLY, EndReason.MOVE, EndReason.PRICE_CHANGE, EndReason.WITHDRAWAL)


def order(shell: Shell, view: ContractView) -> None:
    office, supply = shell.office, view.supply
    choice, offer = sales.offered(supply, office.rules(), office.today)
    shell.confirm(
        "Wallbox bestellen",
        f"{offer.model} für {german.euro(offer.gross)}; die Rechnung kommt mit der Lieferung. "
        f"Einmalzahlung bei vorzeitigem Ende: {german.euro(offer.einmalzahlung)}, ab dem "
        f"{german.day(choice.start)} je vollem Monat {german.euro(offer.less_per_month)} weniger.",
        "Bestellen",
        lambda: sales.order(office, supply.contract.id),
    )


def _deliver(shell: Shell, sale: Sale) -> None:
    office, box = shell.office, sale.wallbox
    ordered = Article(box.offer.model, box.offer.gross, is_model=True)
    articles = (ordered, *sales.catalogue(office).articles)
    models, extras = (
        {a: f"{a.name}, {german.euro(a.gross)}" for a in articles if a.is_model is kind}
        for kind in (True, False)
    )

    def invoiced(values: Values) -> str:
        if box.invoiced:
            return "Die Rechnung ist schon gestellt."
        gross = total(a.gross for a in (values["model"], *(values["extras"] or ())))
        return f"Rechnung über {german.euro(gross)} brutto."

    items: list[Item] = [
        Day("day", "Geliefert am", box.received or office.today, required=True),
        Choice("model", "Modell", models, when=lambda _: not box.invoiced),
        Flags("extras", "Zubehör", extras, when=lambda _: extras and not box.invoiced),
        Note(invoiced),
    ]
    shell.ask(
        Milestone.DELIVERED.label,
        items,
        lambda v: delivery.deliver(office, box.id, v["day"], v["model"], v["extras"] or ()),
        "Eintragen" if box.invoiced else "Rechnung stellen",
        sale.customer,
    )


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
            "Das unterschriebene Protokoll hängen Sie mit dem Anliegen „Scan anhängen“ an.",
            role="muted",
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
    Milestone.DELIVERED: _deliver,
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
        Note("Eine Rechnung wird storniert, Gezahltes erstattet. Der Stromvertrag läuft weiter."),
        Text("reason", "Grund", required=True, hint="steht im Brief an den Kunden"),
        Flag("change", "Danach in einen Tarif ohne Wallbox wechseln", value=True),
    ]

    def offer_tariff() -> None:
        view = contract_view(shell.office, sale.wallbox.contract_id)
        if dialog.form.current()["change"] and not view.supply.contract.last_day:
            change_tariff(shell, view, without_wallbox=True)

    dialog = shell.ask(
        "Kauf rückabwickeln",
        items,
        lambda v: einmalzahlung.cancel_sale(shell.office, sale.wallbox.id, v["reason"]),
        "Rückabwickeln",
        sale.customer,
    )
    dialog.accepted.connect(offer_tariff)


def record_return(shell: Shell, sale: Sale) -> None:
    shell.do(lambda: delivery.record_return(shell.office, sale.wallbox.id))
