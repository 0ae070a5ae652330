"""The tables.

Changing a record therefore needs a migration in db/versions; a test compares the two.
"""

import sqlalchemy as sa

from ewdesk.domain.base.runs import RunBatch
from ewdesk.domain.base.users import Credential, User
from ewdesk.domain.billing.einvoice import EInvoice
from ewdesk.domain.billing.grid_fees import Correction
from ewdesk.domain.bookkeeping.chart_of_accounts import DatevExport
from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.contracts.market import MarketNotice
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.consents import Consent
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice
from ewdesk.domain.customers.curves import CurveMonth, PriceMonth, Transmission
from ewdesk.domain.customers.entries import Allocation, Entry
from ewdesk.domain.customers.follow_ups import FollowUp
from ewdesk.domain.customers.holds import Hold
from ewdesk.domain.customers.installations import Installation
from ewdesk.domain.customers.invoices import BillingRun, Invoice
from ewdesk.domain.customers.mandates import DebitNotice, Mandate, MandateUse
from ewdesk.domain.customers.meters import Meter, Reading
from ewdesk.domain.customers.notice import Termination
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.dunning.securities import Security
from ewdesk.domain.dunning.sperrung import Sperrung
from ewdesk.domain.letters.attachments import Attachment
from ewdesk.domain.letters.batches import PrintBatch
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.mail import Mail
from ewdesk.domain.metering.campaigns import Campaign, District, Stop, Visit
from ewdesk.domain.metering.meter_tests import MeterTest
from ewdesk.domain.metering.tours import FieldEntry, Tour
from ewdesk.domain.operation.reversals import Reversal
from ewdesk.domain.payments.sepa import Cover, SepaPayment, SepaRun
from ewdesk.domain.payments.statements import (
    BankItem,
    BankMovement,
    BankPosting,
    BankStatement,
    Payer,
)
from ewdesk.domain.payments.till import CashCount
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.columns import KEY, Cents
from ewdesk.store.base.schema import (
    alphabetical,
    check,
    id_column,
    metadata,
    record_table,
    unique_where,
)

setting = sa.Table(
    "setting",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)
