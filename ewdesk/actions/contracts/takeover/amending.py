"""A later file adds to and corrects the contracts that an earlier one has brought."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import asdict, replace

from ewdesk.actions.base.table_import import likely
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.contracts.takeover.applications import ADDRESS, MANDATE_KEYS, postal_address
from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.partners import enter_partner
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.domain.customers.abschlag import Plan, free_month
from ewdesk.domain.customers.contracts import check_contract
from ewdesk.domain.customers.mandates import Mandate, MandateState, check_mandate
from ewdesk.domain.customers.meters import HT, NT, Reason, check_meter
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply

# The columns that correct a field of the same name.
_OF_PARTNER = ("name", "first_name", "salutation", "title", "email", "phone", "leitweg_id")
_OF_MANDATE = {
    *MANDATE_KEYS,
    "holder",
    "last_collection",
    "mandate_state",
    "mandate_revoked",
    "pays_by",
}
_OF_CONTRACT = (
    "annual_kwh",
    "annual_kwh_nt",
    "previous_kwh",
    "household_size",
    "heat_pump",
    "concluded",
)


def _mandate_row(mandate: Mandate | None, values: dict[str, Any]) -> dict[str, Any]:
    """The stored mandate, if the row says something about it."""
    if not mandate or values.get("mandate", mandate.reference) != mandate.reference:
        return {}
    if not values.keys() & _OF_MANDATE:
        return {}
    signed = (
        {"mandate": mandate.reference, "mandate_signed": mandate.signed} if mandate.signed else {}
    )
    state = "widerrufen" if mandate.state is MandateState.REVOKED else "aktiv"
    return {"iban": mandate.iban, "holder": mandate.holder, "mandate_state": state, **signed}


def as_row(supply: Supply, rules: Rules, values: dict[str, Any]) -> dict[str, Any]:
    """What a row with these `values` leaves as it is stored."""
    contract, site = supply.contract, asdict(supply.location.address)
    meter = supply.meter_on(contract.billed_until)
    return {
        "customer": supply.partner.number,
        "name": supply.partner.name,
        "first_name": supply.partner.first_name,
        **{key: site[key] for key in ADDRESS},
        "malo": supply.location.malo,
        "tariff": supply.tariff(rules, contract.start).code,
        "start": contract.start,
        "billed_until": contract.billed_until,
        "meter": meter.number if meter else "",
        "annual_kwh": contract.annual_kwh,
        **_mandate_row(supply.mandate, values),
    }


def _fixed(supply: Supply, new: Application, values: dict[str, Any]) -> Iterator[str]:
    """What differs, but cannot be corrected this way."""
    contract, meter = supply.contract, supply.meter_on(supply.contract.billed_until)
    read = {
        r.register: r.value
        for r in supply.readings
        if (r.day, r.reason) == (contract.billed_until, Reason.START)
    }
    given = (
        (name, likely(values[key]))
        for name, key in ((HT, "opening"), (NT, "opening_nt"))
        if values.get(key)
    )
    differs = {
        "Kundennummer": new.partner.number != supply.partner.number,
        "MaLo-ID": new.location.malo != supply.location.malo,
        "Tarif": new.tariff.id != supply.choice(contract.start).tariff_id,
        "Lieferbeginn": new.contract.start != contract.start,
        "Abgerechnet bis": new.contract.billed_until != contract.billed_until,
        "Lieferende": "last_day" in values and values["last_day"] != contract.last_day,
        "Zählernummer": not meter or new.meter.number != meter.number,
        "Anfangsstand": any(read.get(name) != value for name, value in given),
        "Messeinrichtung": "devices" in values
        and new.devices != supply.choice(contract.start).devices,
        "Option": "options" in values and new.options != supply.choice(contract.start).options,
    }
    return (name for name, different in differs.items() if different)


def amend(intake: Intake, supply: Supply, new: Application, values: dict[str, Any]) -> None:
    """`values` are the cells that the file fills. An empty one changes nothing."""
    books, contract = intake.books, supply.contract
    if supply.invoices:
        raise Refused(f"{contract.number} ist hier schon abgerechnet. Bitte beim Kunden ändern.")
    refuse_any(
        Problem(
            f"„{name}“ weicht ab. Bitte beim Kunden berichtigen, oder die Übernahme zurücknehmen."
        )
        for name in _fixed(supply, new, values)
    )
    before = books.get(Partner, supply.partner.id)
    named = [key for key in _OF_PARTNER if key in values]
    named += ("address", "bill_name", "bill_address") if postal_address(values) else ()
    enter_partner(
        books, replace(before, **{key: getattr(new.partner, key) for key in named}), before
    )
    if values.keys() & ADDRESS:
        books.change(supply.location, address=new.location.address)
    own = {key: getattr(new.contract, key) for key in _OF_CONTRACT if key in values}
    own |= {"business": new.contract.business} if "customer_kind" in values else {}
    refuse_any(check_contract(books.change(contract, **own), ()))
    if meter := supply.meter_on(contract.billed_until):
        keys = (key for key in ("digits", "factor", "loss", "calibrated_until") if key in values)
        refuse_any(
            check_meter(books.change(meter, **{key: getattr(new.meter, key) for key in keys}))
        )
    if new.mandate:
        _authorise(intake, supply, new)
    if "abschlag" in values:
        _replan(intake, supply, new)


def _authorise(intake: Intake, supply: Supply, new: Application) -> None:
    mandate, known = new.mandate, supply.mandate
    assert mandate
    refuse_any(check_mandate(mandate, intake.books.today))
    if known and mandate.reference in ("", known.reference):
        kept = {"id": known.id, "partner_id": known.partner_id, "reference": known.reference}
        last = max(filter(None, (known.last_collection, mandate.last_collection)), default=None)
        if known.state is MandateState.SUSPENDED:
            raise Refused("Dieses Mandat ruht. Bitte beim Kunden ändern.")
        intake.books.save(known, replace(mandate, last_collection=last, **kept))
    elif (
        other := intake.mandates.get(mandate.reference)
    ) and other.partner_id != supply.partner.id:
        raise Refused(f"Die Mandatsreferenz {mandate.reference} gehört schon einem anderen Kunden.")
    else:
        intake.authorise(mandate, supply.contract)


def _replan(intake: Intake, supply: Supply, new: Application) -> None:
    books, contract, amount = intake.books, supply.contract, new.running_abschlag
    if any(plan.document_id for plan in supply.plans) or amount < 0:
        raise Refused("Dieser Abschlag lässt sich nur noch beim Kunden ändern.")
    terms = books.rules.terms.abschlag
    if supply.plans:
        books.change(supply.plans[-1], amount=amount)
    elif amount:
        month = free_month(contract, terms.per_year)
        books.add(
            Plan(
                contract_id=contract.id,
                start=contract.first_unbilled,
                amount=amount,
                day=terms.day,
                free_month=month,
            )
        )
    abschlag.follow_plans(books, contract.id)
