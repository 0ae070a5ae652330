"""Billing a single contract, and its latest bill."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.base.runs import Proposal, Remark
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.contracts import changes
from ewdesk.actions.customers.account import balance_text
from ewdesk.actions.operation.undo.taking_back import Target
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.gui.base.fields import Day, Flag, Values
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.remedies import Obstacles, go_to_remedy
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.undo import take_back
from ewdesk.gui.metering.meters import enter_reading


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
        reasons = [note.problem.reason for note in outcome.notes]
        obstacles.show_obstacles([one for held in outcome.held for one in held.one_by_one()])
        if outcome.held:
            return ""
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
        if not seen and not draft(values):
            raise Refused("Bitte beheben Sie zuerst, was der Rechnung im Weg steht.")
        if not (outcome := run(values).issue(office, seen)).rows:
            reasons = (held.problem.reason for held in outcome.held)
            raise Refused(*reasons, "Es wurde keine Rechnung gestellt.")
        shell.finish()
        return outcome.documents

    def preview() -> None:
        shell.preview("Entwurf", run(dialog.form.values()).render(office, contract.id))

    def remedy(held: Remark) -> None:
        days = {"opening": contract.billed_until, "reading": dialog.form.current()["until"]}
        if held.problem.field not in days:
            dialog.reject()
            go_to_remedy(shell, held)
            return
        reading = enter_reading(shell, changes.supply_of(office, contract.id))
        reading.form.fill(day=days[held.problem.field])
        reading.succeeded.connect(lambda _: dialog.form.update())

    obstacles = Obstacles(remedy)
    items: list[Item] = [
        Day(
            "until", "Abrechnen bis", min(contract.next_regular_end(), office.today), required=True
        ),
        Flag("estimate", "Fehlenden Stand schätzen"),
        Note(draft, "until"),
        obstacles,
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
