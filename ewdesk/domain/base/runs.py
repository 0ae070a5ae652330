"""The record of finished runs."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled


class RunKind(Labelled):
    BILLS = "bills", "Abrechnung"
    ESTIMATES = "estimates", "Abrechnung mit Schätzung"
    INFORMATION = "information", "Abrechnungsinformation"
    GRID_FEES = "grid-fees", "Netzentgelte korrigiert"
    DEBITS = "debits", "Lastschriften"
    REFUNDS = "refunds", "Erstattungen"
    MAHNUNGEN = "mahnungen", "Mahnlauf"
    READING_LETTERS = "reading-letters", "Briefe zur Ablesung erstellt"
    AMENDMENT = "amendment", "Änderung mitgeteilt"
    MAIL_MERGE = "mail-merge", "Serienbrief"
    ERASURE = "erasure", "Personen gelöscht"


class RunBatch(Struct, frozen=True, kw_only=True):
    """The documents that one transaction of a run issued. `run` is the id of its first batch."""

    id: int = 0
    run: int
    kind: RunKind
    day: date
    author: str
    first_document: int
    last_document: int
