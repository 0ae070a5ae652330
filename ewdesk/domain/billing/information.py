"""Consumption and its cost between two bills, § 40b EnWG. It claims nothing."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, month_end
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import months
from ewdesk.domain.billing.bill import Comparison, Line, Span
from ewdesk.domain.billing.comparison import compare
from ewdesk.domain.billing.draft import fixed_gross
from ewdesk.domain.billing.lines import stretches, taxes_of
from ewdesk.domain.billing.usage import Usage
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.supply import Rules, Supply


class Information(Struct, frozen=True, kw_only=True):
    """Use and cost from `start` to `end`. The figures named `so_far` count from `since`."""

    start: date
    end: date
    kwh: Decimal
    spans: tuple[Span, ...]
    lines: tuple[Line, ...]
    gross: Money
    comparison: Comparison | None
    by_curve: bool
    estimated: bool
    since: date
    by_month: tuple[tuple[date, Decimal], ...]
    kwh_so_far: Decimal
    gross_so_far: Money
    paid_so_far: Money


def interval_months(supply: Supply, day: date) -> int:
    """Monthly for a meter that is read remotely, § 40b (3) EnWG; else as the customer chose."""
    meter = supply.meter_on(day)
    return 1 if meter and meter.load_curve else supply.contract.information_months


def inform(
    supply: Supply, rules: Rules, account: Account, end: date, estimate: bool
) -> Information:
    """Work out an interval, or else all that is unbilled. Accrues Abschläge in memory."""
    contract, since = supply.contract, supply.contract.first_unbilled
    if not since <= end < account.today or not contract.supplies_on(end):
        text = (
            f"Der {german.day(end)} ist schon abgerechnet, noch nicht vorbei oder liegt außerhalb "
            "des Vertrags. Bitte einen anderen Tag wählen."
        )
        raise Refused(text, field="end")
    interval = interval_months(supply, end)
    start = max(since, add_months(month_end(end) + DAY, -interval)) if interval else since
    usage = Usage(supply, rules, since, end, estimate)
    lines, all_lines = (
        tuple(map(usage.line, stretches(supply, rules, first, end, usage.registers)))
        for first in (start, since)
    )
    gross, gross_so_far = (total(tax.gross for tax in taxes_of(own)) for own in (lines, all_lines))
    kwh, weights = usage.kwh("", start, end), supply.weights(rules, end)
    account.accrue()
    due = (entry for entry in account.unbilled() if entry.day <= end)
    return Information(
        start=start,
        end=end,
        kwh=kwh,
        spans=tuple(span for span in usage.spans([start - DAY]) if span.closing.day >= start),
        lines=tuple(line for line in lines if not line.included),
        gross=gross,
        comparison=compare(
            supply, weights, start, end=end, kwh=kwh, gross=gross, fixed_gross=fixed_gross(lines)
        ),
        by_curve=not usage.tracks,
        estimated=usage.estimated,
        since=since,
        by_month=tuple((m, usage.kwh("", m, month_end(m))) for m in months(since, end)),
        kwh_so_far=usage.kwh("", since, end),
        gross_so_far=gross_so_far,
        paid_so_far=total(entry.amount - account.open[entry.id] for entry in due),
    )
