"""Invented people, firms, addresses and numbers, the same on every build."""

import re
from datetime import date
from random import Random
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import malo_check_digit
from ewdesk.domain.customers.partners import Address, Partner, PartnerKind
from ewdesk.domain.utility.utility import Utility
from ewdesk.paths import RESOURCES

T = TypeVar("T")
# No bank has these codes, so no sample IBAN is anyone's account.
BANK_CODES = ("79999901", "79999902", "79999903")
_GERMANY = "131400"  # DE00 in digits


class _Names(Struct):
    women: list[str]
    men: list[str]
    surnames: list[str]
    streets: list[str]
    trades: list[str]
    plants: list[str]
    other_towns: list[str]
    notes: list[str]


def read_resource(name: str, shape: type[T]) -> T:
    return msgspec.toml.decode((RESOURCES / "sample" / f"{name}.toml").read_bytes(), type=shape)


def invented_iban(bank: int, account: int) -> str:
    bban = f"{BANK_CODES[bank]}{account:010}"
    return f"DE{98 - int(bban + _GERMANY) % 97:02}{bban}"


class Inventor:
    def __init__(self, utility: Utility, size: int, today: date) -> None:
        self.random = Random(1908)
        self._names = read_resource("names", _Names)
        self._utility, self._year = utility, today.year
        self._houses = max(60, size // 100)

    def chance(self, percent: int) -> bool:
        return self.random.randrange(100) < percent

    def malo(self, serial: int) -> str:
        digits = f"59{serial:05}{self.random.randrange(1000):03}"
        return digits + malo_check_digit(digits)

    def meter_number(self, serial: int) -> str:
        return f"1EWA00{serial + 31_000:06}{self.random.randrange(100):02}"

    def iban(self) -> str:
        bank = self.random.randrange(len(BANK_CODES))
        return invented_iban(bank, self.random.randrange(10**6, 10**9))

    def address(self) -> Address:
        number = f"{self.random.randint(1, self._houses)}{'a' if self.chance(8) else ''}"
        return Address(
            street=self.random.choice(self._names.streets),
            house_number=number,
            postcode=self._utility.postcode,
            city=self._utility.city,
        )

    def partner(self, number: str, address: Address, business: bool, large: bool) -> Partner:
        pick, names = self.random.choice, self._names
        partner = Partner(number=number, name=pick(names.surnames), address=address)
        slug = _slug(partner.name)
        if business:
            name = pick(names.plants if large else names.trades).format(partner.name)
            email = f"buchhaltung@{_slug(name)}.example"
            partner = replace(partner, kind=PartnerKind.FIRM, name=name, email=email)
        else:
            partner = self._private(partner)
            if self.chance(65):
                email = f"{_slug(partner.first_name)}.{slug}@example.{pick(('org', 'com', 'net'))}"
                partner = replace(partner, email=email)
        if self.chance(6):
            town = self.random.randrange(len(names.other_towns))
            away = replace(self.address(), postcode=f"8379{town}", city=names.other_towns[town])
            agent = f"Hausverwaltung {pick(names.surnames)}" if self.chance(40) else ""
            partner = replace(partner, bill_address=away, bill_name=agent)
        # These blocks of numbers are kept free for fiction.
        return replace(
            partner,
            phone=f"089 99998-{self.random.randint(200, 999)}" if self.chance(70) else "",
            mobile=f"0171 39200{self.random.randrange(100):02}" if self.chance(35) else "",
            notes=pick(names.notes) if not business and self.chance(8) else "",
        )

    def _private(self, partner: Partner) -> Partner:
        pick, names = self.random.choice, self._names
        if self.chance(25):
            return replace(
                partner,
                kind=PartnerKind.COUPLE,
                first_name=pick(names.women),
                second_first_name=pick(names.men if self.chance(92) else names.women),
                second_name=pick(names.surnames) if self.chance(25) else "",
            )
        salutation, first_names = pick((("Frau", names.women), ("Herr", names.men)))
        between = self.random.randint
        return replace(
            partner,
            salutation=salutation,
            title="Dr." if self.chance(4) else "",
            first_name=pick(first_names),
            born=date(self._year - between(32, 88), between(1, 12), between(1, 28)),
        )


def _slug(text: str) -> str:
    return "-".join(re.findall("[a-z]+", german.folded(text))[:2])
