"""Contracts with their customers, meters, plans and mandates: all rows or none."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.intake import Application, Intake
from ewdesk.actions.office import Office, Progress, report, silently
from ewdesk.actions.takeover.tables import Imported, Table, likely, refuse_rows
from ewdesk.actions.tariffs import by_code
from ewdesk.domain import german
from ewdesk.domain.contracts import Contract, EndReason, Location, billing_month
from ewdesk.domain.dates import DAY
from ewdesk.domain.identifiers import compact
from ewdesk.domain.mandates import Mandate, MandateState
from ewdesk.domain.meters import HT, NT, Meter, Source
from ewdesk.domain.money import ZERO
from ewdesk.domain.partners import Address, Partner, PartnerKind
from ewdesk.domain.problems import Problem, Refused
from ewdesk.domain.supply import Rules
from ewdesk.domain.tariff import Unit
from ewdesk.formats.tables import Ambiguous, Row
from ewdesk.formats.takeover import CONTRACTS as CONTRACTS
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules

_BUSINESS = {
    "": False,
    "privat": False,
    "haushalt": False,
    "gewerbe": True,
    "firma": True,
    "geschaft": True,
}


def import_contracts(
    office: Office, table: Table, trial: bool = False, progress: Progress = silently
) -> Imported:
    rows, problems = table.parse()
    with office.transaction("Verträge übernommen", trial=trial) as books:
        rules, applications = load_rules(books), {}
        for row in rows:
            try:
                applications[row.number] = _application(row.values, rules)
            except Refused as refusal:
                problems += (replace(problem, row=row.number) for problem in refusal.problems)
        intake, made = Intake(books, rules, list(applications.values())), {}
        for done, (number, application) in enumerate(applications.items()):
            report(progress, done, len(rows))
            try:
                made[number] = intake.enrol(application)
            except Refused as refusal:
                problems += (replace(problem, row=number) for problem in refusal.problems)
        refuse_rows(problems + _link_second_meters(books, rows, made))
    return Imported(imported=len(made), warnings=table.warnings + _warnings(rows, applications))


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
    """An IBAN alone is kept for refunds; nothing is collected from it."""
    given = [key in values for key in ("iban", "mandate", "mandate_signed")]
    if not any(given):
        return None
    if given not in ([True, False, False], [True, True, True]):
        raise Refused(
            "Zu einem Mandat gehören IBAN, Mandatsreferenz und Mandatsdatum. Bitte ergänzen."
        )
    return Mandate(
        reference=values.get("mandate", ""),
        holder=values.get("holder", partner.full_name),
        iban=compact(values["iban"]),
        signed=values.get("mandate_signed"),
        last_collection=values.get("last_collection"),
        state=MandateState.ACTIVE if all(given) else MandateState.UNSIGNED,
    )


def _application(cells: dict[str, Any], rules: Rules) -> Application:
    values: dict[str, Any] = {
        k: likely(v) if isinstance(v, Ambiguous) else v for k, v in cells.items()
    }
    tariff = by_code(rules, values["tariff"])
    if tariff is None:
        known = ", ".join(sorted(t.code for t in rules.tariffs.values())) or "noch keiner"
        raise Refused(f"Den Tarif „{values['tariff']}“ gibt es nicht. Angelegt: {known}.")
    kind = german.folded(values.get("customer_kind", "")).removesuffix("kunde").removesuffix("s")
    if kind not in _BUSINESS:
        raise Refused(
            f"Die Kundenart „{values['customer_kind']}“ ist unbekannt. Möglich: Privat, Gewerbe."
        )
    address = Address(
        **{key: values[key] for key in ("street", "house_number", "postcode", "city")}
    )
    partner, utility, start = _partner(values, address), rules.utility, values["start"]
    billed_until = values.get("billed_until", start - DAY)
    opening = {
        name: values[key] for name, key in ((HT, "opening"), (NT, "opening_nt")) if key in values
    }
    devices, two = (
        _names(values.get("devices", "")),
        NT in opening or bool(values.get("annual_kwh_nt")),
    )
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
            business=_BUSINESS[kind],
            annual_kwh=values["annual_kwh"],
            annual_kwh_nt=values.get("annual_kwh_nt") if two else None,
            previous_kwh=values.get("previous_kwh"),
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


def _link_second_meters(
    books: Books, rows: Sequence[Row], made: dict[int, Contract]
) -> list[Problem]:
    wanted = {
        r.number: compact(r.values["second_to"])
        for r in rows
        if "second_to" in r.values and r.number in made
    }
    firsts = {c.number: c.id for c in books.find_in(Contract, "number", wanted.values())}
    in_file = {compact(row.values["number"]) for row in rows}
    problems, links = [], []
    for row, number in wanted.items():
        if number == made[row].number or number not in in_file | firsts.keys():
            problems.append(
                Problem(
                    f"„Zweitzähler zu“ muss einen anderen Vertrag nennen; {number} ist keiner.",
                    row=row,
                )
            )
        elif number in firsts:
            links.append((made[row], replace(made[row], second_to_id=firsts[number])))
    books.save_all(links)
    return problems


def _warnings(rows: Sequence[Row], applications: dict[int, Application]) -> list[str]:
    """Each kind once, with the first row that has it."""
    found: dict[str, str] = {}
    for row in rows:
        for key, value in row.values.items():
            if isinstance(value, Ambiguous) and key.startswith("opening"):
                text = (
                    f"Zeile {row.number}: Der Anfangsstand {value.text} wurde als ganze "
                    "Zahl mit "
                    "Tausenderpunkt gelesen."
                )
                found.setdefault(key, text)
        application = applications[row.number]
        priced = [german.folded(device) for device in application.tariff.devices]
        for device in application.devices:
            if priced and german.folded(device) not in priced:
                text = (
                    f"Zeile {row.number}: Der Tarif „{application.tariff.name}“ hat "
                    "keinen Preis "
                    f"für „{device}“."
                )
                found.setdefault(f"{application.tariff.id} {device}", text)
    return list(found.values())
