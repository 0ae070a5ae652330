"""Whatever is stored has a German name for the audit trail and the Auskunft."""

import enum
import tomllib
import typing

import msgspec

from ewdesk import paths
from ewdesk.actions.base import labels, office
from ewdesk.actions.metering import reading_import
from ewdesk.actions.operation import backup_files
from ewdesk.actions.operation.privacy import erasure
from ewdesk.domain.bookkeeping.chart_of_accounts import Adviser, ChartOfAccounts
from ewdesk.domain.letters.mail import MailAccount
from ewdesk.domain.letters.templates import Template
from ewdesk.domain.operation.backups import BackupSettings
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.fees import Fee
from ewdesk.domain.utility.rates import Rates
from ewdesk.domain.utility.terms import Terms
from ewdesk.domain.utility.utility import EnergyMix, Letterhead, Utility
from ewdesk.domain.wallbox import Catalogue
from ewdesk.store.base import schema
from ewdesk.store.base.books import SPOT_MEAN

NAMES = tomllib.loads((paths.RESOURCES / "labels.toml").read_text(encoding="utf-8"))
SETTINGS = {
    "adviser": Adviser,
    "agb": int,
    "chart_of_accounts": ChartOfAccounts,
    "fees": Fee,
    "letter_texts": Template,
    "letterhead": Letterhead,
    "lock_minutes": int,
    "mail": MailAccount,
    "mixes": EnergyMix,
    "rates": Rates,
    "terms": Terms,
    "utility": Utility,
    "wallbox_catalogue": Catalogue,
    backup_files.SETTINGS: BackupSettings,
    SPOT_MEAN: str,
    erasure.UNPURGED: bool,
    office.MOVED: str,
    reading_import.SWAPPED: str,
}


def unnamed(owner, name, shape):
    fields = NAMES["fields"]
    known = f"{owner}.{name}" in fields or name in fields
    if not (known or name == "id" or name.removesuffix("_id") in NAMES["tables"]):
        yield f"{owner}.{name}"
    yield from unnamed_within(name, shape)


def unnamed_within(name, shape):
    if isinstance(shape, type) and issubclass(shape, msgspec.Struct):
        for field in msgspec.structs.fields(shape):
            yield from unnamed(name, field.name, field.type)
    elif isinstance(shape, enum.EnumType) and shape is not Unit:
        yield from (repr(one) for one in shape if one and labels.shown(one) == one.value)
    else:
        for part in typing.get_args(shape):
            yield from unnamed_within(name, part)


def test_every_table_field_and_choice_has_a_name():
    assert schema.metadata.tables.keys() <= NAMES["tables"].keys()
    assert [gap for pair in schema.RECORDS.items() for gap in unnamed_within(*pair)] == []


def test_every_setting_has_a_name():
    assert [gap for pair in SETTINGS.items() for gap in unnamed("setting", *pair)] == []
