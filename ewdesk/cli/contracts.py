"""The commands for the Wallbox and the end of a contract."""

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import terminations
from ewdesk.actions.contracts.changes import contract_id
from ewdesk.actions.wallbox import einmalzahlung, sales
from ewdesk.cli.base.answer import Answer, pdf_paths
from ewdesk.cli.base.arguments import (
    Arguments,
    Commands,
    add_contract,
    add_folder,
    day,
    group,
    office_command,
)
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Tax, tax_in_gross
from ewdesk.domain.customers.contracts import EndReason

_REASONS = ("ordinary", "early", "move", "price-change", "withdrawal")


def add_commands(commands: Commands) -> None:
    steps = group(commands, "wallbox", "verkauft eine Wallbox oder nennt die Einmalzahlung")
    parser = office_command(steps, "sell", "verkauft die Wallbox des Tarifs", _sell)
    add_contract(parser)
    add_folder(parser)
    parser = office_command(steps, "payoff", "nennt die Einmalzahlung; ändert nichts", _payoff)
    add_contract(parser)
    parser.add_argument(
        "--last-day", type=day, required=True, metavar="DATUM", help="der letzte Liefertag"
    )
    parser = office_command(
        commands, "terminate", "erfasst eine Kündigung oder einen Widerruf", _terminate
    )
    add_contract(parser)
    parser.add_argument("--reason", choices=_REASONS, required=True, help="der Grund")
    parser.add_argument(
        "--last-day", type=day, metavar="DATUM", help="der gewünschte letzte Liefertag"
    )
    add_folder(parser)


def _amounts(tax: Tax) -> dict[str, object]:
    return {"net": tax.net, "vat": tax.vat, "gross": tax.gross}


def _sell(office: Office, arguments: Arguments) -> Answer:
    document = sales.sell(office, contract_id(office, arguments.contract))
    tax = tax_in_gross(document.amount or ZERO, office.rules().rates.vat_on(document.day))
    pdf = pdf_paths(office, [document.id], arguments.folder).get(document.id)
    return Answer(
        [f"{document.number}  {document.title}  {german.euro(tax.gross)}"],
        _amounts(tax) | {"pdf": pdf},
    )


def _payoff(office: Office, arguments: Arguments) -> Answer:
    owed, tax = einmalzahlung.what_if(
        office, contract_id(office, arguments.contract), arguments.last_day
    )
    line = f"Volle Liefermonate: {owed.months}. Einmalzahlung: {german.euro(owed.gross)}"
    return Answer(
        [line],
        {"months": owed.months} | _amounts(tax),
        warnings=[owed.remark] if owed.remark else [],
    )


def _terminate(office: Office, arguments: Arguments) -> Answer:
    request = terminations.Request(
        reason=EndReason(arguments.reason), received=office.today, wished=arguments.last_day
    )
    ending = terminations.terminate(office, contract_id(office, arguments.contract), request)
    pdfs = pdf_paths(office, [document.id for document in ending.documents], arguments.folder)
    lines = [
        f"Letzter Liefertag: {german.day(ending.last_day)}",
        f"Einmalzahlung: {german.euro(ending.payoff.gross)}",
    ]
    data = {
        "last_day": ending.last_day,
        "einmalzahlung": ending.payoff.gross,
        "pdf": pdfs.get(ending.documents[0].id),
    }
    return Answer(lines, data, warnings=ending.warnings)
