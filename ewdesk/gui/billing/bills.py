"""Billing a single contract, and its latest bill."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.customers.account import balance_text
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.gui.base.fields import Day, Flag, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.undo import take_back


def bill_now(shell: Shell, view: ContractView) -> None:
    office, contract = shell.office, view.supply.contract
    seen: list[Proposal[Invoice]] = []

    def run(values: Values) -> BillRun:
        return BillRun(
            until=values["until"], contract_ids=[contract.id], estimate=values["estimate"]
        )

    def draft(values: Values) -> str:
        seen.clear()
        outcome = run(values).draft(office)
        reasons = [held.problem.reason for held in (*outcome.held, *outcome.notes)]
        if not outcome.rows:
            done = f"Bis zum {german.day(contract.billed_until)} ist alles abgerechnet."
            raise Refused(*reasons or [done])
        seen.extend(outcome.rows)
        bill, wait = seen[0].figures, seen[0].wait
        lines = [
            f"{bill.kind.label} vom {german.period(bill.start, bill.end)}: "
            f"{german.kwh(bill.kwh)}, {german.euro(bill.gross)}.",
            f"Nach Abzug der Zahlungen: {balance_text(bill.balance)}.",
        ]
        return "\n".join([*lines, *([wait.reason] if wait else []), *reasons, *outcome.warnings])

    def issue(values: Values) -> object:
        if not seen:
            draft(values)
        if not (outcome := run(values).issue(office, seen)).rows:
            reasons = (held.problem.reason for held in outcome.held)
            raise Refused(*reasons, "Es wurde keine Rechnung gestellt.")
        shell.finish()
        return outcome.documents

    def preview() -> None:
        shell.preview("Entwurf", run(dialog.form.values()).render(office, contract.id))

    items: list[Item] = [
        Day(
            "until", "Abrechnen bis", min(contract.next_regular_end(), office.today), required=True
        ),
        Flag("estimate", "Fehlenden Stand schätzen"),
        Note(draft, "until"),
    ]
    dialog = shell.ask("Abrechnen", items, issue, "Rechnung stellen", about(view.supply))
    dialog.add_button("PDF ansehen", shell.guarded(preview))
    dialog.succeeded.connect(shell.show_documents)


def _latest_bill(view: ContractView) -> Invoice:
    if not view.supply.bills:
        raise Refused("Zu diesem Vertrag gibt es noch keine gültige Rechnung.")
    return view.supply.bills[-1]


def open_latest_bill(shell: Shell, view: ContractView) -> None:
    shell.show_document(_latest_bill(view).id)


def cancel_bill(shell: Shell, view: ContractView) -> None:
    bill = _latest_bill(view)
    period = german.period(bill.start, bill.end)
    about = f"Rechnung {bill.number} über {german.euro(bill.gross)} für die Zeit vom {period}"
    take_back(shell, Target(document_id=bill.id), about)
