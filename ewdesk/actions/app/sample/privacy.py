"""The sample's consents and objections."""

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.customers.consents import record_consents
from ewdesk.domain.customers.consents import Purpose

_ADVERTISING = (Purpose.POST, Purpose.MAIL, Purpose.PHONE)
# By month: which story, what about, whether it is a consent, and how it was declared.
_WORDS = {
    2: (0, (Purpose.MAIL, Purpose.PHONE), True, "Antwortkarte zur Jahresrechnung"),
    5: (1, (Purpose.MAIL,), True, "am Schalter unterschrieben"),
    9: (2, _ADVERTISING, False, "Brief"),
    16: (0, (Purpose.PHONE,), False, "telefonisch widerrufen"),
}


def play(scene: Scene) -> None:
    if scene.month in _WORDS and (stories := scene.enrolled()):
        place, purposes, granted, note = _WORDS[scene.month]
        partner_id = stories[place % len(stories)].contract.partner_id
        record_consents(
            scene.office, partner_id, purposes, granted=granted, day=scene.office.today, note=note
        )
