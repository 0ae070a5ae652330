from ewdesk.domain.tariffs.tariff import Phase, WallboxOffer
from tests.support.werk import euro, per_kwh, per_year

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
