"""The dialogs for the steps of a Sperrung."""

from collections.abc import Callable
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.dunning import cutting, ratenplan, securities, sperrung
from ewdesk.actions.payments.readiness import open_points
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.ratenplan import lawful_months
from ewdesk.domain.dunning.sperrung import Case, Stage
from ewdesk.domain.tariffs import hours
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.gui.base.fields import Amount, Choice, Day, Flag, Text, Values, Whole
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell

_COST_HINT = "leer: Pauschale"
_FREE = "Die Gründe waren entfallen. Sperre und Entsperrung kosten den Kunden nichts."
_NO_ADDRESS = (
    "Der Auftrag nennt den Netzbetreiber ohne Anschrift. Sie können sie unter "
    "Einstellungen › Konditionen › Mahnwesen eintragen; dort gilt sie für Ihren üblichen "
    "Netzbetreiber."
)


def _basis(shell: Shell, case: Case) -> list[Item]:
    held = securities.held(shell.office, case.key)
    security = f"Sie verwahren eine Sicherheit von {german.euro(held)}. Bitte zuerst verwerten."
    return [
        Note(f"Rückstand: {german.euro(case.arrears)}, Schwelle: {german.euro(case.threshold)}."),
        Note(security if held else "", role="banner"),
        Note("\n".join(open_points(shell.office)), role="banner"),
    ]


def _unnamed_costs(case: Case) -> Note:
    free = not all(
        case.rules.fee(kind, case.today).amount for kind in (FeeKind.CUT, FeeKind.RESTORE)
    )
    text = (
        "Für Sperrung oder Entsperrung ist keine Gebühr eingetragen; der Brief nennt dann 0,00 "
        "€. Wollen Sie Kosten berechnen, tragen Sie diese vorher unter Einstellungen › "
        "Konditionen › Gebühren ein."
    )
    return Note(text if free else "", role="banner")


def warn(shell: Shell, case: Case) -> None:
    text = "Der Brief nennt Grund, Kosten und Hilfen. Ab seinem Zugang laufen vier Wochen."
    items = [*_basis(shell, case), _unnamed_costs(case), Note(text, role="")]

    def act(_: Values) -> object:
        return sperrung.warn(shell.office, case.key).documents

    shell.ask("Sperrung androhen", items, act, "Androhung schreiben", about(case.supply))


def announce(shell: Shell, case: Case) -> None:
    earliest = case.earliest(announced_on=case.today) or case.today
    text = f"Der Brief nennt den {german.day(earliest)} als Beginn. Er muss heute zur Post."
    if case.announcement:
        text += f" Er ersetzt die Ankündigung vom {german.day(case.announcement.day)}."
    if case.grundversorgung and case.offer is None:
        text += " Das Angebot einer Abwendungsvereinbarung liegt bei."
    items = [*_basis(shell, case), Note(text, role="")]

    def act(_: Values) -> object:
        return sperrung.announce(shell.office, case.key).documents

    shell.ask("Sperrung ankündigen", items, act, "Ankündigung schreiben", about(case.supply))


def order(shell: Shell, case: Case) -> None:
    items = [
        *_basis(shell, case),
        Note("" if case.grid_address else _NO_ADDRESS, role="banner"),
        Note(
            "Nicht gesperrt werden darf, wenn Leib oder Leben in Gefahr wären, wenn die "
            "Folgen außer Verhältnis stünden oder wenn der Kunde darlegt, dass er zahlen "
            "wird (§ 41f EnWG).",
            role="",
        ),
        Flag(
            "proportionate",
            "Ich habe das geprüft: Die Sperrung ist verhältnismäßig.",
            required=True,
        ),
    ]

    def act(values: Values) -> object:
        return cutting.order(shell.office, case.key, values["proportionate"])

    shell.ask("Sperrung beauftragen", items, act, "Auftrag schreiben", about(case.supply))


def _visit(
    shell: Shell,
    case: Case,
    title: str,
    *,
    usual: FeeKind,
    late: FeeKind,
    record: Callable[[Office, int, date, bool, Money | None], object],
) -> None:
    def flat(values: Values) -> str:
        fee = case.rules.fee(late if values["late"] else usual, values["day"]).amount
        return (
            f"Pauschale: {german.euro(fee)}. Waren die tatsächlichen Kosten geringer, gelten diese."
        )

    free = case.sperrung and case.sperrung.groundless
    usual_hours = hours.written(case.rules.terms.sperrung.business_hours)
    items: list[Item] = [
        Day("day", "Am", case.today, required=True),
        Choice(
            "late",
            "Uhrzeit",
            {False: "in der Geschäftszeit", True: "außerhalb der Geschäftszeit"},
            when=lambda _: late is not usual,
        ),
        Note(
            f"Geschäftszeit: {usual_hours}" if usual_hours and late is not usual else "",
            role="muted",
        ),
        Note(_FREE) if free else Note(flat, "day"),
        Amount("cost", "Tatsächliche Kosten", hint=_COST_HINT, when=lambda _: not free),
    ]

    def act(values: Values) -> object:
        return record(shell.office, case.key, values["day"], bool(values["late"]), values["cost"])

    shell.ask(title, items, act, "Eintragen", about(case.supply))


