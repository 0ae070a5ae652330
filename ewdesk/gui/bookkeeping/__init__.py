"""The general ledger, DATEV, reports and the audit export."""
