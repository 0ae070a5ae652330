"""A clerk's own reminders on Heute."""

from collections.abc import Iterator

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import Task
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.follow_ups import FollowUp
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.base.books import Books


def add_follow_up(office: Office, follow_up: FollowUp) -> None:
    if follow_up.due < office.today:
        raise Refused("Dieser Tag ist schon vorbei.", field="due")
    with office.transaction("Wiedervorlage angelegt") as books:
        books.add(replace(follow_up, author=books.author))


def finish(office: Office, key: int) -> None:
    with office.transaction("Wiedervorlage erledigt") as books:
        books.change(books.get(FollowUp, key), done=books.today)


def follow_up_tasks(books: Books) -> Iterator[Task]:
    open_ones = books.find(FollowUp, done=None)
    partners = books.by_id(Partner, (each.partner_id for each in open_ones))
    for each in open_ones:
        whose = f"{partners[each.partner_id].full_name}: " if each.partner_id else ""
        yield Task(each.due, f"{whose}{each.note} ({each.author})", "today", follow_up=each)
