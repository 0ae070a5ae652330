"""Zahlungen: debits, refunds, statements, the counter and Abschlag advice."""
