"""A Sperrung up to its Ankündigung. Each step tests the arrears again; none happens by itself."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.customers.account import items_table
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.dunning import ratenplan
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.ratenplan import lawful_months
from ewdesk.domain.dunning.sperrung import BEFORE_CUT, Case, Sperrung, SperrungStep, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Bullets, Highlight, NewPage, Prose, Transfer
from ewdesk.domain.letters.templates import Parts
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts


class Letters(Struct, frozen=True):
    """The step's own letter comes first."""

    earliest: date
    documents: tuple[Document, ...]


def case_of(office: Office, contract_id: int) -> Case:
    with office.reading() as books:
        return dunning.load_case(books, contract_id)


def open_case(office: Office, contract_id: int) -> Sperrung | None:
    with office.reading() as books:
        return next(iter(dunning.open_cases(books, contract_id=contract_id)), None)


def last_case(office: Office, contract_id: int) -> Sperrung | None:
    with office.reading() as books:
        return books.latest(Sperrung, contract_id=contract_id)


def list_cases(office: Office) -> list[tuple[Sperrung, str]]:
    """The Sperrungen with their customers' names, the newest first."""
    with office.reading() as books:
        cases = books.find(Sperrung)[::-1]
        names = customer_names(books, (case.contract_id for case in cases))
    return [(case, names[case.contract_id]) for case in cases]


def case_in(
    books: Books, contract_id: int, *stages: Stage, step: SperrungStep | None = None
) -> tuple[Case, Sperrung, Desk]:
    case = dunning.load_case(books, contract_id)
    if step and not (case.sperrung and case.sperrung.theft) and (obstacles := case.obstacles(step)):
        raise Refused(*obstacles)
    if case.sperrung is None or case.sperrung.stage not in stages:
        raise Refused(
            "Dieser Schritt passt nicht zum Stand der Sperrung. Bitte die Ansicht neu laden."
        )
    return case, case.sperrung, Desk(books)


def _demand(case: Case, title: str, fee: FeeKind) -> dict[str, Sequence[Block]]:
    """Reason and costs, highlighted, § 41f (6) EnWG."""

    def cost(kind: FeeKind) -> str:
        return german.euro(case.rules.fee(kind, case.today).amount)

    items, arrears = case.items, case.arrears
    rows = [("Grund: Zahlungsrückstand trotz Mahnung", german.euro(arrears))]
    for name, usual, late in (
        ("Unterbrechung", FeeKind.CUT, FeeKind.CUT_AFTER_HOURS),
        ("Wiederherstellung", FeeKind.RESTORE, FeeKind.RESTORE_AFTER_HOURS),
    ):
        rows.append((f"Voraussichtliche Kosten der {name}", cost(usual)))
        if case.rules.fee(late, case.today).amount > case.rules.fee(usual, case.today).amount:
            rows.append((f"{name} außerhalb der Geschäftszeit", cost(late)))
    links = {"anchor": min(c.due for c, _ in items), "arose_on": tuple(c.id for c, _ in items)}
    # The customer does not pay for an Ankündigung that the utility has to repeat.
    if not case.announcement and (own := post_fee(case.account, case.rules, fee, **links)):
        rows.append(("Kosten dieses Schreibens, zusätzlich zum Rückstand", german.euro(own.amount)))
    request = case.account.request()
    more = request.to_transfer > arrears
    whole = (
        f"Insgesamt ist mehr offen als dieser Rückstand: {request.transfer_text}." if more else ""
    )
    beside = [Prose(text)] if (text := f"{whole} {request.remarks}".strip()) else []
    return {
        "grund_und_kosten": [Highlight(title, rows=tuple(rows))],
        "posten": [items_table(items, sum_text="Rückstand")],
        "zahlung": [Transfer(arrears, f"Rückstand {case.supply.contract.number}"), *beside],
    }


def _issue(
    desk: Desk, case: Case, kind: DocumentKind, parts: Parts, arrears: Money, **values: str
) -> Document:
    """Issue a threat with the places that can help, and store the letter's own fee."""
    terms = case.rules.terms.sperrung
    values |= {
        "sozialamt": ", ".join(terms.social_office.splitlines())
        or "Sozialamt Ihrer Stadt oder Ihres Landkreises",
        "schuldnerberatung": terms.debt_advice
        or "etwa bei Caritas, Diakonie oder der Verbraucherzentrale",
        "muster": terms.model_agreement or case.rules.utility.website or "in unserem Kundencenter",
    }
    accounts.post(desk.books, [case.account])
    return desk.issue(
        kind, desk.compose(kind, case.supply, parts, **values), case.supply, amount=arrears
    )


