"""The sample's e-mail customers and public bodies."""

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT
from ewdesk.actions.letters.mail.mail_queue import back_to_paper
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.partners import Partner, PartnerKind
from ewdesk.domain.letters.mail import Mail, MailState
from ewdesk.store.letters import mail

_CHOICE_MONTH = PRESENT - 6
_EVERY = 5
_LEITWEG_ID = "09999999-RATHAUS-86"


def play(scene: Scene) -> None:
    if scene.month == _CHOICE_MONTH:
        _choose_mail(scene)
    elif scene.month > _CHOICE_MONTH:
        _send(scene)


def _choose_mail(scene: Scene) -> None:
    """The firms and some households do. The first firm turns out to be the town's Bauhof."""
    ids = [story.contract.partner_id for story in scene.enrolled()]
    with scene.office.transaction("Kunde geändert") as books:
        reachable = [partner for partner in books.by_id(Partner, ids).values() if partner.email]
        firms = [partner for partner in reachable if partner.kind is PartnerKind.FIRM]
        chosen = {p.id: replace(p, by_mail=True) for p in (*firms, *reachable[_EVERY::_EVERY])}
        for firm in firms[:1]:
            chosen[firm.id] = replace(
                chosen[firm.id],
                name=f"Gemeinde {scene.rules.utility.city}, Bauhof",
                email="rechnung@gemeinde.example",
                leitweg_id=_LEITWEG_ID,
            )
            mandates = books.find(Mandate, partner_id=firm.id)
            books.save_all((m, replace(m, holder=chosen[firm.id].name)) for m in mandates)
        books.save_all((p, chosen[p.id]) for p in reachable if p.id in chosen)


def _send(scene: Scene) -> None:
    """Record the mails as sent, and the last one as returned. Nothing really goes out."""
    with scene.office.transaction("E-Mail-Versand") as books:
        rows = mail.with_documents(books, books.find(Mail, state=MailState.WAITING))
        for row in rows:
            state, result = MailState.SENT, "Erfundener Versand des Musterwerks."
            if scene.is_present and row is rows[-1]:
                state, result = MailState.FAILED, "Vom Server abgelehnt: 550 Mailbox unavailable"
                back_to_paper(books, [row.mail])
            address = row.partner.email
            books.change(row.mail, state=state, result=result, day=books.today, address=address)
