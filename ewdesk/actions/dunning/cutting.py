"""A Sperrung from the order to the grid operator to the restored supply, or to its stop."""

from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.charges import invoice_fee
from ewdesk.actions.dunning import watch
from ewdesk.actions.dunning.sperrung import case_in
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_reason, require_since
from ewdesk.domain.base.users import Right
from ewdesk.domain.dunning.sperrung import BEFORE_CUT, Case, Sperrung, SperrungStep, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Facts
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store import dunning
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply


def _to_grid_operator(desk: Desk, case: Case, kind: DocumentKind, **values: str) -> Document:
    supply = load_supply(desk.books, case.key)
    site, meter = supply.location, supply.meter_on(case.today)
    facts = Facts(
        (
            ("Anschlussnutzer", supply.partner.full_name),
            ("Lieferstelle", str(site.address)),
            ("Marktlokations-ID", site.malo),
            ("Zähler", meter.number if meter else "unbekannt"),
        )
    )
    address = f"{site.grid_operator.name or 'An den Netzbetreiber'}\n{case.grid_address}"
    return desk.issue(
        kind,
        desk.to_other(desk.compose(kind, supply, {"lieferstelle": [facts]}, **values), address),
        supply,
    )


def order(office: Office, contract_id: int, proportionate: bool) -> Document:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Sperrung beauftragt", "Verhältnismäßigkeit bestätigt") as books:
        case, sperrung, desk = case_in(books, contract_id, Stage.ANNOUNCED, step=SperrungStep.ORDER)
        if not proportionate:
            raise Refused(
                "Bitte prüfen und bestätigen Sie die Verhältnismäßigkeit.", field="proportionate"
            )
        books.change(sperrung, stage=Stage.ORDERED, since=books.today, confirmed_by=books.author)
        return _to_grid_operator(
            desk, case, DocumentKind.SPERRAUFTRAG, grund="wegen Zahlungsverzugs (§ 41f EnWG)"
        )


def order_for_theft(office: Office, contract_id: int, finding: str) -> tuple[Document, Document]:
    """Order a cut without Androhung, for power taken past the meter, § 19 StromGVV."""
    require_reason(finding)
    office.require(Right.BOOKKEEPING)
    with office.transaction("Sperrung wegen Stromdiebstahls beauftragt", finding) as books:
        case, desk = dunning.load_case(books, contract_id), Desk(books)
        if not case.supply.contract.supplies_on(books.today) or (
            case.sperrung and case.sperrung.stage not in (Stage.WARNED, Stage.ANNOUNCED)
        ):
            raise Refused("Hier wird nicht geliefert, oder eine Sperrung ist schon beauftragt.")
        if vulnerable := case.vulnerable:
            raise Refused(
                f"Eine Sperrung könnte Menschen gefährden: {vulnerable}. Bitte zuerst klären."
            )
        if case.sperrung:
            watch.stop(
                books, case, case.sperrung, "Abgelöst durch die Sperrung wegen Stromdiebstahls."
            )
        books.add(
            Sperrung(
                contract_id=contract_id,
                stage=Stage.ORDERED,
                since=books.today,
                theft=True,
                confirmed_by=books.author,
                note=finding,
            )
        )
        order_letter = _to_grid_operator(
            desk,
            case,
            DocumentKind.SPERRAUFTRAG,
            grund="wegen Umgehung oder Beeinflussung der Messeinrichtung",
        )
        return order_letter, desk.write(
            DocumentKind.SPERRUNG_DIEBSTAHL, case.supply, befund=finding
        )


def _charge(
    desk: Desk, case: Case, kind: FeeKind, cost: Money | None, day: date
) -> tuple[Document, ...]:
    amount = case.fee_for(kind, cost, day)
    document = invoice_fee(desk, case.supply, case.account, kind, amount=amount, supplied=day)
    accounts.post(desk.books, [case.account])
    return (document,) if document else ()


