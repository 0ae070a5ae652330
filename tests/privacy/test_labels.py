"""Whatever is stored has a German name for the audit trail and the Auskunft."""

import enum
import tomllib
import typing

import msgspec

from ewdesk import paths
from ewdesk.actions import labels, office
from ewdesk.actions.operation import backup_files
from ewdesk.actions.privacy import erasure
from ewdesk.actions.takeover import readings
from ewdesk.domain.backups import BackupSettings
from ewdesk.domain.bookkeeping import Adviser, ChartOfAccounts
from ewdesk.domain.fees import Fee
from ewdesk.domain.mail import MailAccount
from ewdesk.domain.rates import Rates
from ewdesk.domain.tariff import Unit
from ewdesk.domain.templates import Template
from ewdesk.domain.terms import Terms
from ewdesk.domain.utility import EnergyMix, Letterhead, Utility
from ewdesk.domain.wallbox import Catalogue
from ewdesk.store import curves, schema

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
    curves.SPOT_MEAN: str,
    erasure.UNPURGED: bool,
    office.MOVED: str,
    readings.SWAPPED: str,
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
