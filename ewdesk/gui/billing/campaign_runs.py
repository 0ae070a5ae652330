"""The campaign's two runs: its letters, and at its end the estimated bills."""

from collections.abc import Callable, Sequence

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.billing import bills
from ewdesk.actions.billing.estimates import draft_estimates
from ewdesk.actions.metering import reading_letters
from ewdesk.actions.metering.districts import MeterToRead
from ewdesk.actions.metering.reading_letters import Order
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import total
from ewdesk.domain.metering.campaigns import MAILINGS, Mailing
from ewdesk.gui.base.fields import Choice, Day, Flag, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money
from ewdesk.gui.metering.choices import (
    district_choices,
    place_columns,
    require_campaign,
    running_campaigns,
)
from ewdesk.gui.metering.visits import appointment_fields, appointment_from

ANSWER_DAYS = 10
ESTIMATE = bills.Selection(estimate=True)


def _is_notice(values: Values) -> bool:
    return values["mailing"] is Mailing.NOTICE


def _order(values: Values) -> Order:
    return Order(
        campaign_id=require_campaign(values["campaign"]),
        mailing=values["mailing"],
        district_id=values["district"],
        answer_by=values["answer_by"],
        appointment=appointment_from(values) if _is_notice(values) else None,
        objectors_only=bool(values["objectors"]),
    )


def _told(one: str, many: str) -> Callable[[int], str]:
    return lambda count: f"{german.count(count, one, many)} in den Postausgang gelegt."


class LetterRun(RunPane[MeterToRead]):
    def __init__(self, shell: Shell) -> None:
        self._campaign = Choice("campaign", "Kampagne", {})
        self._district = Choice("district", "Bezirk", {})
        calendar = shell.office.rules().calendar
        answer_by = calendar.on_or_after(calendar.received(shell.office.today) + ANSWER_DAYS * DAY)
        options: list[list[Item]] = [
            [self._campaign, Choice("mailing", "Brief", MAILINGS), self._district],
            [
                Day(
                    "answer_by",
                    "Antwort bis",
                    answer_by,
                    required=True,
                    when=lambda v: not _is_notice(v),
                ),
                *appointment_fields(shell, _is_notice),
            ],
            [Flag("objectors", "Nur nach Widerspruch", when=_is_notice)],
        ]
        columns: list[Column[MeterToRead]] = [
            Column("Vertrag", lambda place: place.contract.number),
            *place_columns(),
            Column("Zuletzt", lambda place: str(place.visit), wide=True),
        ]
        super().__init__(shell, "Briefe", columns, options, "Briefe schreiben …")
        self.drafts.add_for_row("PDF ansehen", self._preview, default=True)
        self.drafts.add_for_row("Zum Kunden", lambda place: shell.open_contract(place.contract.id))

    def refresh(self) -> None:
        self._campaign.offer(running_campaigns(self.shell.office))
        self._district.offer(district_choices(self.shell.office))
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[MeterToRead]:
        return reading_letters.draft_letters(self.shell.office, _order(values))

    def describe(self, rows: Sequence[MeterToRead]) -> str:
        return f"{MAILINGS[self.values['mailing']]}: {german.count(len(rows), 'Brief', 'Briefe')}."

    def issue(self, rows: Sequence[MeterToRead]) -> None:
        office, order = self.shell.office, _order(self.values)
        self.carry_out(
            "Briefe schreiben",
            (
                f"{self.describe(rows)}\n\nSie kommen in den Postausgang. Die Fristen gehen davon "
                "aus, dass Sie sie heute versenden."
            ),
            "Briefe schreiben",
            lambda progress: reading_letters.issue_letters(office, order, rows, progress),
            _told("Brief", "Briefe"),
        )

    def _preview(self, place: MeterToRead) -> None:
        pdf = reading_letters.preview(self.shell.office, _order(self.values), place)
        self.shell.preview(f"Entwurf für {place.partner.full_name}", pdf)


class EstimateRun(RunPane[bills.Row]):
    def __init__(self, shell: Shell) -> None:
        self._campaign = Choice("campaign", "Kampagne", {})
        rule = Note(
            (
                "Geschätzt wird nur, wer trotz Erinnerung nichts gemeldet oder keinen Zutritt "
                "gewährt hat."
            ),
            role="muted",
        )
        columns: list[Column[bills.Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column("Von", lambda row: row.invoice.start),
            Column("Bis", lambda row: row.invoice.end),
            Column("Geschätzt", lambda row: row.invoice.kwh, german.kwh),
            money("Betrag", lambda row: row.invoice.gross),
            money("Zu zahlen", lambda row: row.invoice.balance),
        ]
        options: list[list[Item]] = [[self._campaign], [rule]]
        super().__init__(shell, "Rechnungen", columns, options, "Rechnungen stellen …")
        self.drafts.add_for_row("PDF ansehen", self._preview, default=True)
        self.drafts.add_for_row("Zum Kunden", lambda r: shell.open_contract(r.invoice.contract_id))

    def refresh(self) -> None:
        self._campaign.offer(running_campaigns(self.shell.office))
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[bills.Row]:
        campaign_id = require_campaign(values["campaign"])
        return draft_estimates(self.shell.office, campaign_id, progress)

    def proposes(self, row: bills.Row) -> bool:
        return not row.doubtful

    def describe(self, rows: Sequence[bills.Row]) -> str:
        bills = german.count(len(rows), "geschätzte Rechnung", "geschätzte Rechnungen")
        return f"{bills} über {german.euro(total(row.invoice.gross for row in rows))}."

    def issue(self, rows: Sequence[bills.Row]) -> None:
        office, approved = self.shell.office, {row.invoice.contract_id: row.digest for row in rows}
        self.carry_out(
            "Geschätzte Rechnungen stellen",
            (
                f"{self.describe(rows)}\n\nJede weist die Schätzung und ihre Grundlage aus. "
                "Danach lassen sie sich nur noch stornieren."
            ),
            "Rechnungen stellen",
            lambda progress: bills.issue_run(office, ESTIMATE, approved, progress),
            _told("Rechnung", "Rechnungen"),
        )

    def _preview(self, row: bills.Row) -> None:
        pdf = bills.preview_bill(self.shell.office, ESTIMATE, row.invoice.contract_id)
        self.shell.preview(f"Entwurf für {row.customer}", pdf)
