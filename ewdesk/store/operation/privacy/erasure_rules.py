"""What an erasure does to each table, and to each column that can hold words.

A test fails until a new table and each new text, JSON or binary column is entered here.
"""

import sqlalchemy as sa

from ewdesk.store.base.schema import metadata


def _tables(names: str) -> list[sa.Table]:
    return [table for table in metadata.sorted_tables if table.name in names.split()]


def _columns(**names: str) -> dict[sa.Table, list[str]]:
    return {metadata.tables[table]: text.split() for table, text in names.items()}


# They hold nothing on a customer.
IMPERSONAL = _tables(
    "amendment bank_statement campaign clerk credential datev_export district erasing "
    "imported_file price_month print_batch run run_batch salt seal sepa_run setting tariff tour"
)
# No sum depends on these, so a person's rows go altogether.
DROPPED = _tables(
    "amendment_notice attachment attachment_file complaint consent curve_month field_entry "
    "follow_up hold mail market_notice meter_test payer search_term sperrung supply_order "
    "termination transmission visit"
)
# Emptied in a person's rows.
PERSONAL = _columns(
    partner="salutation title first_name name second_first_name second_name address bill_name "
    "bill_address phone mobile fax email born vat_id register leitweg_id by_mail died heir_proof",
    contract="household_size",
    mandate="reference holder holder_address iban",
    document="kind title sha256",
    archive="figures pdf",
    einvoice="xml",
    sepa_payment="iban return_code",
    sepa_file="content",
    bank_movement="iban words",
    bank_item="iban detail",
    wallbox="listing serial protocol log",
    change="before after",
)
# Free text: emptied in a person's rows, and in all others their name is struck out.
NOTES = _columns(
    partner="notes",
    location="notes",
    stop="hint",
    installation="note",
    reading="note",
    mandate="note",
    entry="text",
    bank_item="note",
    cash_count="note",
    security="reason",
    wallbox="survey_note waiver",
    hold="note",
    follow_up="note",
    sperrung="note",
    consent="note",
    complaint="subject text",
    amendment_notice="note",
    attachment="title",
    audit="reason",
)
# Figures, codes, staff names and the description of a place: these stay.
KEPT = _columns(
    bank_movement="bank_reference",
    partner="number",
    contract="number",
    location="malo melo address grid_operator metering_operator",
    meter="number registers configuration quantities",
    installation="module",
    reading="register finding",
    tariff_choice="devices options",
    document="number",
    invoice="number",
    entry="taxes arose_on",
    sepa_payment="end_to_end",
    mahnung="claims",
    ratenplan="claims rates",
    security="moves",
    wallbox="offer accessories done",
    audit="at author action",
    change="subject",
    reversal="",
    **dict.fromkeys(
        "allocation announcement bank_posting correction cover mandate_use open_item plan".split(),  # noqa: SIM905
        "",
    ),
)
