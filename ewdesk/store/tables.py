"""The schema. A record's table has one column for each of its fields.

Changing a record therefore needs a migration in db/versions; a test compares the two.
"""

from typing import Any

import sqlalchemy as sa
from msgspec import Struct
from msgspec.structs import fields

from ewdesk.domain.abschlag import Plan
from ewdesk.domain.account import Allocation, Entry
from ewdesk.domain.contracts import Contract, Location, TariffChoice
from ewdesk.domain.documents import Document, Invoice, Run
from ewdesk.domain.dunning import Mahnung
from ewdesk.domain.holds import Hold
from ewdesk.domain.mandates import Mandate, MandateUse
from ewdesk.domain.meters import Meter, Reading
from ewdesk.domain.partners import Partner
from ewdesk.domain.ratenplan import Ratenplan
from ewdesk.domain.securities import Security
from ewdesk.domain.sepa import Announcement, Cover, SepaPayment, SepaRun
from ewdesk.domain.sperrung import Sperrung
from ewdesk.domain.statements import BankItem, BankMovement, BankPosting, BankStatement, Payer
from ewdesk.domain.tariff import Tariff
from ewdesk.domain.till import CashCount
from ewdesk.store.columns import KEY, Cents, column_type

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)
TABLES: dict[type[Struct], sa.Table] = {}


def _id(*args: Any) -> sa.Column[int]:
    return sa.Column("id", sa.Integer, *args, primary_key=True, autoincrement=False)


def _table(record: type[Struct], name: str, *constraints: Any, **references: str) -> sa.Table:
    """A field `x_id` refers to table `x`, unless `references` names another. Each is indexed."""
    columns: list[sa.Column[Any]] = []
    for field in fields(record):
        kind, optional = column_type(field.type)
        target = references.get(field.name, field.name[:-3] if field.name.endswith("_id") else "")
        keys = [sa.ForeignKey(f"{target}.id")] if target else []
        if field.name == "id":
            columns.append(_id(*keys))
        else:
            columns.append(sa.Column(field.name, kind, *keys, nullable=optional, index=bool(keys)))
    TABLES[record] = sa.Table(name, metadata, *columns, *constraints)
    return TABLES[record]


def _unique_where(name: str, condition: str, *columns: str) -> sa.Index:
    where = sa.text(condition)
    return sa.Index(name, *columns, unique=True, sqlite_where=where, postgresql_where=where)


