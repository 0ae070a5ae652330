"""What a row of the contracts table applies for."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from ewdesk.actions.base.table_import import likely
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.tariffs.tariffs import by_code
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.contracts import Contract, EndReason, Location, billing_month
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.meters import HT, NT, Meter, Source
from ewdesk.domain.customers.partners import Address, Partner, PartnerKind
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.formats.base.tables import Ambiguous

LARGEST_HOUSEHOLD = 99
MANDATE_KEYS = ("iban", "mandate", "mandate_signed")
_BUSINESS = {
    "": False,
    "privat": False,
    "haushalt": False,
    "gewerbe": True,
    "firma": True,
    "geschaft": True,
}


def _customer_kind(values: dict[str, Any]) -> str:
    return german.folded(values.get("customer_kind", "")).removesuffix("kunde").removesuffix("s")


def row_faults(values: dict[str, Any], rules: Rules, today: date) -> Iterator[Problem]:
    """The faults that only a table's row can have. `Intake` finds the others."""
    if by_code(rules, values["tariff"]) is None:
        known = ", ".join(sorted(t.code for t in rules.tariffs.values())) or "noch keiner"
        yield Problem(f"Den Tarif „{values['tariff']}“ gibt es nicht. Angelegt: {known}.", "tariff")
    if _customer_kind(values) not in _BUSINESS:
        yield Problem(
            f"Die Kundenart „{values['customer_kind']}“ ist unbekannt. Möglich: Privat, Gewerbe.",
            "customer_kind",
        )
    given = tuple(key for key in MANDATE_KEYS if key in values)
    if given not in ((), ("iban",), MANDATE_KEYS):
        yield Problem(
            "Zu einem Mandat gehören IBAN, Mandatsreferenz und Mandatsdatum. Bitte ergänzen.",
            "mandate",
        )
    if not 0 <= values.get("household_size", 0) <= LARGEST_HOUSEHOLD:
        yield Problem(
            f"Ein Haushalt hat 1 bis {LARGEST_HOUSEHOLD} Personen. Bitte prüfen.", "household_size"
        )
    if values.get("concluded", today) > max(add_months(today, 12), values["start"]):
        day = german.day(values["concluded"])
        yield Problem(
            f"Das Vertragsdatum {day} liegt weit in der Zukunft. Bitte prüfen.", "concluded"
        )


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in re.split(r"[+,]", text))))


def _partner(values: dict[str, Any], address: Address) -> Partner:
    title = german.folded(values.get("salutation", ""))
    kind = PartnerKind.PERSON
    if title == "firma":
        kind = PartnerKind.FIRM
    elif title in ("eheleute", "familie", "herr und frau", "frau und herr"):
        kind = PartnerKind.COUPLE
    first, name = values.get("first_name", ""), values["name"]
    if kind is PartnerKind.FIRM:
        first, name = "", f"{first} {name}".strip()
    return Partner(
        number=compact(values["customer"]),
        kind=kind,
        salutation={"herr": "Herr", "herrn": "Herr", "frau": "Frau"}.get(title, ""),
        first_name=first,
        name=name,
        address=address,
        email=values.get("email", ""),
        phone=values.get("phone", ""),
    )


def _mandate(values: dict[str, Any], partner: Partner) -> Mandate | None:
    """A row's mandate. An IBAN alone is kept for refunds; nothing is collected from it."""
    if "iban" not in values:
        return None
    return Mandate(
        reference=values.get("mandate", ""),
        holder=values.get("holder", partner.full_name),
        iban=compact(values["iban"]),
        signed=values.get("mandate_signed"),
        last_collection=values.get("last_collection"),
        state=MandateState.ACTIVE if "mandate_signed" in values else MandateState.UNSIGNED,
    )


def application_of(cells: dict[str, Any], rules: Rules) -> Application:
    """A row's application. With `row_faults` it is only good for finding other faults."""
    values: dict[str, Any] = {
        k: likely(v) if isinstance(v, Ambiguous) else v for k, v in cells.items()
    }
    tariff = by_code(rules, values["tariff"]) or Tariff(code="", name="", prices=())
    address = Address(
        **{key: values[key] for key in ("street", "house_number", "postcode", "city")}
    )
    partner, utility, start = _partner(values, address), rules.utility, values["start"]
    billed_until = values.get("billed_until", start - DAY)
    opening = {
        name: values[key] for name, key in ((HT, "opening"), (NT, "opening_nt")) if key in values
    }
    devices = _names(values.get("devices", ""))
    two = NT in opening or bool(values.get("annual_kwh_nt"))
    by_curve = "imsys" in map(str.casefold, devices) or any(
        p.unit is Unit.SPOT for p in tariff.prices
    )
    return Application(
        partner=partner,
        location=Location(
            malo=compact(values["malo"]),
            address=address,
            grid_operator=utility.grid_operator,
            metering_operator=utility.metering_operator,
        ),
        contract=Contract(
            number=compact(values["number"]),
            concluded=values.get("concluded", start),
            start=start,
            last_day=values.get("last_day"),
            end_reason=EndReason.ORDINARY if "last_day" in values else EndReason.NONE,
            billed_until=billed_until,
            business=_BUSINESS.get(_customer_kind(values), False),
            annual_kwh=values["annual_kwh"],
            annual_kwh_nt=values.get("annual_kwh_nt") if two else None,
            previous_kwh=values.get("previous_kwh"),
            household_size=values.get("household_size", 0),
            heat_pump=values.get("heat_pump", False),
            billing_month=billing_month(rules.terms.billing, billed_until),
        ),
        tariff=tariff,
        devices=devices,
        options=_names(values.get("options", "")),
        meter=Meter(
            number=compact(values["meter"]),
            installed=billed_until,
            registers=(HT, NT) if two else (HT,),
            digits=values.get("digits", 6),
            factor=values.get("factor", Decimal(1)),
            loss=rules.terms.billing.transformer_loss if values.get("loss") else Decimal(0),
            load_curve=by_curve and not opening,
        ),
        opening=opening,
        source=Source.TAKEN_OVER,
        mandate=_mandate(values, partner),
        running_abschlag=values.get("abschlag", ZERO),
        balance=values.get("balance", ZERO),
    )
