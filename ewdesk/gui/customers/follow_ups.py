"""A clerk's own reminder."""

from ewdesk.actions.customers import follow_ups
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.customers.follow_ups import FollowUp
from ewdesk.domain.customers.partners import Partner
from ewdesk.gui.base.fields import Day, Text, Values
from ewdesk.gui.base.shell import Shell

USUAL_DAYS = 7


def add_follow_up(shell: Shell, partner: Partner | None) -> None:
    def save(values: Values) -> str:
        key = partner.id if partner else None
        follow_up = FollowUp(partner_id=key, due=values["due"], note=values["note"])
        follow_ups.add_follow_up(shell.office, follow_up)
        return f"Die Wiedervorlage zum {german.day(follow_up.due)} steht unter „Heute“."

    items = [
        Text("note", "Was ist zu tun", required=True),
        Day("due", "Am", shell.office.today + USUAL_DAYS * DAY, required=True),
    ]
    shell.ask("Wiedervorlage", items, save, about=partner.full_name if partner else "")
