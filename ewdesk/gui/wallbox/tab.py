"""A contract's Wallbox: its steps, its owner and its Einmalzahlung."""

from collections.abc import Callable
from datetime import date
from functools import partial

from ewdesk.actions.wallbox import sales
from ewdesk.actions.wallbox.sales import Sale
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.wallbox import Milestone
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, menu_button, say
from ewdesk.gui.customers import contract
from ewdesk.gui.wallbox import dialogs

# What, when, the details, and the step that a clerk can enter there.
Row = tuple[str, date | None, str, Milestone | None]


def _rows(sale: Sale) -> list[Row]:
    box, firm = sale.wallbox, sale.installer.full_name if sale.installer else ""
    details = {
        Milestone.LISTED: ", ".join(filter(None, (firm, box.listing))),
        Milestone.SURVEYED: box.survey_note,
        Milestone.ANNOUNCED: f"Lieferung am {german.day(box.delivery)}" if box.delivery else "",
        Milestone.COMMISSIONED: f"Seriennummer {box.serial}; {box.protocol}" if box.serial else "",
    }
    rows: list[Row] = [
        (text, box.done.get(step), details.get(step, ""), step)
        for step, text in Milestone.labels().items()
    ]
    rows.append(
        (
            "Lieferbeginn Strom",
            sale.choice.start,
            "Von hier an zählen die Monate der Einmalzahlung.",
            None,
        )
    )
    rows += [("Wartung", day, text, None) for day, text in box.log]
    ends = (
        ("Ende der Gewährleistung", box.warranty_end),
        ("Kauf rückabgewickelt", box.unwound),
        ("Wallbox zurückerhalten", box.returned),
    )
    return rows + [(text, day, "", None) for text, day in ends if day]


def _show_invoice(shell: Shell, sale: Sale) -> None:
    if not sale.wallbox.document_id:
        raise Refused(
            "Die Rechnung stammt aus dem alten System."
            if sale.wallbox.invoiced
            else "Die Rechnung kommt erst mit der Lieferung."
        )
    shell.show_document(sale.wallbox.document_id)


class WallboxPane(ListPane[Row]):
    def __init__(self, shell: Shell, focus: Focus) -> None:
        columns: list[Column[Row]] = [
            Column("Schritt", lambda row: row[0]),
            Column("Am", lambda row: german.day(row[1]) if row[1] else "offen"),
            Column("Angaben", lambda row: row[2], wide=True),
        ]
        super().__init__(
            shell,
            Table(
                "Wallbox",
                columns,
                "Zu diesem Vertrag ist keine Wallbox bestellt. Sie gehört zu einem eigenen Tarif.",
                lambda row: "" if row[1] else "warn",
            ),
        )
        self._focus, self._head = focus, label(role="heading")
        self._sale: Sale | None = None
        self.body.insertWidget(0, self._head)
        self._sell = self.add("Wallbox bestellen …", lambda: dialogs.order(shell, focus.view))
        self._next = self.add("Nächster Schritt …", lambda: self._enter(None))
        more: dict[str, Callable[[Shell, Sale], object]] = {
            "Rechnung öffnen": _show_invoice,
            "Lieferbeginn verschieben …": lambda _, sale: contract.move_start(
                shell, focus.view.supply, sale.choice
            ),
            "Einmalzahlung berechnen …": dialogs.invoice_payoff,
            "Auf die Einmalzahlung verzichten …": dialogs.waive,
            "Kauf rückabwickeln …": dialogs.cancel_sale,
            "Wallbox ist zurück": dialogs.record_return,
        }
        self._for_sale = [
            self.add_for_row(
                "Ändern …", lambda row: self._enter(row[3]), lambda row: row[3], default=True
            ),
            self.add("Was kostet ein Ausstieg? …", partial(self._act, dialogs.what_if)),
            self.add("Wartung …", partial(self._act, dialogs.log_maintenance)),
            menu_button(
                "Mehr",
                [(text, shell.guarded(partial(self._act, act))) for text, act in more.items()],
            ),
        ]
        self.buttons.addWidget(self._for_sale[-1])

    def refresh(self) -> None:
        sale = self._sale = next(
            iter(sales.sales(self.shell.office, self._focus.view.supply.contract.id)), None
        )
        self._sell.setVisible(sale is None or sale.wallbox.unwound is not None)
        self._next.setVisible(bool(sale and sale.wallbox.pending))
        for widget in self._for_sale:
            widget.setVisible(sale is not None)
        waiver = (
            f" · Verzicht auf die Einmalzahlung: {sale.wallbox.waiver}"
            if sale and sale.wallbox.waiver
            else ""
        )
        say(
            self._head,
            f"{sale.wallbox.offer.model}, bestellt am {german.day(sale.wallbox.sold)} · "
            f"Eigentümer: {sale.owner}{waiver}"
            if sale
            else "",
        )
        self.table.show_rows(_rows(sale) if sale else [])

    def _act(self, act: Callable[[Shell, Sale], object]) -> None:
        if self._sale:
            act(self.shell, self._sale)

    def _enter(self, step: Milestone | None) -> None:
        if self._sale and (step := step or self._sale.wallbox.pending):
            dialogs.STEPS[step](self.shell, self._sale)
