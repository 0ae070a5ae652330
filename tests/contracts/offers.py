from ewdesk.actions.contracts import amendments
from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.contracts.amendments import Amendment, Subject
from ewdesk.domain.tariffs.tariff import Phase, WallboxOffer
from tests.support.werk import day, euro, per_kwh, per_year

OFFER = WallboxOffer(
    model="Amtron", gross=euro(900), einmalzahlung=euro(720), less_per_month=euro(30)
)


def wallbox_tariff(werk):
    return werk.tariff(
        "laden",
        per_year(345.04, phase=Phase.FIRST_TERM),
        per_year(115.04, phase=Phase.AFTER_FIRST_TERM),
        per_kwh(27.76),
        first_term_months=24,
        renewal_months=12,
        wallbox=OFFER,
    )


def with_wallbox_tariff(werk, start="2025-03-15", **facts):
    wallbox_tariff(werk)
    return werk.contract(start, tariff="laden", **facts)


def change_prices(werk, code, net, effective):
    """Plan a new Arbeitspreis and write the letters. Returns the run's outcome."""
    change = Amendment(
        subject=Subject.PRICES,
        tariff_id=tariffs.by_code(werk.office.rules(), code).id,
        effective=day(effective),
        text="Der Einkauf hat sich geändert.",
        prices=(per_kwh(net, effective),),
    )
    return amendments.AmendmentRun(amendments.plan(werk.office, change)).issue(werk.office)
