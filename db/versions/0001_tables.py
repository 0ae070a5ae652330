"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "audit",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("at", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_audit"),
    )
    op.create_table(
        "bank_statement",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("until", sa.Date(), nullable=False),
        sa.Column("opening", sa.Text(), nullable=True),
        sa.Column("closing", sa.Text(), nullable=True),
        sa.Column("notification", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_bank_statement"),
    )
    op.create_table(
        "campaign",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("opens", sa.Date(), nullable=False),
        sa.Column("everyone", sa.Boolean(), nullable=False),
        sa.Column("closed", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_campaign"),
    )
    op.create_table(
        "clerk",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_clerk"),
        sa.UniqueConstraint("name", name="uq_clerk_name"),
    )
    op.create_table(
        "datev_export",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=False),
        sa.Column("last_entry", sa.Integer(), nullable=False),
        sa.Column("last_allocation", sa.Integer(), nullable=False),
        sa.Column("closed", sa.Boolean(), nullable=False),
        sa.Column("bookings", sa.Integer(), nullable=False),
        sa.Column("chart", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_datev_export"),
    )
    op.create_table(
        "district",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_district"),
        sa.UniqueConstraint("name", name="uq_district_name"),
    )
    op.create_table(
        "erasing",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_erasing"),
    )
    op.create_table(
        "imported_file",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_imported_file"),
    )
    op.create_table(
        "partner",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("salutation", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("first_name", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("second_first_name", sa.Text(), nullable=False),
        sa.Column("second_name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("bill_name", sa.Text(), nullable=False),
        sa.Column("bill_address", sa.Text(), nullable=True),
        sa.Column("phone", sa.Text(), nullable=False),
        sa.Column("mobile", sa.Text(), nullable=False),
        sa.Column("fax", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("born", sa.Date(), nullable=True),
        sa.Column("vat_id", sa.Text(), nullable=False),
        sa.Column("register", sa.Text(), nullable=False),
        sa.Column("leitweg_id", sa.Text(), nullable=False),
        sa.Column("by_mail", sa.Boolean(), nullable=False),
        sa.Column("erased", sa.Date(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_partner"),
        sa.UniqueConstraint("number", name="uq_partner_number"),
    )
    name = "name"
    for letter, plain in (*zip("ÄäÖöÜüÉéÇČİŁŠŞŽ", "aaoouueeccilssz", strict=True), ("ß", "ss")):
        name = f"replace({name}, '{letter}', '{plain}')"
    op.create_index(
        "ix_partner_by_name", "partner", [sa.text(f"lower({name})"), "first_name", "id"]
    )
    op.create_table(
        "price_month",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("firm", sa.Integer(), nullable=False),
        sa.Column("mean", sa.Text(), nullable=False),
        sa.Column("values", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_price_month"),
        sa.UniqueConstraint("month", name="uq_price_month_month"),
    )
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_run"),
    )
    op.create_table(
        "salt",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("block", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("salts", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("subject", "block", name="pk_salt"),
    )
    op.create_table(
        "setting",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_setting"),
    )
    op.create_table(
        "tariff",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("weights", sa.Text(), nullable=False),
        sa.Column("levies_added", sa.Boolean(), nullable=False),
        sa.Column("grundversorgung", sa.Boolean(), nullable=False),
        sa.Column("ersatzversorgung", sa.Boolean(), nullable=False),
        sa.Column("first_term_months", sa.Integer(), nullable=False),
        sa.Column("first_term_until", sa.Date(), nullable=True),
        sa.Column("notice_months", sa.Integer(), nullable=False),
        sa.Column("renewal_months", sa.Integer(), nullable=False),
        sa.Column("guarantee_until", sa.Date(), nullable=True),
        sa.Column("guarantee", sa.Text(), nullable=False),
        sa.Column("mix", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("wallbox", sa.Text(), nullable=True),
        sa.Column("off_peak", sa.Text(), nullable=False),
        sa.Column("prices", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_tariff"),
        sa.UniqueConstraint("code", name="uq_tariff_code"),
    )
    op.create_table(
        "amendment",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("tariff_id", sa.Integer(), nullable=True),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("prices", sa.Text(), nullable=False),
        sa.Column("completed", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["tariff_id"], ["tariff.id"], name="fk_amendment_tariff_id"),
        sa.PrimaryKeyConstraint("id", name="pk_amendment"),
    )
    op.create_index(
        "ix_amendment_tariff_id",
        "amendment",
        ["tariff_id"],
        sqlite_where=sa.text("tariff_id IS NOT NULL"),
        postgresql_where=sa.text("tariff_id IS NOT NULL"),
    )
    op.create_table(
        "bank_movement",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bank_statement_id", sa.Integer(), nullable=False),
        sa.Column("booked", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("words", sa.Text(), nullable=False),
        sa.Column("collective", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["bank_statement_id"], ["bank_statement.id"], name="fk_bank_movement_bank_statement_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_bank_movement"),
    )
    op.create_index("ix_bank_movement_bank_statement_id", "bank_movement", ["bank_statement_id"])
    op.create_index("ix_bank_movement_booked", "bank_movement", ["booked"])
    op.create_table(
        "change",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("audit_id", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=True),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.Column("before", sa.Text(), nullable=True),
        sa.Column("after", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["audit_id"], ["audit.id"], name="fk_change_audit_id"),
        sa.PrimaryKeyConstraint("id", name="pk_change"),
    )
    op.create_index("ix_change_audit_id", "change", ["audit_id"])
    op.create_index(
        "ix_change_contract_id",
        "change",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index(
        "ix_change_partner_id",
        "change",
        ["partner_id"],
        sqlite_where=sa.text("partner_id IS NOT NULL"),
        postgresql_where=sa.text("partner_id IS NOT NULL"),
    )
    op.create_index("ix_change_subject_record_id", "change", ["subject", "record_id"])
    op.create_table(
        "consent",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=False),
        sa.Column("granted", sa.Boolean(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_consent_partner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_consent"),
    )
    op.create_index("ix_consent_partner_id", "consent", ["partner_id"])
    op.create_table(
        "credential",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("rescue_digest", sa.Text(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("failed_at", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["clerk.id"], name="fk_credential_id"),
        sa.PrimaryKeyConstraint("id", name="pk_credential"),
    )
    op.create_table(
        "location",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("malo", sa.Text(), nullable=False),
        sa.Column("melo", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("grid_operator", sa.Text(), nullable=False),
        sa.Column("metering_operator", sa.Text(), nullable=False),
        sa.Column("metering_billed_apart", sa.Boolean(), nullable=False),
        sa.Column("owner_id", sa.Integer(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["owner_id"], ["partner.id"], name="fk_location_owner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_location"),
        sa.UniqueConstraint("malo", name="uq_location_malo"),
    )
    op.create_index(
        "ix_location_owner_id",
        "location",
        ["owner_id"],
        sqlite_where=sa.text("owner_id IS NOT NULL"),
        postgresql_where=sa.text("owner_id IS NOT NULL"),
    )
    op.create_table(
        "mandate",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("holder_address", sa.Text(), nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("signed", sa.Date(), nullable=True),
        sa.Column("last_collection", sa.Date(), nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("ended", sa.Date(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("account_changed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_mandate_partner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_mandate"),
        sa.UniqueConstraint("reference", name="uq_mandate_reference"),
    )
    op.create_index("ix_mandate_iban", "mandate", ["iban"])
    op.create_index("ix_mandate_partner_id", "mandate", ["partner_id"])
    op.create_table(
        "seal",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("audit_id", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("created", sa.Boolean(), nullable=False),
        sa.Column("first", sa.BigInteger(), nullable=False),
        sa.Column("last", sa.BigInteger(), nullable=False),
        sa.Column("link", sa.LargeBinary(), nullable=False),
        sa.Column("digests", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["audit_id"], ["audit.id"], name="fk_seal_audit_id"),
        sa.PrimaryKeyConstraint("id", name="pk_seal"),
    )
    op.create_index("ix_seal_audit_id", "seal", ["audit_id"])
    op.create_index("ix_seal_subject_created_first", "seal", ["subject", "created", "first"])
    op.create_table(
        "search_term",
        sa.Column("term", KEY, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_search_term_partner_id"),
        sa.PrimaryKeyConstraint("term", "partner_id", name="pk_search_term"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_search_term_partner_id", "search_term", ["partner_id"])
    op.create_table(
        "tour",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("campaign_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("calls", sa.Integer(), nullable=False),
        sa.Column("newest_reading", sa.Integer(), nullable=False),
        sa.Column("returned", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["campaign_id"], ["campaign.id"], name="fk_tour_campaign_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tour"),
        sa.UniqueConstraint("token", name="uq_tour_token"),
    )
    op.create_index("ix_tour_campaign_id", "tour", ["campaign_id"])
    op.create_table(
        "contract",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("concluded", sa.Date(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=True),
        sa.Column("end_reason", sa.Text(), nullable=False),
        sa.Column("billed_until", sa.Date(), nullable=False),
        sa.Column("business", sa.Boolean(), nullable=False),
        sa.Column("annual_kwh", sa.Text(), nullable=False),
        sa.Column("annual_kwh_nt", sa.Text(), nullable=True),
        sa.Column("previous_kwh", sa.Text(), nullable=True),
        sa.Column("household_size", sa.Integer(), nullable=False),
        sa.Column("heat_pump", sa.Boolean(), nullable=False),
        sa.Column("vacancy", sa.Boolean(), nullable=False),
        sa.Column("second_to_id", sa.Integer(), nullable=True),
        sa.Column("cycle_months", sa.Integer(), nullable=False),
        sa.Column("billing_month", sa.Integer(), nullable=False),
        sa.Column("information_months", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "last_day IS NULL OR billed_until <= last_day",
            name=op.f("ck_contract_billed_within_supply"),
        ),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_contract_location_id"),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_contract_partner_id"),
        sa.ForeignKeyConstraint(["second_to_id"], ["contract.id"], name="fk_contract_second_to_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contract"),
        sa.UniqueConstraint("number", name="uq_contract_number"),
    )
    op.create_index("ix_contract_location_id", "contract", ["location_id"])
    op.create_index("ix_contract_partner_id", "contract", ["partner_id"])
    op.create_index(
        "ix_contract_second_to_id",
        "contract",
        ["second_to_id"],
        sqlite_where=sa.text("second_to_id IS NOT NULL"),
        postgresql_where=sa.text("second_to_id IS NOT NULL"),
    )
    op.create_table(
        "curve_month",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("firm", sa.Integer(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=False),
        sa.Column("values", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["location_id"], ["location.id"], name="fk_curve_month_location_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_curve_month"),
        sa.UniqueConstraint("location_id", "month", name="uq_curve_month_location_id_month"),
    )
    op.create_table(
        "installation",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("device", sa.Text(), nullable=False),
        sa.Column("kilowatts", sa.Text(), nullable=True),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.Column("module", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["location_id"], ["location.id"], name="fk_installation_location_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_installation"),
    )
    op.create_index("ix_installation_location_id", "installation", ["location_id"])
    op.create_table(
        "meter",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("installed", sa.Date(), nullable=False),
        sa.Column("removed", sa.Date(), nullable=True),
        sa.Column("registers", sa.Text(), nullable=False),
        sa.Column("digits", sa.Integer(), nullable=False),
        sa.Column("factor", sa.Text(), nullable=False),
        sa.Column("loss", sa.Text(), nullable=False),
        sa.Column("load_curve", sa.Boolean(), nullable=False),
        sa.Column("calibrated_until", sa.Integer(), nullable=True),
        sa.CheckConstraint("removed IS NULL OR installed <= removed", name=op.f("ck_meter_period")),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_meter_location_id"),
        sa.PrimaryKeyConstraint("id", name="pk_meter"),
    )
    op.create_index("ix_meter_calibrated_until", "meter", ["calibrated_until"])
    op.create_index("ix_meter_load_curve", "meter", ["load_curve"])
    op.create_index("ix_meter_location_id", "meter", ["location_id"])
    op.create_index("ix_meter_number", "meter", ["number"])
    op.create_index(
        "uq_meter_in_use",
        "meter",
        ["number"],
        unique=True,
        sqlite_where=sa.text("removed IS NULL"),
        postgresql_where=sa.text("removed IS NULL"),
    )
    op.create_table(
        "attachment",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=True),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("suffix", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_attachment_contract_id"),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_attachment_partner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_attachment"),
    )
    op.create_index(
        "ix_attachment_contract_id",
        "attachment",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index(
        "ix_attachment_partner_id",
        "attachment",
        ["partner_id"],
        sqlite_where=sa.text("partner_id IS NOT NULL"),
        postgresql_where=sa.text("partner_id IS NOT NULL"),
    )
    op.create_table(
        "document",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("serial", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=True),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.Column("amount", sa.BigInteger(), nullable=True),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("paper", sa.Boolean(), nullable=False),
        sa.Column("printed", sa.Date(), nullable=True),
        sa.Column("received", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_document_contract_id"),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_document_partner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_document"),
        sa.UniqueConstraint("number", name="uq_document_number"),
    )
    op.create_index(
        "ix_document_contract_id",
        "document",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index(
        "ix_document_partner_id",
        "document",
        ["partner_id"],
        sqlite_where=sa.text("partner_id IS NOT NULL"),
        postgresql_where=sa.text("partner_id IS NOT NULL"),
    )
    op.create_index("ix_document_printed_paper", "document", ["printed", "paper"])
    op.create_index("ix_document_series_day_serial", "document", ["series", "day", "serial"])
    op.create_table(
        "field_entry",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("tour_id", sa.Integer(), nullable=False),
        sa.Column("meter_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("finding", sa.Text(), nullable=False),
        sa.Column("fate", sa.Text(), nullable=False),
        sa.Column("remark", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_field_entry_contract_id"
        ),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_field_entry_meter_id"),
        sa.ForeignKeyConstraint(["tour_id"], ["tour.id"], name="fk_field_entry_tour_id"),
        sa.PrimaryKeyConstraint("id", name="pk_field_entry"),
        sa.UniqueConstraint("token", name="uq_field_entry_token"),
    )
    op.create_index("ix_field_entry_contract_id", "field_entry", ["contract_id"])
    op.create_index("ix_field_entry_meter_id", "field_entry", ["meter_id"])
    op.create_index("ix_field_entry_tour_id", "field_entry", ["tour_id"])
    op.create_table(
        "mandate_use",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("mandate_id", sa.Integer(), nullable=True),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("announced_from", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_mandate_use_contract_id"
        ),
        sa.ForeignKeyConstraint(["mandate_id"], ["mandate.id"], name="fk_mandate_use_mandate_id"),
        sa.PrimaryKeyConstraint("id", name="pk_mandate_use"),
    )
    op.create_index("ix_mandate_use_contract_id", "mandate_use", ["contract_id"])
    op.create_index(
        "ix_mandate_use_mandate_id",
        "mandate_use",
        ["mandate_id"],
        sqlite_where=sa.text("mandate_id IS NOT NULL"),
        postgresql_where=sa.text("mandate_id IS NOT NULL"),
    )
    op.create_table(
        "market_notice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("reported", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_market_notice_contract_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_market_notice"),
    )
    op.create_index("ix_market_notice_contract_id", "market_notice", ["contract_id"])
    op.create_index("ix_market_notice_reported", "market_notice", ["reported"])
    op.create_table(
        "payer",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_payer_contract_id"),
        sa.PrimaryKeyConstraint("id", name="pk_payer"),
    )
    op.create_index(
        "ix_payer_contract_id",
        "payer",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index("ix_payer_iban", "payer", ["iban"])
    op.create_table(
        "stop",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("district_id", sa.Integer(), nullable=True),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("hint", sa.Text(), nullable=False),
        sa.Column("objection", sa.Text(), nullable=False),
        sa.Column("objected", sa.Date(), nullable=True),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_stop_contract_id"),
        sa.ForeignKeyConstraint(["district_id"], ["district.id"], name="fk_stop_district_id"),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_stop_location_id"),
        sa.PrimaryKeyConstraint("id", name="pk_stop"),
        sa.UniqueConstraint("location_id", name="uq_stop_location_id"),
    )
    op.create_index(
        "ix_stop_contract_id",
        "stop",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index(
        "ix_stop_district_id",
        "stop",
        ["district_id"],
        sqlite_where=sa.text("district_id IS NOT NULL"),
        postgresql_where=sa.text("district_id IS NOT NULL"),
    )
    op.create_table(
        "tariff_choice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("tariff_id", sa.Integer(), nullable=False),
        sa.Column("devices", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("first_term_end", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_tariff_choice_contract_id"
        ),
        sa.ForeignKeyConstraint(["tariff_id"], ["tariff.id"], name="fk_tariff_choice_tariff_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tariff_choice"),
        sa.UniqueConstraint("contract_id", "start", name="uq_tariff_choice_contract_id_start"),
    )
    op.create_index("ix_tariff_choice_first_term_end", "tariff_choice", ["first_term_end"])
    op.create_index("ix_tariff_choice_tariff_id", "tariff_choice", ["tariff_id"])
    op.create_table(
        "visit",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("campaign_id", sa.Integer(), nullable=True),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("card", sa.Date(), nullable=True),
        sa.Column("reminded", sa.Date(), nullable=True),
        sa.Column("answer_by", sa.Date(), nullable=True),
        sa.Column("noticed", sa.Date(), nullable=True),
        sa.Column("first_date", sa.Date(), nullable=True),
        sa.Column("second_date", sa.Date(), nullable=True),
        sa.Column("no_access", sa.Date(), nullable=True),
        sa.Column("refused", sa.Date(), nullable=True),
        sa.Column("substitute", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["campaign_id"], ["campaign.id"], name="fk_visit_campaign_id"),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_visit_contract_id"),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_visit_location_id"),
        sa.PrimaryKeyConstraint("id", name="pk_visit"),
        sa.UniqueConstraint("campaign_id", "location_id", name="uq_visit_campaign_id_location_id"),
    )
    op.create_index("ix_visit_contract_id", "visit", ["contract_id"])
    op.create_index("ix_visit_location_id", "visit", ["location_id"])
    op.create_table(
        "amendment_notice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("amendment_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("objected", sa.Date(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["amendment_id"], ["amendment.id"], name="fk_amendment_notice_amendment_id"
        ),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_amendment_notice_contract_id"
        ),
        sa.ForeignKeyConstraint(
            ["document_id"], ["document.id"], name="fk_amendment_notice_document_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_amendment_notice"),
        sa.UniqueConstraint(
            "amendment_id", "contract_id", name="uq_amendment_notice_amendment_id_contract_id"
        ),
    )
    op.create_index("ix_amendment_notice_contract_id", "amendment_notice", ["contract_id"])
    op.create_index("ix_amendment_notice_document_id", "amendment_notice", ["document_id"])
    op.create_table(
        "archive",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("figures", sa.LargeBinary(), nullable=False),
        sa.Column("pdf", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["document.id"], name="fk_archive_id"),
        sa.PrimaryKeyConstraint("id", name="pk_archive"),
    )
    op.create_table(
        "attachment_file",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["attachment.id"], name="fk_attachment_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_attachment_file"),
    )
    op.create_table(
        "cash_count",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("last_entry", sa.Integer(), nullable=False),
        sa.Column("expected", sa.BigInteger(), nullable=False),
        sa.Column("counted", sa.BigInteger(), nullable=False),
        sa.Column("removed", sa.BigInteger(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_cash_count_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_cash_count"),
    )
    op.create_index("ix_cash_count_document_id", "cash_count", ["document_id"])
    op.create_table(
        "complaint",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("received", sa.Date(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("answered", sa.Date(), nullable=True),
        sa.Column("upheld", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_complaint_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_complaint_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_complaint"),
    )
    op.create_index("ix_complaint_answered", "complaint", ["answered"])
    op.create_index("ix_complaint_contract_id", "complaint", ["contract_id"])
    op.create_index(
        "ix_complaint_document_id",
        "complaint",
        ["document_id"],
        sqlite_where=sa.text("document_id IS NOT NULL"),
        postgresql_where=sa.text("document_id IS NOT NULL"),
    )
    op.create_table(
        "einvoice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("xml", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["document.id"], name="fk_einvoice_id"),
        sa.PrimaryKeyConstraint("id", name="pk_einvoice"),
    )
    op.create_table(
        "entry",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("due", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("ledger", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("taxes", sa.Text(), nullable=False),
        sa.Column("anchor", sa.Date(), nullable=True),
        sa.Column("collect", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=True),
        sa.Column("reverses_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_entry_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_entry_document_id"),
        sa.ForeignKeyConstraint(["reverses_id"], ["entry.id"], name="fk_entry_reverses_id"),
        sa.PrimaryKeyConstraint("id", name="pk_entry"),
    )
    op.create_index("ix_entry_contract_id_kind_day", "entry", ["contract_id", "kind", "day"])
    op.create_index(
        "ix_entry_document_id",
        "entry",
        ["document_id"],
        sqlite_where=sa.text("document_id IS NOT NULL"),
        postgresql_where=sa.text("document_id IS NOT NULL"),
    )
    op.create_index("ix_entry_ledger_day", "entry", ["ledger", "day"])
    op.create_index(
        "ix_entry_reverses_id",
        "entry",
        ["reverses_id"],
        sqlite_where=sa.text("reverses_id IS NOT NULL"),
        postgresql_where=sa.text("reverses_id IS NOT NULL"),
    )
    op.create_index(
        "uq_entry_reversed",
        "entry",
        ["reverses_id"],
        unique=True,
        sqlite_where=sa.text("reverses_id IS NOT NULL"),
        postgresql_where=sa.text("reverses_id IS NOT NULL"),
    )
    op.create_table(
        "invoice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=False),
        sa.Column("kwh", sa.Text(), nullable=False),
        sa.Column("kwh_nt", sa.Text(), nullable=True),
        sa.Column("net", sa.BigInteger(), nullable=False),
        sa.Column("vat", sa.BigInteger(), nullable=False),
        sa.Column("fixed_gross", sa.BigInteger(), nullable=False),
        sa.Column("paid", sa.BigInteger(), nullable=False),
        sa.Column("due", sa.Date(), nullable=False),
        sa.Column("estimated", sa.Boolean(), nullable=False),
        sa.Column("next_abschlag", sa.BigInteger(), nullable=False),
        sa.Column("storno_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_invoice_contract_id"),
        sa.ForeignKeyConstraint(["id"], ["document.id"], name="fk_invoice_id"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_invoice_run_id"),
        sa.ForeignKeyConstraint(["storno_id"], ["document.id"], name="fk_invoice_storno_id"),
        sa.PrimaryKeyConstraint("id", name="pk_invoice"),
    )
    op.create_index("ix_invoice_contract_id", "invoice", ["contract_id"])
    op.create_index("ix_invoice_run_id", "invoice", ["run_id"])
    op.create_index(
        "ix_invoice_storno_id",
        "invoice",
        ["storno_id"],
        sqlite_where=sa.text("storno_id IS NOT NULL"),
        postgresql_where=sa.text("storno_id IS NOT NULL"),
    )
    op.create_index(
        "uq_invoice_standing",
        "invoice",
        ["contract_id", "start"],
        unique=True,
        sqlite_where=sa.text("storno_id IS NULL"),
        postgresql_where=sa.text("storno_id IS NULL"),
    )
    op.create_table(
        "mahnung",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("level", sa.Integer(), nullable=False),
        sa.Column("claims", sa.Text(), nullable=False),
        sa.Column("total", sa.BigInteger(), nullable=False),
        sa.Column("with_interest", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_mahnung_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_mahnung_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_mahnung"),
    )
    op.create_index("ix_mahnung_contract_id", "mahnung", ["contract_id"])
    op.create_index("ix_mahnung_document_id", "mahnung", ["document_id"])
    op.create_table(
        "mail",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("replaces_paper", sa.Boolean(), nullable=False),
        sa.Column("by_hand", sa.Boolean(), nullable=False),
        sa.Column("day", sa.Date(), nullable=True),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("result", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_mail_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_mail"),
    )
    op.create_index("ix_mail_document_id", "mail", ["document_id"])
    op.create_index("ix_mail_state", "mail", ["state"])
    op.create_table(
        "plan",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("free_month", sa.Integer(), nullable=False),
        sa.Column("prepayment", sa.Boolean(), nullable=False),
        sa.Column("lead", sa.BigInteger(), nullable=False),
        sa.Column("by_meter", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=True),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.CheckConstraint("amount >= 0", name=op.f("ck_plan_amount")),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_plan_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_plan_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_plan"),
    )
    op.create_index("ix_plan_contract_id", "plan", ["contract_id"])
    op.create_index(
        "ix_plan_document_id",
        "plan",
        ["document_id"],
        sqlite_where=sa.text("document_id IS NOT NULL"),
        postgresql_where=sa.text("document_id IS NOT NULL"),
    )
    op.create_table(
        "ratenplan",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("abwendung", sa.Boolean(), nullable=False),
        sa.Column("claims", sa.Text(), nullable=False),
        sa.Column("rates", sa.Text(), nullable=False),
        sa.Column("collect", sa.Boolean(), nullable=False),
        sa.Column("ended", sa.Date(), nullable=True),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_ratenplan_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_ratenplan_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_ratenplan"),
    )
    op.create_index("ix_ratenplan_contract_id", "ratenplan", ["contract_id"])
    op.create_index("ix_ratenplan_document_id", "ratenplan", ["document_id"])
    op.create_index(
        "uq_ratenplan_running",
        "ratenplan",
        ["contract_id"],
        unique=True,
        sqlite_where=sa.text("state = 'running'"),
        postgresql_where=sa.text("state = 'running'"),
    )
    op.create_table(
        "reading",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter_id", sa.Integer(), nullable=False),
        sa.Column("register", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("finding", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_reading_document_id"),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_reading_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_reading"),
    )
    op.create_index(
        "ix_reading_document_id",
        "reading",
        ["document_id"],
        sqlite_where=sa.text("document_id IS NOT NULL"),
        postgresql_where=sa.text("document_id IS NOT NULL"),
    )
    op.create_index("ix_reading_meter_id", "reading", ["meter_id"])
    op.create_index("ix_reading_status", "reading", ["status"])
    op.create_index(
        "uq_reading_valid",
        "reading",
        ["meter_id", "register", "day"],
        unique=True,
        sqlite_where=sa.text("status = 'valid'"),
        postgresql_where=sa.text("status = 'valid'"),
    )
    op.create_table(
        "security",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("moves", sa.Text(), nullable=False),
        sa.Column("ended", sa.Date(), nullable=True),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_security_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_security_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_security"),
    )
    op.create_index("ix_security_contract_id", "security", ["contract_id"])
    op.create_index("ix_security_document_id", "security", ["document_id"])
    op.create_table(
        "sepa_run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("direction", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("due", sa.Date(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("total", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("confirmed", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_sepa_run_document_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sepa_run"),
        sa.UniqueConstraint("reference", name="uq_sepa_run_reference"),
    )
    op.create_index("ix_sepa_run_document_id", "sepa_run", ["document_id"])
    op.create_table(
        "supply_order",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=False),
        sa.Column("received", sa.Date(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("switch", sa.Boolean(), nullable=False),
        sa.Column("wished", sa.Date(), nullable=True),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("malo", sa.Text(), nullable=False),
        sa.Column("meter", sa.Text(), nullable=False),
        sa.Column("previous_supplier", sa.Text(), nullable=False),
        sa.Column("previous_number", sa.Text(), nullable=False),
        sa.Column("handover", sa.Date(), nullable=True),
        sa.Column("opening", sa.Text(), nullable=True),
        sa.Column("opening_nt", sa.Text(), nullable=True),
        sa.Column("tariff_id", sa.Integer(), nullable=False),
        sa.Column("devices", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("business", sa.Boolean(), nullable=False),
        sa.Column("annual_kwh", sa.Text(), nullable=False),
        sa.Column("annual_kwh_nt", sa.Text(), nullable=True),
        sa.Column("household_size", sa.Integer(), nullable=False),
        sa.Column("heat_pump", sa.Boolean(), nullable=False),
        sa.Column("second_to_id", sa.Integer(), nullable=True),
        sa.Column("cycle_months", sa.Integer(), nullable=False),
        sa.Column("installer_id", sa.Integer(), nullable=True),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("holder_address", sa.Text(), nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("vollmacht", sa.Boolean(), nullable=False),
        sa.Column("early_start", sa.Boolean(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=True),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_supply_order_contract_id"
        ),
        sa.ForeignKeyConstraint(
            ["document_id"], ["document.id"], name="fk_supply_order_document_id"
        ),
        sa.ForeignKeyConstraint(
            ["installer_id"], ["partner.id"], name="fk_supply_order_installer_id"
        ),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_supply_order_partner_id"),
        sa.ForeignKeyConstraint(
            ["second_to_id"], ["contract.id"], name="fk_supply_order_second_to_id"
        ),
        sa.ForeignKeyConstraint(["tariff_id"], ["tariff.id"], name="fk_supply_order_tariff_id"),
        sa.PrimaryKeyConstraint("id", name="pk_supply_order"),
    )
    op.create_index(
        "ix_supply_order_contract_id",
        "supply_order",
        ["contract_id"],
        sqlite_where=sa.text("contract_id IS NOT NULL"),
        postgresql_where=sa.text("contract_id IS NOT NULL"),
    )
    op.create_index(
        "ix_supply_order_document_id",
        "supply_order",
        ["document_id"],
        sqlite_where=sa.text("document_id IS NOT NULL"),
        postgresql_where=sa.text("document_id IS NOT NULL"),
    )
    op.create_index(
        "ix_supply_order_installer_id",
        "supply_order",
        ["installer_id"],
        sqlite_where=sa.text("installer_id IS NOT NULL"),
        postgresql_where=sa.text("installer_id IS NOT NULL"),
    )
    op.create_index("ix_supply_order_partner_id", "supply_order", ["partner_id"])
    op.create_index(
        "ix_supply_order_second_to_id",
        "supply_order",
        ["second_to_id"],
        sqlite_where=sa.text("second_to_id IS NOT NULL"),
        postgresql_where=sa.text("second_to_id IS NOT NULL"),
    )
    op.create_index("ix_supply_order_state", "supply_order", ["state"])
    op.create_index("ix_supply_order_tariff_id", "supply_order", ["tariff_id"])
    op.create_table(
        "termination",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("received", sa.Date(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("handover", sa.Date(), nullable=True),
        sa.Column("offer_by", sa.Date(), nullable=True),
        sa.Column("successor_id", sa.Integer(), nullable=True),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("revoked", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_termination_contract_id"
        ),
        sa.ForeignKeyConstraint(
            ["document_id"], ["document.id"], name="fk_termination_document_id"
        ),
        sa.ForeignKeyConstraint(
            ["successor_id"], ["contract.id"], name="fk_termination_successor_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_termination"),
    )
    op.create_index("ix_termination_contract_id", "termination", ["contract_id"])
    op.create_index("ix_termination_document_id", "termination", ["document_id"])
    op.create_index("ix_termination_received", "termination", ["received"])
    op.create_index(
        "ix_termination_successor_id",
        "termination",
        ["successor_id"],
        sqlite_where=sa.text("successor_id IS NOT NULL"),
        postgresql_where=sa.text("successor_id IS NOT NULL"),
    )
    op.create_table(
        "allocation",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("claim_id", sa.Integer(), nullable=False),
        sa.Column("credit_id", sa.Integer(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.CheckConstraint("amount <> 0", name=op.f("ck_allocation_amount")),
        sa.ForeignKeyConstraint(["claim_id"], ["entry.id"], name="fk_allocation_claim_id"),
        sa.ForeignKeyConstraint(["credit_id"], ["entry.id"], name="fk_allocation_credit_id"),
        sa.PrimaryKeyConstraint("id", name="pk_allocation"),
    )
    op.create_index("ix_allocation_claim_id", "allocation", ["claim_id"])
    op.create_index("ix_allocation_credit_id", "allocation", ["credit_id"])
    op.create_table(
        "announcement",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_announcement_contract_id"
        ),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_announcement_entry_id"),
        sa.PrimaryKeyConstraint("id", name="pk_announcement"),
    )
    op.create_index("ix_announcement_contract_id", "announcement", ["contract_id"])
    op.create_index("ix_announcement_entry_id", "announcement", ["entry_id"])
    op.create_table(
        "correction",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=False),
        sa.Column("vat_rate", sa.Text(), nullable=False),
        sa.Column("net", sa.BigInteger(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_correction_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_correction_document_id"),
        sa.ForeignKeyConstraint(["invoice_id"], ["invoice.id"], name="fk_correction_invoice_id"),
        sa.PrimaryKeyConstraint("id", name="pk_correction"),
    )
    op.create_index("ix_correction_contract_id", "correction", ["contract_id"])
    op.create_index("ix_correction_document_id", "correction", ["document_id"])
    op.create_index("ix_correction_invoice_id", "correction", ["invoice_id"])
    op.create_table(
        "hold",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("ground", sa.Text(), nullable=False),
        sa.Column("stops", sa.Text(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=True),
        sa.Column("amount", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=False),
        sa.Column("lifted", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_hold_contract_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_hold_entry_id"),
        sa.PrimaryKeyConstraint("id", name="pk_hold"),
    )
    op.create_index("ix_hold_contract_id", "hold", ["contract_id"])
    op.create_index(
        "ix_hold_entry_id",
        "hold",
        ["entry_id"],
        sqlite_where=sa.text("entry_id IS NOT NULL"),
        postgresql_where=sa.text("entry_id IS NOT NULL"),
    )
    op.create_table(
        "meter_test",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("meter_id", sa.Integer(), nullable=False),
        sa.Column("requested", sa.Date(), nullable=False),
        sa.Column("by_customer", sa.Boolean(), nullable=False),
        sa.Column("invoice_id", sa.Integer(), nullable=True),
        sa.Column("result", sa.Text(), nullable=False),
        sa.Column("decided", sa.Date(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("cost", sa.BigInteger(), nullable=True),
        sa.Column("certificate", sa.Text(), nullable=False),
        sa.Column("closed", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_meter_test_contract_id"),
        sa.ForeignKeyConstraint(["invoice_id"], ["invoice.id"], name="fk_meter_test_invoice_id"),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_meter_test_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_meter_test"),
    )
    op.create_index("ix_meter_test_contract_id", "meter_test", ["contract_id"])
    op.create_index(
        "ix_meter_test_invoice_id",
        "meter_test",
        ["invoice_id"],
        sqlite_where=sa.text("invoice_id IS NOT NULL"),
        postgresql_where=sa.text("invoice_id IS NOT NULL"),
    )
    op.create_index("ix_meter_test_meter_id", "meter_test", ["meter_id"])
    op.create_table(
        "open_item",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("rest", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_open_item_contract_id"),
        sa.ForeignKeyConstraint(["id"], ["entry.id"], name="fk_open_item_id"),
        sa.PrimaryKeyConstraint("id", name="pk_open_item"),
    )
    op.create_index("ix_open_item_contract_id", "open_item", ["contract_id"])
    op.create_table(
        "sepa_file",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["sepa_run.id"], name="fk_sepa_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sepa_file"),
    )
    op.create_table(
        "sepa_payment",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sepa_run_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("mandate_id", sa.Integer(), nullable=False),
        sa.Column("end_to_end", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=True),
        sa.Column("return_code", sa.Text(), nullable=False),
        sa.Column("used_before", sa.Date(), nullable=True),
        sa.CheckConstraint("amount > 0", name=op.f("ck_sepa_payment_amount")),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_sepa_payment_contract_id"
        ),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_sepa_payment_entry_id"),
        sa.ForeignKeyConstraint(["mandate_id"], ["mandate.id"], name="fk_sepa_payment_mandate_id"),
        sa.ForeignKeyConstraint(
            ["sepa_run_id"], ["sepa_run.id"], name="fk_sepa_payment_sepa_run_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_sepa_payment"),
        sa.UniqueConstraint("end_to_end", name="uq_sepa_payment_end_to_end"),
    )
    op.create_index("ix_sepa_payment_contract_id", "sepa_payment", ["contract_id"])
    op.create_index(
        "ix_sepa_payment_entry_id",
        "sepa_payment",
        ["entry_id"],
        sqlite_where=sa.text("entry_id IS NOT NULL"),
        postgresql_where=sa.text("entry_id IS NOT NULL"),
    )
    op.create_index("ix_sepa_payment_mandate_id", "sepa_payment", ["mandate_id"])
    op.create_index("ix_sepa_payment_sepa_run_id", "sepa_payment", ["sepa_run_id"])
    op.create_table(
        "sperrung",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("theft", sa.Boolean(), nullable=False),
        sa.Column("warning_id", sa.Integer(), nullable=True),
        sa.Column("announcement_id", sa.Integer(), nullable=True),
        sa.Column("named_day", sa.Date(), nullable=True),
        sa.Column("offer_requested", sa.Date(), nullable=True),
        sa.Column("ratenplan_id", sa.Integer(), nullable=True),
        sa.Column("consent", sa.Date(), nullable=True),
        sa.Column("social_office_told", sa.Date(), nullable=True),
        sa.Column("confirmed_by", sa.Text(), nullable=False),
        sa.Column("cut_on", sa.Date(), nullable=True),
        sa.Column("groundless", sa.Boolean(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["announcement_id"], ["document.id"], name="fk_sperrung_announcement_id"
        ),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_sperrung_contract_id"),
        sa.ForeignKeyConstraint(
            ["ratenplan_id"], ["ratenplan.id"], name="fk_sperrung_ratenplan_id"
        ),
        sa.ForeignKeyConstraint(["warning_id"], ["document.id"], name="fk_sperrung_warning_id"),
        sa.PrimaryKeyConstraint("id", name="pk_sperrung"),
    )
    op.create_index(
        "ix_sperrung_announcement_id",
        "sperrung",
        ["announcement_id"],
        sqlite_where=sa.text("announcement_id IS NOT NULL"),
        postgresql_where=sa.text("announcement_id IS NOT NULL"),
    )
    op.create_index("ix_sperrung_contract_id", "sperrung", ["contract_id"])
    op.create_index(
        "ix_sperrung_ratenplan_id",
        "sperrung",
        ["ratenplan_id"],
        sqlite_where=sa.text("ratenplan_id IS NOT NULL"),
        postgresql_where=sa.text("ratenplan_id IS NOT NULL"),
    )
    op.create_index(
        "ix_sperrung_warning_id",
        "sperrung",
        ["warning_id"],
        sqlite_where=sa.text("warning_id IS NOT NULL"),
        postgresql_where=sa.text("warning_id IS NOT NULL"),
    )
    op.create_index(
        "uq_sperrung_open",
        "sperrung",
        ["contract_id"],
        unique=True,
        sqlite_where=sa.text("stage NOT IN ('restored', 'stopped')"),
        postgresql_where=sa.text("stage NOT IN ('restored', 'stopped')"),
    )
    op.create_table(
        "transmission",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sender", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("location_id", sa.Integer(), nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("end", sa.Date(), nullable=False),
        sa.Column("reading_id", sa.Integer(), nullable=True),
        sa.Column("cancelled", sa.Date(), nullable=True),
        sa.Column("before", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["location_id"], ["location.id"], name="fk_transmission_location_id"
        ),
        sa.ForeignKeyConstraint(["reading_id"], ["reading.id"], name="fk_transmission_reading_id"),
        sa.PrimaryKeyConstraint("id", name="pk_transmission"),
    )
    op.create_index("ix_transmission_location_id", "transmission", ["location_id"])
    op.create_index(
        "ix_transmission_reading_id",
        "transmission",
        ["reading_id"],
        sqlite_where=sa.text("reading_id IS NOT NULL"),
        postgresql_where=sa.text("reading_id IS NOT NULL"),
    )
    op.create_index("ix_transmission_reference", "transmission", ["reference"])
    op.create_table(
        "wallbox",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("tariff_choice_id", sa.Integer(), nullable=False),
        sa.Column("sold", sa.Date(), nullable=False),
        sa.Column("offer", sa.Text(), nullable=False),
        sa.Column("accessories", sa.Text(), nullable=False),
        sa.Column("warranty_months", sa.Integer(), nullable=False),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("installer_id", sa.Integer(), nullable=True),
        sa.Column("listing", sa.Text(), nullable=False),
        sa.Column("done", sa.Text(), nullable=False),
        sa.Column("survey_note", sa.Text(), nullable=False),
        sa.Column("delivery", sa.Date(), nullable=True),
        sa.Column("serial", sa.Text(), nullable=False),
        sa.Column("protocol", sa.Text(), nullable=False),
        sa.Column("log", sa.Text(), nullable=False),
        sa.Column("payoff_id", sa.Integer(), nullable=True),
        sa.Column("waiver", sa.Text(), nullable=False),
        sa.Column("unwound", sa.Date(), nullable=True),
        sa.Column("returned", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_wallbox_contract_id"),
        sa.ForeignKeyConstraint(["document_id"], ["document.id"], name="fk_wallbox_document_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_wallbox_entry_id"),
        sa.ForeignKeyConstraint(["installer_id"], ["partner.id"], name="fk_wallbox_installer_id"),
        sa.ForeignKeyConstraint(["payoff_id"], ["document.id"], name="fk_wallbox_payoff_id"),
        sa.ForeignKeyConstraint(
            ["tariff_choice_id"], ["tariff_choice.id"], name="fk_wallbox_tariff_choice_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_wallbox"),
    )
    op.create_index("ix_wallbox_contract_id", "wallbox", ["contract_id"])
    op.create_index("ix_wallbox_document_id", "wallbox", ["document_id"])
    op.create_index("ix_wallbox_entry_id", "wallbox", ["entry_id"])
    op.create_index(
        "ix_wallbox_installer_id",
        "wallbox",
        ["installer_id"],
        sqlite_where=sa.text("installer_id IS NOT NULL"),
        postgresql_where=sa.text("installer_id IS NOT NULL"),
    )
    op.create_index(
        "ix_wallbox_payoff_id",
        "wallbox",
        ["payoff_id"],
        sqlite_where=sa.text("payoff_id IS NOT NULL"),
        postgresql_where=sa.text("payoff_id IS NOT NULL"),
    )
    op.create_index("ix_wallbox_tariff_choice_id", "wallbox", ["tariff_choice_id"])
    op.create_index(
        "uq_wallbox_sold",
        "wallbox",
        ["contract_id"],
        unique=True,
        sqlite_where=sa.text("unwound IS NULL"),
        postgresql_where=sa.text("unwound IS NULL"),
    )
    op.create_table(
        "bank_item",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bank_movement_id", sa.Integer(), nullable=False),
        sa.Column("booked", sa.Date(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("iban", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("sepa_run_id", sa.Integer(), nullable=True),
        sa.Column("sepa_payment_id", sa.Integer(), nullable=True),
        sa.Column("replaced", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["bank_movement_id"], ["bank_movement.id"], name="fk_bank_item_bank_movement_id"
        ),
        sa.ForeignKeyConstraint(
            ["sepa_payment_id"], ["sepa_payment.id"], name="fk_bank_item_sepa_payment_id"
        ),
        sa.ForeignKeyConstraint(["sepa_run_id"], ["sepa_run.id"], name="fk_bank_item_sepa_run_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_item"),
    )
    op.create_index("ix_bank_item_bank_movement_id", "bank_item", ["bank_movement_id"])
    op.create_index("ix_bank_item_booked", "bank_item", ["booked"])
    op.create_index("ix_bank_item_iban", "bank_item", ["iban"])
    op.create_index(
        "ix_bank_item_sepa_payment_id",
        "bank_item",
        ["sepa_payment_id"],
        sqlite_where=sa.text("sepa_payment_id IS NOT NULL"),
        postgresql_where=sa.text("sepa_payment_id IS NOT NULL"),
    )
    op.create_index(
        "ix_bank_item_sepa_run_id",
        "bank_item",
        ["sepa_run_id"],
        sqlite_where=sa.text("sepa_run_id IS NOT NULL"),
        postgresql_where=sa.text("sepa_run_id IS NOT NULL"),
    )
    op.create_index("ix_bank_item_state", "bank_item", ["state"])
    op.create_table(
        "cover",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("sepa_payment_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("under_way", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_cover_contract_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_cover_entry_id"),
        sa.ForeignKeyConstraint(
            ["sepa_payment_id"], ["sepa_payment.id"], name="fk_cover_sepa_payment_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_cover"),
    )
    op.create_index("ix_cover_contract_id", "cover", ["contract_id"])
    op.create_index("ix_cover_entry_id", "cover", ["entry_id"])
    op.create_index("ix_cover_sepa_payment_id", "cover", ["sepa_payment_id"])
    op.create_index("ix_cover_under_way_contract_id", "cover", ["under_way", "contract_id"])
    op.create_index(
        "uq_cover_under_way",
        "cover",
        ["entry_id"],
        unique=True,
        sqlite_where=sa.text("under_way"),
        postgresql_where=sa.text("under_way"),
    )
    op.create_table(
        "bank_posting",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bank_item_id", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=False),
        sa.Column("undone", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["bank_item_id"], ["bank_item.id"], name="fk_bank_posting_bank_item_id"
        ),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name="fk_bank_posting_contract_id"
        ),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_bank_posting_entry_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_posting"),
    )
    op.create_index("ix_bank_posting_bank_item_id", "bank_posting", ["bank_item_id"])
    op.create_index("ix_bank_posting_contract_id", "bank_posting", ["contract_id"])
    op.create_index("ix_bank_posting_entry_id", "bank_posting", ["entry_id"])
