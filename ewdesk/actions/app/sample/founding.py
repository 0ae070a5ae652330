"""The sample utility itself: its settings, tariffs, levies and energy mix."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.app.sample.invention import invented_iban, read_resource
from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import Timeline
from ewdesk.actions.base.office import Office
from ewdesk.actions.operation.founding import create_utility
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.utility import settings
from ewdesk.domain.base.money import rounded
from ewdesk.domain.tariffs.tariff import PriceKind, Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.terms import BillingTerms
from ewdesk.domain.utility.utility import EnergyMix, Letterhead, Utility

NOT_OFFERED = ("dynamisch", "ersatzversorgung")
PRICE_CHANGE_MONTH = 18
PRICE_RISE = {Unit.KWH: Decimal("1.045"), Unit.YEAR: Decimal("1.05")}


class _Sheet(Struct):
    utility: Utility
    letterhead: Letterhead
    mix: EnergyMix


def found(address: str, timeline: Timeline) -> None:
    """Create the utility. Its billing year ended last month, so that a run is waiting."""
    from ewdesk.documents.base.logo import sample_logo

    sheet, (terms, fees) = read_resource("utility", _Sheet), settings.preset("standard")
    create_utility(
        address,
        replace(sheet.utility, iban=invented_iban(0, 190_800)),
        replace(terms, billing=BillingTerms(month=timeline.eve(0).month)),
        fees,
        replace(sheet.letterhead, logo=sample_logo()),
    )
    with open_office(address, timeline.first(0)) as office:
        office.lenient = True  # the story posts its letters afterwards
        office.user = "Musterwerk"
        for template in tariffs.templates():
            if template.code not in NOT_OFFERED:
                tariffs.save_tariff(office, offered(template, timeline))


def update_tables(scene: Scene) -> None:
    keep_current(scene.office)
    scene.rules = scene.office.rules()


def keep_current(office: Office) -> None:
    """Invent the levies up to next year's, and last year's energy mix, where there are none."""
    rules, year = office.rules(), office.today.year
    last = rules.rates.levies[-1]
    for missing in range(last.end.year + 1, year + 2):
        start, end = date(missing, 1, 1), date(missing, 12, 31)
        settings.save_levies(office, replace(last, start=start, end=end, invented=True))
    if all(mix.year < year - 1 for mix in rules.mixes):
        settings.save_mix(office, replace(read_resource("utility", _Sheet).mix, year=year - 1))


def offered(template: Tariff, timeline: Timeline) -> Tariff:
    """The template's prices from the take-over on, and a rise within the waiting period."""
    start, change = timeline.first(0), timeline.first(PRICE_CHANGE_MONTH)
    prices = [
        replace(price, start=max(start, price.start) if price.net < 0 else start, gross=None)
        for price in template.prices
    ]
    guaranteed = template.wallbox is not None
    prices += [
        replace(price, start=change, net=rounded(price.net * PRICE_RISE[price.unit]))
        for price in prices
        if price.kind is PriceKind.SUPPLY and price.net and not price.option and not guaranteed
    ]
    return replace(
        template,
        prices=tuple(prices),
        first_term_months=12 if template.first_term_until else template.first_term_months,
        first_term_until=None,
        guarantee_until=None,
        guarantee=template.guarantee if guaranteed else "",
        note="Preise des Musterwerks, nach der gleichnamigen Vorlage.",
    )
