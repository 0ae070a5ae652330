"""The electricity bill: what to pay on page one, then its sums, then what the law requires."""

from ewdesk.documents.billing.render import render_bill

__all__ = ["render_bill"]
