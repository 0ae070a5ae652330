"""What a row of the contracts table applies for."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from ewdesk.actions.base.table_import import likely, owed
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.contracts.takeover.words import is_filled, says, unknown_words
from ewdesk.actions.tariffs.tariffs import by_code
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import Contract, EndReason, Location, billing_month
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.meters import HT, NT, Meter, Source
from ewdesk.domain.customers.partners import Address, Partner, PartnerKind
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.tariffs.units import Unit
from ewdesk.formats.base.tables import Ambiguous

LARGEST_HOUSEHOLD = 99
ADDRESS = ("street", "house_number", "postcode", "city")
MANDATE_KEYS = ("iban", "mandate", "mandate_signed")


def row_faults(values: dict[str, Any], rules: Rules, today: date) -> Iterator[Problem]:
    """The faults that only a table's row can have. `Intake` finds the others."""
    if by_code(rules, values["tariff"]) is None:
        known = ", ".join(sorted(t.code for t in rules.tariffs.values())) or "noch keiner"
        yield Problem(f"Den Tarif „{values['tariff']}“ gibt es nicht. Angelegt: {known}.", "tariff")
    yield from unknown_words(values)
    yield from _doubts(values, by_code(rules, values["tariff"]))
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


def _doubts(values: dict[str, Any], tariff: Tariff | None) -> Iterator[Problem]:
    if isinstance(factor := values.get("factor"), Ambiguous):
        text = (
            f"Der Wandlerfaktor {factor.text} kann zweierlei heißen. Bitte ohne Punkt und Komma "
            "schreiben."
        )
        yield Problem(text, "factor")
    eve = values.get("billed_until", values["start"] - DAY)
    if "opening" in values and values.get("read_on", eve) not in (eve, eve + DAY):
        text = (
            f"Der Zählerstand ist vom {german.day(values['read_on'])}, gebraucht wird der vom "
            f"{german.day(eve)}. Spätere Stände gehören in die Tabelle der Zählerstände."
        )
        yield Problem(text, "read_on")
    if "register" in values:
        text = (
            f"Das Zählwerk „{values['register']}“ lässt sich nicht zuordnen. Möglich ist HT, dazu "
            "NT."
        )
        yield Problem(text, "register")
    if "wallbox_sold" in values and tariff and not tariff.wallbox:
        yield Problem(
            f"Zum Tarif „{tariff.name}“ gehört keine Wallbox. Bitte prüfen.", "wallbox_sold"
        )
    if "calibrated_until" in values and not calibration_year(values):
        yield Problem("Bitte die Eichfrist als Jahr angeben, etwa 2032.", "calibrated_until")
    if values.get("rate") and "next_rate" not in values:
        yield Problem("Zur Rate gehört „Nächste Rate“. Bitte ergänzen.", "next_rate")
    for key in (k for k in ("paid", "rate", "deposit") if values.get(k, 0) < 0):
        yield Problem("Gezahlte Abschläge, Rate und Sicherheit können nicht negativ sein.", key)
    try:
        balance_of(values)
    except Refused as refusal:
        yield from refusal.problems


def balance_of(values: dict[str, Any]) -> Money:
    return owed(values.get("balance", ZERO), values.get("side"))


def calibration_year(values: dict[str, Any]) -> int | None:
    found = re.search(r"\b(19|20|21)\d\d\b", values.get("calibrated_until", ""))
    return int(found[0]) if found else None


def postal_address(values: dict[str, Any]) -> Address | None:
    if not values.keys() & {"bill_street", "bill_postcode", "bill_city"}:
        return None
    fields = {name: values.get(f"bill_{name}", "") for name in (*ADDRESS, "country")}
    if german.folded(fields["country"]) in ("", "d", "de", "deu", "deutschland"):
        postcode = fields["postcode"]
        fields |= {"country": "", "postcode": postcode.zfill(5) if len(postcode) == 4 else postcode}
    return Address(**fields)


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in re.split(r"[+,]", text))))


def partner_of(values: dict[str, Any], site: Address) -> Partner:
    """Without an address for the post, the customer lives at the Lieferstelle."""
    word, _, title = values.get("salutation", "").partition(" ")
    whole, word = german.folded(values.get("salutation", "")), german.folded(word).strip(".")
    kind = PartnerKind.PERSON
    if word in ("firma", "fa") or "leitweg_id" in values:
        kind = PartnerKind.FIRM
    elif word in ("eheleute", "familie") or whole in ("herr und frau", "frau und herr"):
        kind = PartnerKind.COUPLE
    salutation = {"herr": "Herr", "herrn": "Herr", "frau": "Frau"}.get(word, "")
    first, name, postal = values.get("first_name", ""), values["name"], postal_address(values)
    if kind is PartnerKind.FIRM:
        first, name = "", f"{first} {name}".strip()
    other = values.get("bill_name", "") if postal else ""
    return Partner(
        number=compact(values["customer"]),
        kind=kind,
        salutation=salutation if kind is PartnerKind.PERSON else "",
        title=values.get("title", title if salutation and kind is PartnerKind.PERSON else ""),
        first_name=first,
        name=name,
        address=site if other else postal or site,
        bill_name=other,
        bill_address=postal if other else None,
        email=values.get("email", ""),
        phone=values.get("phone", ""),
        leitweg_id=values.get("leitweg_id", ""),
    )


def mandate_of(values: dict[str, Any], partner: Partner) -> Mandate | None:
    """A row's mandate. An IBAN alone is kept for refunds; nothing is collected from it."""
    if "iban" not in values:
        return None
    revoked = says(values, "mandate_state") is False or is_filled(values, "mandate_revoked")
    signed = None if says(values, "pays_by") is False else values.get("mandate_signed")
    return Mandate(
        reference=values.get("mandate", ""),
        holder=values.get("holder", partner.full_name),
        iban=compact(values["iban"]),
        signed=signed,
        last_collection=values.get("last_collection") if signed else None,
        state=MandateState.REVOKED
        if revoked
        else MandateState.ACTIVE
        if signed
        else MandateState.UNSIGNED,
        note="Im alten System widerrufen" if revoked else "",
    )


def application_of(cells: dict[str, Any], rules: Rules) -> Application:
    """A row's application. With `row_faults` it is only good for finding other faults."""
    values: dict[str, Any] = {
        k: likely(v) if isinstance(v, Ambiguous) else v for k, v in cells.items()
    }
    tariff = by_code(rules, values["tariff"]) or Tariff(code="", name="", prices=())
    address = Address(**{key: values.get(key, "") for key in ADDRESS})
    partner, utility, start = partner_of(values, address), rules.utility, values["start"]
    billed_until = values.get("billed_until", start - DAY)
    opening = {
        name: values[key] for name, key in ((HT, "opening"), (NT, "opening_nt")) if key in values
    }
    devices = _names(values.get("devices", ""))
    two = bool(opening.get(NT) or values.get("annual_kwh_nt"))
    two |= NT in opening and tariff.has_off_peak_price
    opening = {name: value for name, value in opening.items() if two or name == HT}
    business = says(values, "customer_kind")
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
            business=partner.kind is PartnerKind.FIRM if business is None else business,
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
            calibrated_until=calibration_year(values),
        ),
        opening=opening,
        source=Source.TAKEN_OVER,
        mandate=mandate_of(values, partner),
        running_abschlag=values.get("abschlag", ZERO),
    )
