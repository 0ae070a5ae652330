"""The general ledger: its accounts, DATEV, the reports and the audit export."""