def record_cut(shell: Shell, case: Case) -> None:
    if case.recall:
        items: list[Item] = [Note(_FREE), Day("day", "Gesperrt am", case.today, required=True)]

        def act(values: Values) -> object:
            return cutting.record_cut(shell.office, case.key, values["day"])

        shell.ask("Schon gesperrt", items, act, "Entsperren lassen", about(case.supply))
        return
    _visit(
        shell,
        case,
        "Sperrung eintragen",
        usual=FeeKind.CUT,
        late=FeeKind.CUT_AFTER_HOURS,
        record=cutting.record_cut,
    )


def record_restored(shell: Shell, case: Case) -> None:
    _visit(
        shell,
        case,
        "Entsperrung eintragen",
        usual=FeeKind.RESTORE,
        late=FeeKind.RESTORE_AFTER_HOURS,
        record=cutting.record_restored,
    )


def record_failure(shell: Shell, case: Case) -> None:
    _visit(
        shell,
        case,
        "Erfolgloser Versuch",
        usual=FeeKind.FAILED_ATTEMPT,
        late=FeeKind.FAILED_ATTEMPT,
        record=lambda office, key, day, _, cost: cutting.record_failed_attempt(
            office, key, day, cost
        ),
    )


def order_restoring(shell: Shell, case: Case) -> None:
    text = (
        f"Rückstand für Strom: {german.euro(case.arrears)}. Offen sind insgesamt "
        f"{german.euro(case.account.balance)}. Sind die Gründe entfallen und die Kosten bezahlt, "
        "muss unverzüglich entsperrt werden."
    )

    def act(_: Values) -> object:
        return cutting.order_restoring(shell.office, case.key)

    shell.ask("Entsperren lassen", [Note(text)], act, "Auftrag schreiben", about(case.supply))


def stop(shell: Shell, case: Case) -> None:
    own = case.sperrung
    out = own is not None and own.stage in (Stage.ORDERED, Stage.RECALL)
    items: list[Item] = [
        Note(
            "Rufen Sie den Netzbetreiber sofort an. Der Brief bestätigt das nur." if out else "",
            role="alarm",
        ),
        Text("reason", "Grund", own.note if own else "", required=True),
    ]

    def act(values: Values) -> object:
        return cutting.stop(shell.office, case.key, values["reason"])

    shell.ask("Sperrung einstellen", items, act, "Einstellen", about(case.supply))


def record_request(shell: Shell, case: Case) -> None:
    items: list[Item] = [
        Day("day", "Verlangt am", case.today, required=True),
        Note("Das Angebot muss binnen einer Woche hinausgehen. „Heute“ erinnert daran."),
    ]

    def act(values: Values) -> None:
        sperrung.record_request(shell.office, case.key, values["day"])

    shell.ask("Abwendungsvereinbarung verlangt", items, act, "Vermerken", about(case.supply))


def offer(shell: Shell, case: Case) -> None:
    low, high = lawful_months(case.arrears)
    items: list[Item] = [
        Whole("months", "Monatsraten", low, required=True, unit=f"{low} bis {high}"),
        Note(lambda v: rate_text(case.arrears, v["months"]), "months"),
    ]

    def act(values: Values) -> object:
        return ratenplan.offer(shell.office, case.key, values["months"])

    shell.ask(
        "Abwendungsvereinbarung anbieten", items, act, "Angebot schreiben", about(case.supply)
    )


def rate_text(amount: Money, months: int) -> str:
    return f"{german.euro(amount)} in Raten von etwa {german.euro(amount / max(months, 1))}."


def tell_social_office(shell: Shell, case: Case) -> None:
    items: list[Item] = [
        Choice("agreed", "Einwilligung", {True: "liegt vor", False: "liegt nicht vor"}),
        Day("consent", "Erteilt am", case.today, required=True, when=lambda v: v["agreed"]),
        Note(
            lambda v: (
                "Danach darf frühestens in acht Werktagen gesperrt werden."
                if v["agreed"]
                else (
                    "Nur in der Grundversorgung, ab der Ankündigung, und nur wenn keine Zahlung "
                    "in Aussicht steht."
                )
            )
        ),
    ]

    def act(values: Values) -> object:
        return sperrung.tell_social_office(shell.office, case.key, values["consent"])

    shell.ask("Sozialhilfeträger informieren", items, act, "Brief schreiben", about(case.supply))
