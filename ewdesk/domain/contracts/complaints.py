"""Complaints, which are answered within four weeks, § 111a EnWG."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base.dates import DAY

ANSWER_DAYS = 28


class Complaint(Struct, frozen=True, kw_only=True):
    id: int = 0
    contract_id: int
    received: date
    subject: str
    text: str = ""
    answered: date | None = None
    upheld: bool = False
    document_id: int | None = None

    @property
    def answer_by(self) -> date:
        return self.received + ANSWER_DAYS * DAY
