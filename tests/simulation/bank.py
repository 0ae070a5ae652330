"""The utility's bank: it carries out SEPA files, takes transfers and writes statements."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from lxml import etree

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import add_months
from tests.support import bank_files
from tests.support.werk import UTILITY

MONTHS = {german.month_name(n).replace("ä", "ae"): n for n in range(1, 13)}


class Order(NamedTuple):
    reference: str
    amount: Decimal
    iban: str
    text: str

    @property
    def contract(self):
        return re.match(r"Strom (\w+):", self.text)[1]

    @property
    def months(self):
        def month(name, year):
            return date(int(year), MONTHS[name], 1)

        if span := re.search(r"Abschlaege (\w+) (\d{4}) bis (\w+) (\d{4})", self.text):
            months = (add_months(month(*span.group(1, 2)), n) for n in range(60))
            return [each for each in months if each <= month(*span.group(3, 4))]
        named = re.findall(r"(?<!fuer )Abschlag (\w+) (\d{4})(?!, mit)", self.text)
        return [month(*each) for each in named]


class File(NamedTuple):
    reference: str
    due: date
    is_debit: bool
    orders: list


def read_file(path):
    root = etree.parse(path).getroot()

    def first(element, *names):
        found = (
            element.find(".//" + "/".join(f"{{*}}{n}" for n in name.split("/"))) for name in names
        )
        return next(each.text for each in found if each is not None)

    debits = root.findall(".//{*}DrctDbtTxInf")
    orders = [
        Order(
            first(e, "EndToEndId"),
            Decimal(first(e, "InstdAmt")),
            first(e, "IBAN"),
            first(e, "Ustrd"),
        )
        for e in debits or root.findall(".//{*}CdtTrfTxInf")
    ]
    due = date.fromisoformat(first(root, "ReqdColltnDt", "ReqdExctnDt/Dt"))
    return File(first(root, "MsgId"), due, bool(debits), orders)


class Bank:
    def __init__(self):
        self.files, self.entries, self.balance, self.number = [], [], Decimal(0), 0
        self.seen, self.shown = set(), set()  # the payers' accounts, and those on a statement

    def statement(self, today):
        entries, opening, self.entries = self.entries, self.balance, []
        self.balance += sum(entry.amount for entry in entries)
        self.number += 1
        self.shown |= self.seen
        return bank_files.camt053(
            UTILITY.iban, entries, opening=opening, day=today, number=self.number
        )