def _check(name: str, condition: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(condition, name=name)


setting = sa.Table(
    "setting",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)
tariff = _table(Tariff, "tariff", sa.UniqueConstraint("code"))
partner = _table(Partner, "partner", sa.UniqueConstraint("number"), vat_id="")
location = _table(Location, "location", sa.UniqueConstraint("malo"), owner_id="partner")
contract = _table(
    Contract,
    "contract",
    sa.UniqueConstraint("number"),
    _check("billed_within_supply", "last_day IS NULL OR billed_until <= last_day"),
    second_to_id="contract",
)
tariff_choice = _table(TariffChoice, "tariff_choice", sa.UniqueConstraint("contract_id", "start"))
meter = _table(
    Meter,
    "meter",
    sa.Index(None, "number"),
    _unique_where("uq_meter_in_use", "removed IS NULL", "number"),
    _check("period", "removed IS NULL OR installed <= removed"),
)
document = _table(
    Document,
    "document",
    sa.UniqueConstraint("number"),
    sa.Index(None, "series", "day", "serial"),
    sa.Index(None, "printed"),
)
archive = sa.Table(
    "archive",
    metadata,
    _id(sa.ForeignKey("document.id")),
    sa.Column("figures", sa.LargeBinary, nullable=False),
    sa.Column("pdf", sa.LargeBinary, nullable=False),
)
reading = _table(
    Reading,
    "reading",
    sa.Index(None, "status"),
    _unique_where("uq_reading_valid", "status = 'valid'", "meter_id", "register", "day"),
)
plan = _table(Plan, "plan", _check("amount", "amount >= 0"))
mandate = _table(Mandate, "mandate", sa.UniqueConstraint("reference"), sa.Index(None, "iban"))
mandate_use = _table(MandateUse, "mandate_use")
run = _table(Run, "run")
invoice = _table(
    Invoice,
    "invoice",
    _unique_where("uq_invoice_standing", "storno_id IS NULL", "contract_id", "start"),
    id="document",
    storno_id="document",
)
entry = _table(
    Entry,
    "entry",
    sa.Index(None, "contract_id", "kind", "day"),
    sa.UniqueConstraint("reverses_id"),
    sa.Index(None, "ledger", "day"),
    reverses_id="entry",
)
allocation = _table(
    Allocation, "allocation", _check("amount", "amount <> 0"), claim_id="entry", credit_id="entry"
)
# What is left of each entry that is not settled: an index over entries and allocations.
open_item = sa.Table(
    "open_item",
    metadata,
    _id(sa.ForeignKey("entry.id")),
    sa.Column("contract_id", sa.Integer, sa.ForeignKey("contract.id"), nullable=False, index=True),
    sa.Column("rest", Cents, nullable=False),
)
hold = _table(Hold, "hold")
sepa_run = _table(SepaRun, "sepa_run", sa.UniqueConstraint("reference"))
sepa_file = sa.Table(
    "sepa_file",
    metadata,
    _id(sa.ForeignKey("sepa_run.id")),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
sepa_payment = _table(
    SepaPayment, "sepa_payment", sa.UniqueConstraint("end_to_end"), _check("amount", "amount > 0")
)
cover = _table(
    Cover,
    "cover",
    _unique_where("uq_cover_under_way", "under_way", "entry_id"),
    sa.Index(None, "under_way", "contract_id"),
)
announcement = _table(Announcement, "announcement")
bank_statement = _table(BankStatement, "bank_statement")
bank_movement = _table(BankMovement, "bank_movement", sa.Index(None, "booked"))
bank_item = _table(BankItem, "bank_item", sa.Index(None, "state"), sa.Index(None, "iban"))
bank_posting = _table(BankPosting, "bank_posting")
payer = _table(Payer, "payer", sa.Index(None, "iban"))
cash_count = _table(CashCount, "cash_count")
mahnung = _table(Mahnung, "mahnung")
ratenplan = _table(
    Ratenplan,
    "ratenplan",
    _unique_where("uq_ratenplan_running", "state = 'running'", "contract_id"),
)
sperrung = _table(
    Sperrung,
    "sperrung",
    _unique_where("uq_sperrung_open", "stage NOT IN ('restored', 'stopped')", "contract_id"),
    warning_id="document",
    announcement_id="document",
)
security = _table(Security, "security")
search_term = sa.Table(
    "search_term",
    metadata,
    sa.Column("term", KEY, primary_key=True),
    sa.Column("partner_id", sa.Integer, sa.ForeignKey("partner.id"), primary_key=True, index=True),
    sqlite_with_rowid=False,
)
imported_file = sa.Table(
    "imported_file",
    metadata,
    sa.Column("sha256", sa.Text, primary_key=True),
    sa.Column("day", sa.Date, nullable=False),
)
audit = sa.Table(
    "audit",
    metadata,
    _id(),
    sa.Column("at", sa.Text, nullable=False),
    sa.Column("day", sa.Date, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
)
change = sa.Table(
    "change",
    metadata,
    _id(),
    sa.Column("audit_id", sa.Integer, sa.ForeignKey("audit.id"), nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("record_id", sa.Integer, nullable=False),
    sa.Column("before", sa.Text),
    sa.Column("after", sa.Text),
    sa.Index(None, "subject", "record_id"),
)

POSTED = frozenset({entry, allocation, document, invoice, run})
# Their new rows are their own record; all others are copied into the audit trail.
UNCOPIED = POSTED | {sepa_payment, cover, bank_movement, bank_item, bank_posting, cash_count}
