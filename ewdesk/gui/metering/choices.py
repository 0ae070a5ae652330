"""What the lists of the reading season share."""

from collections.abc import Callable

from msgspec.structs import asdict, replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering import campaigns, districts
from ewdesk.actions.metering.districts import UNASSIGNED, MeterToRead, Pick
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.table import Column, Source


def district_choices(office: Office) -> dict[int | None, str]:
    own = {district.id: district.name for district in districts.list_districts(office)}
    return {None: "alle", **dict(own.items()), **({UNASSIGNED: "ohne Bezirk"} if own else {})}


def running_campaigns(office: Office) -> dict[int, str]:
    return {each.id: each.name for each in campaigns.list_campaigns(office) if not each.closed}


def require_campaign(campaign_id: int | None) -> int:
    if not campaign_id:
        raise Refused(
            "Es läuft keine Kampagne. Bitte beginnen Sie eine unter Jahresablesung › Kampagne."
        )
    return campaign_id


def place_columns() -> list[Column[MeterToRead]]:
    return [
        Column("Lieferstelle", lambda place: place.location.address.street_line),
        Column("Kunde", lambda place: place.partner.full_name, order="name"),
        Column("Zähler", lambda place: place.meter.number, order="meter"),
    ]


def paged(load: Callable[[Pick], list[MeterToRead]], pick: Pick) -> Source[MeterToRead]:
    return lambda paging: load(replace(pick, **asdict(paging)))