def record_failed_attempt(
    office: Office, contract_id: int, day: date, cost: Money | None = None
) -> tuple[Document, ...]:
    with office.transaction("Erfolgloser Versuch vor Ort") as books:
        case, sperrung, desk = case_in(books, contract_id, Stage.ORDERED, Stage.RESTORING)
        require_since(sperrung.since, day, books.today)
        if day == sperrung.attempted:
            raise Refused("Der Versuch dieses Tages ist schon eingetragen.", field="day")
        books.change(sperrung, attempted=day)
        return _charge(desk, case, FeeKind.FAILED_ATTEMPT, cost, day)


def record_cut(
    office: Office,
    contract_id: int,
    day: date,
    after_hours: bool = False,
    cost: Money | None = None,
) -> tuple[Document, ...]:
    """Record the cut. If its grounds have gone, it is free and the restoration is ordered."""
    with office.transaction("Sperrung ausgeführt") as books:
        case, sperrung, desk = case_in(books, contract_id, Stage.ORDERED, Stage.RECALL)
        if case.recall:
            require_since(min(sperrung.since, sperrung.named_day or date.max), day, books.today)
            books.change(
                sperrung, stage=Stage.RESTORING, since=books.today, cut_on=day, groundless=True
            )
            return (_to_grid_operator(desk, case, DocumentKind.ENTSPERRAUFTRAG),)
        require_since(sperrung.since, day, books.today)
        books.change(sperrung, stage=Stage.CUT, since=day, cut_on=day, attempted=None)
        restoring = german.euro(case.rules.fee(FeeKind.RESTORE, day).amount)
        why = (
            "die Messung wieder in Ordnung ist"
            if sperrung.theft
            else (
                f"der Rückstand von {german.euro(case.arrears)} bezahlt oder eine Ratenzahlung "
                "vereinbart ist"
            )
        )
        return desk.write(
            DocumentKind.GESPERRT,
            case.supply,
            termin=german.day(day),
            bedingung=why,
            kosten=restoring,
        ), *_charge(desk, case, FeeKind.CUT_AFTER_HOURS if after_hours else FeeKind.CUT, cost, day)


def order_restoring(office: Office, contract_id: int) -> Document:
    with office.transaction("Entsperrung beauftragt") as books:
        case, sperrung, desk = case_in(books, contract_id, Stage.CUT)
        books.change(sperrung, stage=Stage.RESTORING, since=books.today)
        return _to_grid_operator(desk, case, DocumentKind.ENTSPERRAUFTRAG)


def record_restored(
    office: Office,
    contract_id: int,
    day: date,
    after_hours: bool = False,
    cost: Money | None = None,
) -> tuple[Document, ...]:
    with office.transaction("Versorgung wiederhergestellt") as books:
        case, sperrung, desk = case_in(books, contract_id, Stage.RESTORING)
        require_since(sperrung.since, day, books.today)
        books.change(sperrung, stage=Stage.RESTORED, since=day, note="", attempted=None)
        letter = desk.write(DocumentKind.ENTSPERRT, case.supply, termin=german.day(day))
        return letter, *_charge(
            desk, case, FeeKind.RESTORE_AFTER_HOURS if after_hours else FeeKind.RESTORE, cost, day
        )


def stop(office: Office, contract_id: int, reason: str) -> tuple[Document, ...]:
    """An order that is out is recalled."""
    require_reason(reason)
    with office.transaction("Sperrung eingestellt", reason) as books:
        case, sperrung, desk = case_in(books, contract_id, *BEFORE_CUT, Stage.RECALL)
        watch.stop(books, case, sperrung, reason)
        recall = (
            [_to_grid_operator(desk, case, DocumentKind.SPERRAUFTRAG_RUECKRUF)]
            if sperrung.stage in (Stage.ORDERED, Stage.RECALL)
            else []
        )
        return *recall, desk.write(DocumentKind.SPERRUNG_EINGESTELLT, case.supply)
