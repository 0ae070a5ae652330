"""What a bill must not charge."""

from msgspec.structs import replace

from ewdesk.actions.contracts import changes
from ewdesk.domain.tariffs.tariff import PriceKind
from tests.support.werk import per_kwh, per_year


def test_metering_that_a_third_party_bills_is_left_out(werk):
    metering = per_year(20, name="Messstellenbetrieb", kind=PriceKind.MESSUNG)
    werk.tariff("messung", per_year(120), per_kwh(30), metering)
    apart, plain = werk.contracts(2, tariff="messung")
    location = werk.supply(apart).location
    changes.change_location(werk.office, location, replace(location, metering_billed_apart=True))
    assert [werk.bill(contract, 3000).net for contract in (apart, plain)] == [1020, 1040]
