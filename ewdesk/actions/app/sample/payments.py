"""The sample's customers pay what falls due, most of them, and credit is paid out."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT, Story
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.allocation import Incoming, receive
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.store.customers import accounts

# The month from which a payer of that kind pays nothing more.
STOPS_PAYING = {"behind": PRESENT - 1, "stopped": PRESENT - 4}
# Their latest Abschlag is left to the statement and the counter.
SHOWN_PAYERS = ("cash", "card", "nameless", "mistyped", "jobcenter")
# Only the first contracts are in the debit run, which keeps a large sample quick.
IN_DEBIT_RUN = 300


def pay(scene: Scene) -> None:
    """Catch an account up just before its bill or first Mahnung, and every one today."""
    stories = scene.enrolled() if scene.is_present else scene.to_bill()
    if scene.month == STOPS_PAYING["stopped"]:
        stopping = (story for story in scene.enrolled() if story.case.payer == "stopped")
        stories = [*stories, *(story for story in stopping if story not in stories)]
    for part in scene.in_batches(stories):
        with scene.office.transaction("Zahlungen gebucht") as books:
            loaded = current_accounts(books, [story.contract.id for story in part])
            collected: dict[Mandate, date] = {}
            for story in part:
                supply, account = loaded[story.contract.id]
                _pay_out(account)
                last = _pay_claims(scene, story, account)
                if last and story.is_debited and (mandate := supply.mandate):
                    known = collected.get(mandate, mandate.last_collection)
                    collected[mandate] = max(last, known or last)
            accounts.post(books, (account for _, account in loaded.values()))
            books.save_all((m, replace(m, last_collection=day)) for m, day in collected.items())


def _pay_out(account: Account) -> None:
    today = account.today
    for credit in account.credits():
        if credit.kind is Kind.PAYOUT and credit.due <= today:
            account.today = credit.due
            amount = -account.open[credit.id]
            refund = account.book(Kind.REFUND, amount, Ledger.BANK, "Guthaben ausgezahlt")
            account.allocate(credit, refund)
    account.today = today


def _pay_claims(scene: Scene, story: Story, account: Account) -> date | None:
    """Pay each claim on its due day, so that none looks late. Returns the last such day."""
    today, payer, last = account.today, story.case.payer, None
    until = min(today, scene.timeline.eve(STOPS_PAYING.get(payer, PRESENT + 1)))
    text = "Lastschrift" if story.is_debited else "Überweisung"
    due = [claim for claim in account.claims() if claim.due <= until]
    shown = payer in SHOWN_PAYERS or (story.is_debited and story.contract.id <= IN_DEBIT_RUN)
    latest = scene.abschlag_day if scene.is_present and shown else None
    for claim in due:
        if claim.kind is Kind.ABSCHLAG and claim.due == latest:
            story.unpaid = account.open[claim.id]
        elif amount := account.open[claim.id]:
            if payer == "ahead" and scene.is_present and claim is due[-1]:
                amount += claim.amount
            account.today = last = claim.due
            named = {account.contract_id: [claim.id]}
            receive(
                [account],
                Incoming(amount=amount, ledger=Ledger.BANK, text=text, day=last, named=named),
            )
    account.today = today
    return last
