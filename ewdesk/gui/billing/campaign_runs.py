"""The campaign's two runs: its letters, and at its end the estimated bills."""

from collections.abc import Sequence

from msgspec.structs import replace

from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing.estimates import EstimateRun
from ewdesk.actions.metering.districts import MeterToRead
from ewdesk.actions.metering.reading_letters import ReadingLetterRun
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.metering.campaigns import MAILINGS
from ewdesk.gui.base.fields import Choice, Day, Flag, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.run import LETTERS, RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money
from ewdesk.gui.billing.page import BILLS, bill_sums
from ewdesk.gui.metering.choices import district_choices, require_campaign, running_campaigns
from ewdesk.gui.metering.visits import appointment_fields, appointment_from

ANSWER_DAYS = 10


def _is_notice(values: Values) -> bool:
    return values["mailing"] is DocumentKind.ABLESETERMIN


class ReadingLetterPane(RunPane[MeterToRead]):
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
        columns: list[Column[Proposal[MeterToRead]]] = [
            Column("Lieferstelle", lambda row: row.figures.location.address.street_line),
            Column("Zähler", lambda row: row.figures.meter.number),
            Column("Zuletzt", lambda row: str(row.figures.visit), wide=True),
        ]
        words = replace(LETTERS, then="Die Fristen gehen davon aus, dass Sie sie heute versenden.")
        super().__init__(shell, words, columns, options, RunKind.READING_LETTERS)

    def refresh(self) -> None:
        self._campaign.offer(running_campaigns(self.shell.office))
        self._district.offer(district_choices(self.shell.office))
        super().refresh()

    def make_run(self, values: Values) -> ReadingLetterRun:
        return ReadingLetterRun(
            campaign_id=require_campaign(values["campaign"]),
            mailing=values["mailing"],
            district_id=values["district"],
            answer_by=values["answer_by"],
            appointment=appointment_from(values) if _is_notice(values) else None,
            objectors_only=bool(values["objectors"]),
        )


class EstimatePane(RunPane[Invoice]):
    def __init__(self, shell: Shell) -> None:
        self._campaign = Choice("campaign", "Kampagne", {})
        rule = Note(
            "Geschätzt wird nur, wer trotz Erinnerung nichts gemeldet oder keinen Zutritt "
            "gewährt hat.",
            role="muted",
        )
        columns: list[Column[Proposal[Invoice]]] = [
            Column("Von", lambda row: row.figures.start),
            Column("Bis", lambda row: row.figures.end),
            Column("Geschätzt", lambda row: row.figures.kwh, german.kwh),
            money("Betrag", lambda row: row.figures.gross),
            money("Zu zahlen", lambda row: row.figures.balance),
        ]
        options: list[list[Item]] = [[self._campaign], [rule]]
        super().__init__(shell, BILLS, columns, options, RunKind.ESTIMATES)

    def refresh(self) -> None:
        self._campaign.offer(running_campaigns(self.shell.office))
        super().refresh()

    def make_run(self, values: Values) -> EstimateRun:
        return EstimateRun(campaign_id=require_campaign(values["campaign"]))

    def sums(self, figures: Sequence[Invoice]) -> str:
        return f" mit Schätzung{bill_sums(figures)}"
