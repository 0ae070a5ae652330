"""Mandates, debit and refund runs, and the counter."""
