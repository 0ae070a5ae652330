"""A contract's holds: listing, placing and lifting them."""

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.customers import holds
from ewdesk.actions.dunning.sperrung import open_case
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.customers.holds import STOPS, WHOLE_CONTRACT, Activity, Ground, Hold
from ewdesk.gui.base.choices import claim_choices
from ewdesk.gui.base.fields import Amount, Choice, Day, Flags, Text, Values
from ewdesk.gui.base.focus import Focus, about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

_GOES_ON = "Es läuft eine Sperrung. Ohne den Haken bei „Sperrung“ geht sie weiter."


def place_hold(shell: Shell, view: ContractView) -> None:
    today, account = shell.office.today, view.account
    claims = account.claims()
    targets = claim_choices(account, "den ganzen Vertrag")
    cutting = open_case(shell.office, view.supply.contract.id)

    def save(values: Values) -> None:
        hold = Hold(
            contract_id=view.supply.contract.id,
            ground=values["ground"],
            stops=values["stops"],
            amount=values["amount"],
            note=values["note"],
            start=today,
            end=values["end"],
        )
        holds.place_hold(shell.office, hold, values["claim"])

    items: list[Item] = [
        Choice("ground", "Grund", Ground.labels(), Ground.OTHER),
        Choice(
            "claim",
            "Gilt für",
            targets,
            when=lambda v: claims and v["ground"] not in WHOLE_CONTRACT,
        ),
        Amount("amount", "Teilbetrag", hint="leer: alles", when=lambda v: v["claim"] is not None),
        Flags("stops", "Angehalten wird", Activity.labels(), [Activity.BILLING]),
        Day("end", "Bis", add_months(today, 1), required=True),
        Text("note", "Notiz"),
        Note(
            lambda v: _GOES_ON if cutting and Activity.SPERRUNG not in (v["stops"] or ()) else "",
            role="banner",
        ),
    ]
    dialog = shell.ask("Anhalten", items, save, "Anhalten", about(view.supply))

    dialog.form.follow("ground", lambda ground: {"stops": STOPS[ground]})


def lift_hold(shell: Shell, hold: Hold) -> None:
    shell.confirm(
        "Anhalten aufheben",
        f"{hold}: vorzeitig aufheben?",
        "Aufheben",
        lambda: holds.lift_hold(shell.office, hold),
    )


def holds_pane(shell: Shell, focus: Focus) -> Pane:
    def active(hold: Hold) -> bool:
        return hold.holds_on(shell.office.today)

    def scope(hold: Hold) -> str:
        claim = focus.view.account.entries.get(hold.entry_id or 0)
        part = f", davon {german.euro(hold.amount)}" if hold.amount else ""
        return claim.text + part if claim else "den Vertrag"

    columns: list[Column[Hold]] = [
        Column("Grund", lambda hold: hold.ground.label),
        Column("Angehalten", lambda hold: ", ".join(activity.label for activity in hold.stops)),
        Column("Gilt für", scope),
        Column("Seit", lambda hold: hold.start),
        Column("Bis", lambda hold: "aufgehoben" if hold.lifted else german.day(hold.end)),
        Column("Von", lambda hold: hold.author),
        Column("Notiz", lambda hold: hold.note, wide=True),
    ]
    table = Table(
        "Angehalten",
        columns,
        "Nichts ist angehalten.",
        lambda hold: "" if active(hold) else "muted",
    )
    pane = ListPane(shell, table, lambda: focus.view.supply.holds[::-1])
    pane.add("Anhalten …", lambda: place_hold(shell, focus.view))
    pane.add_for_row("Aufheben …", lambda hold: lift_hold(shell, hold), active)
    return pane
