"""Debits, refunds, bank statements and the counter."""
