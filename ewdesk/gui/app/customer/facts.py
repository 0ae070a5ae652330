"""What the cards and the Stammdaten of a customer's page say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from ewdesk.actions.app.overview import ContractView, Overview
from ewdesk.actions.customers import abschlag
from ewdesk.actions.payments.counter import debit_warning
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.contracts.complaints import Complaint
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.contracts import CYCLES
from ewdesk.domain.customers.mandates import MandateState
from ewdesk.domain.customers.meters import Status
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.dunning.sperrung import Case, Sperrung, SperrungStep, Stage
from ewdesk.gui.customers.abschlag import outlook

CHART_BILLS = 5


def contract_line(supply: Supply, today: date) -> str:
    ended = " (beendet)" if (supply.contract.last_day or date.max) < today else ""
    return f"{supply.contract.number}{ended}, {supply.location.address.street_line}"


def contract_card(supply: Supply, rules: Rules, today: date) -> dict[str, str]:
    contract, choice, tariff = supply.contract, supply.choice(today), supply.tariff(rules, today)
    end = contract.last_day or notice.ordinary_end(contract, choice, tariff, today)
    coming = supply.choice(date.max)
    return {
        "Optionen": " ".join(choice.options),
        f"Ab {german.day(coming.start)}": rules.tariffs[coming.tariff_id].name
        if coming.tariff_id != choice.tariff_id
        else "",
        "Lieferung": f"{'seit' if contract.start <= today else 'ab'} {german.day(contract.start)}",
        "Lieferende" if contract.last_day else "Kündbar zum": german.day(end),
    }


def payment_card(view: ContractView, rules: Rules, today: date) -> dict[str, str]:
    supply, mandate = view.supply, view.supply.usable_mandate(today)
    coming, amount = abschlag.coming(supply, rules, today), latest_amount(supply.plans)
    contract = supply.contract
    name = "Vorauszahlung" if supply.plans and supply.plans[-1].prepayment else "Abschlag"
    usual = "keiner"
    if amount and coming and coming[0].amount == amount:
        usual = f"{german.euro(amount)} am {supply.plans[-1].day}."
    elif amount and coming and (later := abschlag.first_year(supply, rules)):
        usual = f"{german.euro(amount)} ab {german.day(later[0].due)}"
    return {
        name: usual,
        "Nächster": f"{german.euro(coming[0].amount)} am {german.day(coming[0].due)}"
        if coming
        else "",
        "Zahlweise": f"Lastschrift, {german.masked_iban(mandate.iban)}"
        if mandate
        else "Überweisung",
        "Abgerechnet": f"bis {german.day(contract.billed_until)}"
        if contract.billed_until >= contract.start
        else "noch nie",
        "Zu erwarten": f"{outlook(view.advice)} zum {german.day(view.advice.end)}"
        if view.advice
        else "",
    }


def usage_chart(supply: Supply, rules: Rules) -> list[tuple[str, Decimal]]:
    """Each bill's kWh as a year's, so that a short period stands beside a long one."""
    before = supply.contract.previous_kwh
    values = [] if before is None else [("davor", before)]
    values += (
        (f"{bill.end:%m/%y}", Decimal(round(supply.yearly_kwh(rules, bill))))
        for bill in supply.bills[-CHART_BILLS:]
    )
    return values[-CHART_BILLS:]


def urgent_step(case: Case) -> str:
    """What a payment at the counter may leave to be done at once."""
    if case.recall:
        return "Der Grund der Sperrung ist entfallen. Bitte sofort den Netzbetreiber anrufen."
    own = case.sperrung
    if own and own.stage is Stage.CUT and not own.theft and case.obstacles(SperrungStep.WARN):
        return "Der Grund der Sperrung ist entfallen. Bitte unverzüglich entsperren lassen."
    return ""


def _holds(view: ContractView, today: date) -> Iterator[str]:
    """Alike ones share a line. One on a claim that is no longer open holds nothing."""
    account = view.account
    claims: dict[str, list[int]] = defaultdict(list)
    for hold in view.supply.holds:
        if hold.holds_on(today) and (not hold.entry_id or account.open.get(hold.entry_id)):
            stops = german.listing([activity.label for activity in hold.stops])
            claims[f"{stops} angehalten: {hold}"].append(hold.entry_id or 0)
    for text, ids in claims.items():
        if 0 in ids:
            yield text
        else:
            scope = f"{len(ids)} Posten" if len(ids) > 1 else account.entries[ids[0]].text
            yield f"{text}, für {scope}"


def alerts(
    view: ContractView, today: date, cut: Sperrung | None, complaints: Sequence[Complaint]
) -> list[str]:
    supply, found = view.supply, list(_holds(view, today))
    if cut:
        subject = "Die Versorgung ist" if cut.stage is Stage.CUT else "Sperrung:"
        found.insert(0, f"{subject} {cut.stage.label}, seit dem {german.day(cut.since)}.")
    found += (
        f"Beschwerde „{each.subject[:80]}“: zu beantworten bis zum {german.day(each.answer_by)}."
        for each in complaints
        if not each.answered
    )
    if view.account.ratenplan:
        found.append(
            f"Ein Ratenplan läuft: noch {german.euro(total(view.account.deferred.values()))}."
        )
    if any(reading.status is Status.DOUBTFUL for reading in supply.readings):
        found.append("Ein auffälliger Zählerstand wartet auf Prüfung.")
    if supply.mandate and supply.mandate.state is MandateState.SUSPENDED:
        found.append(supply.mandate.obstacle(today))
    if warning := debit_warning(view.account):
        found.append(warning)
    if (box := view.wallbox) and not box.unwound:
        step = f"nächster Schritt: {box.pending.label}" if box.pending else "in Betrieb"
        found.append(f"Wallbox {box.offer.model}, {step}.")
    return found


def customer_notices(customer: Overview) -> list[str]:
    partner = customer.partner
    found = [
        f"Der Auftrag vom {german.day(order.received)} wartet. Unter Kunden › Aufträge bestätigen "
        "Sie ihn, oder vermerken einen Widerruf mit „Ablehnen“."
        for order in customer.orders
    ]
    if partner.died:
        post = ", ".join(partner.recipient.lines)
        found.append(f"Verstorben am {german.day(partner.died)}. Anschrift: {post}.")
    if partner.notes:
        found.append("Notiz: " + " ".join(partner.notes.split())[:200])
    return found


def partner_facts(partner: Partner) -> dict[str, str]:
    return {
        "Name": partner.full_name,
        "Anschrift": str(partner.address),
        "Post an": ", ".join(partner.recipient.lines) if partner.bill_address else "",
        "Telefon": ", ".join(filter(None, (partner.phone, partner.mobile))),
        "E-Mail": partner.email,
        "Geboren": german.day(partner.born) if partner.born else "",
        "USt-IdNr.": partner.vat_id,
        "Notizen": partner.notes,
    }


def contract_facts(supply: Supply, rules: Rules, today: date) -> dict[str, str]:
    contract, choice, tariff = supply.contract, supply.choice(today), supply.tariff(rules, today)
    history = (
        f"{rules.tariffs[c.tariff_id].name} ab {german.day(c.start)}"
        for c in sorted(supply.choices, key=lambda c: c.start)
    )
    marks = {
        "Gewerbe": contract.business,
        "Privat": contract.consumer,
        "Wärmepumpe": contract.heat_pump,
        "Zweitzähler": contract.second_to_id,
    }
    return {
        "Vertrag": f"{contract.number} vom {german.day(contract.concluded)}",
        "Art": ", ".join(name for name, applies in marks.items() if applies),
        "Tarif": "\n".join(history),
        "Laufzeit": notice.describe_term(contract, choice, tariff, today),
        "Verbrauch": f"{german.kwh(contract.total_kwh)} im Jahr",
        "Abrechnung": (
            f"{CYCLES[contract.cycle_months]}, Ende {german.month_name(contract.billing_month)}"
        ),
    }


def site_facts(supply: Supply, today: date) -> dict[str, str]:
    site, meter = supply.location, supply.meter_on(max(today, supply.contract.start))
    return {
        "MaLo-ID": site.malo,
        "Netz": site.grid_operator.name,
        "Messstelle": site.metering_operator.name,
        "Zähler": f"{meter.number}, {meter.digits} Stellen" if meter else "keiner",
        "Ablesung": "fernausgelesen" if meter and meter.load_curve else "",
        "Wandlerfaktor": german.number(meter.factor) if meter and meter.factor != 1 else "",
        "Geräte": ", ".join(supply.choice(today).devices),
        "Notizen": site.notes,
    }