def warn(office: Office, contract_id: int) -> Letters:
    office.require(Right.BOOKKEEPING)
    with office.transaction("Sperrung angedroht") as books:
        case, desk = dunning.load_case(books, contract_id), Desk(books)
        if case.sperrung:
            raise Refused(
                f"Für diesen Vertrag läuft schon seit dem {german.day(case.sperrung.since)} eine "
                "Sperrung."
            )
        if obstacles := case.obstacles(SperrungStep.WARN):
            raise Refused(*obstacles)
        earliest = books.rules.calendar.after(
            case.end_of_warning(books.rules.calendar.received(books.today)), 1
        )
        arrears = case.arrears
        parts = _demand(
            case,
            f"Wir können Ihren Strom frühestens ab dem {german.day(earliest)} sperren lassen.",
            FeeKind.ANDROHUNG,
        )
        signature = Blanks(
            (("Name", case.supply.partner.full_name), ("Ort, Datum, Unterschrift", ""))
        )
        parts |= {
            "blatt_antwort": [NewPage("Antwort: Abwendungsvereinbarung anfordern")],
            "blatt_einwilligung": [NewPage("Einwilligung: Kontakt zum Sozialhilfeträger")],
            "wunsch": [
                Bullets(
                    ("Ich möchte das Angebot einer Abwendungsvereinbarung erhalten.",), boxes=True
                ),
                Blanks((("Monatliche Rate, die ich zahlen kann (freiwillig)", ""),)),
            ],
            "unterschrift": [signature],
        }
        if not case.grundversorgung:
            parts |= {"grundversorgung": (), "formulare": ()}
        document = _issue(desk, case, DocumentKind.ANDROHUNG, parts, arrears)
        books.add(
            Sperrung(
                contract_id=contract_id,
                stage=Stage.WARNED,
                since=books.today,
                warning_id=document.id,
            )
        )
        return Letters(earliest, (document,))


def announce(office: Office, contract_id: int) -> Letters:
    """Announce the cut. In Grundversorgung an Abwendungsvereinbarung is offered by then."""
    office.require(Right.BOOKKEEPING)
    with office.transaction("Sperrung angekündigt") as books:
        case, sperrung, desk = case_in(
            books, contract_id, Stage.WARNED, Stage.ANNOUNCED, step=SperrungStep.ANNOUNCE
        )
        earliest, arrears = case.earliest(announced_on=books.today), case.arrears
        assert earliest
        earliest = max(earliest, sperrung.named_day or earliest)
        parts = _demand(
            case, f"Ihr Strom wird ab dem {german.day(earliest)} gesperrt.", FeeKind.ANKUENDIGUNG
        )
        if not case.grundversorgung:
            parts["grundversorgung"] = ()
        documents = [
            _issue(
                desk, case, DocumentKind.ANKUENDIGUNG, parts, arrears, termin=german.day(earliest)
            )
        ]
        books.change(
            sperrung,
            stage=Stage.ANNOUNCED,
            since=books.today,
            announcement_id=documents[0].id,
            named_day=earliest,
            confirmed_by="",
        )
        if case.grundversorgung and case.offer is None:
            documents.append(
                ratenplan.offer_abwendung(desk, contract_id, lawful_months(arrears)[0])
            )
        return Letters(earliest, tuple(documents))


def record_request(office: Office, contract_id: int, day: date) -> None:
    """The customer asks for an Abwendungsvereinbarung; it must be offered within a week."""
    with office.transaction("Abwendungsvereinbarung verlangt") as books:
        books.change(
            case_in(books, contract_id, *BEFORE_CUT)[1], offer_requested=min(day, books.today)
        )


def tell_social_office(office: Office, contract_id: int, consent: date | None) -> Document:
    """Tell the Sozialhilfeträger; without consent only after the Ankündigung, § 41g EnWG."""
    office.require(Right.BOOKKEEPING)
    with office.transaction("Sozialhilfeträger informiert") as books:
        case, sperrung, desk = case_in(books, contract_id, *BEFORE_CUT)
        if consent is None and not (
            case.grundversorgung and case.announcement and not case.account.ratenplan
        ):
            raise Refused(
                "Ohne Einwilligung geht das nur in der Grundversorgung, ab der Ankündigung und "
                "ohne laufende Vereinbarung."
            )
        if not (address := case.rules.terms.sperrung.social_office):
            raise Refused(
                "Die Anschrift des Sozialhilfeträgers fehlt. Bitte unter Einstellungen › "
                "Mahnwesen eintragen."
            )
        out = sperrung.stage is Stage.ORDERED and consent is not None
        changes = (
            {"stage": Stage.RECALL, "note": "Der Sozialhilfeträger hat acht Werktage Zeit."}
            if out
            else {}
        )
        books.change(
            sperrung, consent=consent or sperrung.consent, social_office_told=books.today, **changes
        )
        case = dunning.load_case(books, contract_id)
        planned = case.earliest(None if case.announcement else books.today) or books.today
        basis = "mit Einwilligung (§ 41g Abs. 4 EnWG)" if consent else "nach § 41g Abs. 5 EnWG"
        letter = desk.compose(
            DocumentKind.SOZIALHILFETRAEGER,
            case.supply,
            termin=german.day(planned),
            grundlage=basis,
            anschrift=str(case.supply.partner.address),
        )
        return desk.issue(
            DocumentKind.SOZIALHILFETRAEGER,
            desk.to_other(letter, address, references=False),
            case.supply,
        )