tariff = record_table(Tariff, "tariff", sa.UniqueConstraint("code"))
partner = record_table(
    Partner,
    "partner",
    sa.UniqueConstraint("number"),
    vat_id="",
    leitweg_id="",
    merged_into_id="partner",
)
BY_NAME = alphabetical(partner.c.name), partner.c.first_name, partner.c.id
sa.Index("ix_partner_by_name", *BY_NAME)
location = record_table(Location, "location", sa.UniqueConstraint("malo"), owner_id="partner")
contract = record_table(
    Contract,
    "contract",
    sa.UniqueConstraint("number"),
    check("billed_within_supply", "last_day IS NULL OR billed_until <= last_day"),
    second_to_id="contract",
)
tariff_choice = record_table(
    TariffChoice,
    "tariff_choice",
    sa.UniqueConstraint("contract_id", "start"),
    sa.Index(None, "first_term_end"),
)
meter = record_table(
    Meter,
    "meter",
    sa.Index(None, "number"),
    sa.Index(None, "load_curve"),
    sa.Index(None, "calibrated_until"),
    unique_where("uq_meter_in_use", "removed IS NULL", "number"),
    check("period", "removed IS NULL OR installed <= removed"),
)
print_batch = record_table(PrintBatch, "print_batch")
document = record_table(
    Document,
    "document",
    sa.UniqueConstraint("number"),
    sa.Index(None, "series", "day", "serial"),
    sa.Index(None, "printed", "paper"),
)
archive = sa.Table(
    "archive",
    metadata,
    id_column(sa.ForeignKey("document.id")),
    sa.Column("figures", sa.LargeBinary, nullable=False),
    sa.Column("pdf", sa.LargeBinary, nullable=False),
)
reading = record_table(
    Reading,
    "reading",
    sa.Index(None, "status"),
    unique_where("uq_reading_valid", "status = 'valid'", "meter_id", "register", "day"),
)
plan = record_table(Plan, "plan", check("amount", "amount >= 0"))
mandate = record_table(Mandate, "mandate", sa.UniqueConstraint("reference"), sa.Index(None, "iban"))
mandate_use = record_table(MandateUse, "mandate_use")
run = record_table(BillingRun, "run")
run_batch = record_table(RunBatch, "run_batch", sa.Index(None, "kind"))
invoice = record_table(
    Invoice,
    "invoice",
    unique_where("uq_invoice_standing", "storno_id IS NULL", "contract_id", "start"),
    id="document",
    storno_id="document",
)
entry = record_table(
    Entry,
    "entry",
    sa.Index(None, "contract_id", "kind", "day"),
    unique_where("uq_entry_reversed", "reverses_id IS NOT NULL", "reverses_id"),
    sa.Index(None, "ledger", "day"),
    reverses_id="entry",
)
allocation = record_table(
    Allocation, "allocation", check("amount", "amount <> 0"), claim_id="entry", credit_id="entry"
)
# What is left of each entry that is not settled: an index over entries and allocations.
open_item = sa.Table(
    "open_item",
    metadata,
    id_column(sa.ForeignKey("entry.id")),
    sa.Column("contract_id", sa.Integer, sa.ForeignKey("contract.id"), nullable=False, index=True),
    sa.Column("rest", Cents, nullable=False),
)
hold = record_table(Hold, "hold")
sepa_run = record_table(SepaRun, "sepa_run", sa.UniqueConstraint("reference"))
sepa_file = sa.Table(
    "sepa_file",
    metadata,
    id_column(sa.ForeignKey("sepa_run.id")),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
sepa_payment = record_table(
    SepaPayment,
    "sepa_payment",
    sa.UniqueConstraint("end_to_end"),
    check("amount", "amount > 0"),
    lead_id="sepa_payment",
)
cover = record_table(
    Cover,
    "cover",
    unique_where("uq_cover_under_way", "under_way", "entry_id"),
    sa.Index(None, "under_way", "contract_id"),
)
announcement = record_table(DebitNotice, "announcement")
bank_statement = record_table(BankStatement, "bank_statement")
bank_movement = record_table(BankMovement, "bank_movement", sa.Index(None, "booked"))
bank_item = record_table(
    BankItem, "bank_item", sa.Index(None, "state"), sa.Index(None, "iban"), sa.Index(None, "booked")
)
bank_posting = record_table(BankPosting, "bank_posting")
payer = record_table(Payer, "payer", sa.Index(None, "iban"))
cash_count = record_table(CashCount, "cash_count")
mahnung = record_table(Mahnung, "mahnung")
ratenplan = record_table(
    Ratenplan, "ratenplan", unique_where("uq_ratenplan_running", "state = 'running'", "contract_id")
)
sperrung = record_table(
    Sperrung,
    "sperrung",
    unique_where("uq_sperrung_open", "stage NOT IN ('restored', 'stopped')", "contract_id"),
    warning_id="document",
    announcement_id="document",
)
security = record_table(Security, "security")
supply_order = record_table(
    Order, "supply_order", sa.Index(None, "state"), second_to_id="contract", installer_id="partner"
)
termination = record_table(
    Termination, "termination", sa.Index(None, "received"), successor_id="contract"
)
wallbox = record_table(
    Wallbox,
    "wallbox",
    unique_where("uq_wallbox_sold", "unwound IS NULL", "contract_id"),
    installer_id="partner",
    payoff_id="document",
)
market_notice = record_table(MarketNotice, "market_notice", sa.Index(None, "reported"))
amendment = record_table(Amendment, "amendment")
amendment_notice = record_table(
    AmendmentNotice, "amendment_notice", sa.UniqueConstraint("amendment_id", "contract_id")
)
correction = record_table(Correction, "correction")
follow_up = record_table(FollowUp, "follow_up")
complaint = record_table(Complaint, "complaint", sa.Index(None, "answered"))
installation = record_table(Installation, "installation")
consent = record_table(Consent, "consent")
attachment = record_table(Attachment, "attachment")
attachment_file = sa.Table(
    "attachment_file",
    metadata,
    id_column(sa.ForeignKey("attachment.id")),
    sa.Column("content", sa.LargeBinary, nullable=False),
)
district = record_table(District, "district", sa.UniqueConstraint("name"))
stop = record_table(Stop, "stop", sa.UniqueConstraint("location_id"))
campaign = record_table(Campaign, "campaign")
visit = record_table(Visit, "visit", sa.UniqueConstraint("campaign_id", "location_id"))
tour = record_table(Tour, "tour", sa.UniqueConstraint("token"))
field_entry = record_table(FieldEntry, "field_entry", sa.UniqueConstraint("token"))
meter_test = record_table(MeterTest, "meter_test")
curve_month = record_table(CurveMonth, "curve_month", sa.UniqueConstraint("location_id", "month"))
price_month = record_table(PriceMonth, "price_month", sa.UniqueConstraint("month"))
transmission = record_table(Transmission, "transmission", sa.Index(None, "reference"))
einvoice = record_table(EInvoice, "einvoice", id="document")
mail = record_table(Mail, "mail", sa.Index(None, "state"))
reversal = record_table(Reversal, "reversal", sa.Index(None, "step"))
datev_export = record_table(DatevExport, "datev_export")
clerk = record_table(User, "clerk", sa.UniqueConstraint("name"))
credential = record_table(Credential, "credential", id="clerk")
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
POSTED = frozenset({entry, allocation, document, invoice, run})
# Their new rows are their own record; all others are copied into the audit trail.
UNCOPIED = POSTED | {sepa_payment, cover, bank_movement, bank_item, bank_posting, cash_count}
UNCOPIED |= {curve_month, price_month, transmission, einvoice, visit, credential, run_batch}
UNCOPIED |= {print_batch, reversal}


def named(names: str) -> set[sa.Table]:
    """The tables whose names stand in the text."""
    return {metadata.tables[name] for name in names.split()}
