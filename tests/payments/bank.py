"""The utility's bank, for stories on a `Werk`. January's Abschlag is due on Thursday the 15th."""

from decimal import Decimal

from ewdesk.actions.app.sample.invention import invented_iban
from ewdesk.actions.app.today import tasks
from ewdesk.actions.letters import outbox
from ewdesk.actions.payments import sepa_export, sepa_runs
from ewdesk.actions.payments.bank import clearing
from ewdesk.actions.payments.bank.statements import import_statements
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.payments.sepa import Direction
from ewdesk.formats.payments.bank import read_statements
from tests.support.bank_files import camt053
from tests.support.werk import UTILITY, day

OWN = UTILITY.iban
STRANGER, OTHER = invented_iban(0, 111), invented_iban(0, 222)


def camt054(entries, on="2026-01-16"):
    text = camt053(OWN, entries, day=day(on)).decode()
    text = text[: text.index("<Bal>")] + text[text.rindex("</Bal>") + 6 :]
    for old, new in (("BkToCstmrStmt>", "BkToCstmrDbtCdtNtfctn>"), ("Stmt>", "Ntfctn>")):
        text = text.replace(old, new)
    return text.replace("camt.053", "camt.054").encode()


def mt940(*payments):
    """Credits of 16 January, each an amount, a text and an IBAN."""
    lines = [":20:START", ":25:37040044/0000012345", ":28C:00001/001", ":60F:C260115EUR0,"]
    for amount, text, iban in payments:
        lines += [
            f":61:2601160116C{amount},NTRFNONREF",
            f":86:166?00GUTSCHRIFT?20SVWZ+{text}?31{iban}",
        ]
    closing = sum(payment[0] for payment in payments)
    return "\r\n".join([*lines, f":62F:C260116EUR{closing},", "-", ""]).encode()


def csv(*payments):
    """The same from a Sparkasse."""
    head = (
        "Auftragskonto;Buchungstag;Valutadatum;Buchungstext;Verwendungszweck;"
        "Beguenstigter/Zahlungspflichtiger;Kontonummer/IBAN;Betrag;Waehrung;Info"
    )
    rows = (f"{OWN};16.01.26;;GUTSCHRIFT;{t};Zahler;{i};{a},00;EUR;" for a, t, i in payments)
    return "\n".join([head, *rows]).encode()


class Bank:
    def __init__(self, werk):
        self.werk, self.office = werk, werk.office
        self.file, self.balance = werk.folder / "sepa.xml", Decimal(0)

    def customer(self, abschlag=80, **facts):
        return self.werk.contract("2026-01-01", abschlag=abschlag, **facts)

    def debit(self, due="2026-01-15", on=None):
        self.werk.go_to(on)
        return sepa_export.BankRun(Direction.DEBIT, day(due), self.file).issue(self.office)

    def refund(self, due, on=None):
        self.werk.go_to(on)
        return sepa_export.BankRun(Direction.REFUND, day(due), self.file).issue(self.office)

    @property
    def run(self):
        return sepa_runs.list_runs(self.office)[0]

    @property
    def payments(self):
        return [payment for payment, *_ in sepa_runs.list_payments(self.office, self.run.id)]

    def read(self, data, on="2026-01-16", accept=False):
        self.werk.go_to(max(day(on), self.office.today))
        return import_statements(self.office, read_statements(data), accept)

    def statement(self, *entries, on="2026-01-16"):
        """The next one, which starts where the last ended."""
        data = camt053(OWN, entries, opening=self.balance, day=day(on))
        self.balance += sum(entry.amount for entry in entries if not entry.pending)
        return self.read(data, on)

    @property
    def waiting(self):
        return clearing.open_items(self.office)

    def balances(self, *contracts):
        return [self.werk.balance(contract) for contract in contracts]

    def tasks(self):
        return " | ".join(task.text for task in tasks(self.office))

    def last_letter(self):
        with self.office.reading() as books:
            document = books.latest(Document)
        assert outbox.pdf_of(self.office, document.id)
        return self.werk.text(document)


def amounts(outcome):
    return [row.figures.amount for row in outcome.rows]
