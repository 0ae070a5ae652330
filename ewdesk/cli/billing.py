"""The commands for bills and accounts."""

from collections.abc import Sequence
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.runs import Proposal
from ewdesk.actions.billing import bills, storno
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.contracts.changes import contract_id
from ewdesk.actions.metering.curves.curves import save_billed_intervals
from ewdesk.cli.base.answer import Answer, pdf_paths, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, add_folder, day, office_command
from ewdesk.cli.base.runs import carry_out, run_answer
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.invoices import Invoice


def add_commands(commands: Commands) -> None:
    parser = office_command(commands, "bill", "rechnet ab", _bill)
    parser.add_argument(
        "--until", type=day, metavar="DATUM", help="Stichtag; sonst der Turnus jedes Vertrags"
    )
    parser.add_argument("--contract", metavar="NR", help="nur diesen Vertrag")
    parser.add_argument("--draft", action="store_true", help="nur ein Entwurf, der nichts ändert")
    parser.add_argument("--estimate", action="store_true", help="schätzt fehlende Stände")
    add_folder(parser)

    parser = office_command(commands, "invoices", "listet die Rechnungen auf", _invoices)
    parser.add_argument("--contract", metavar="NR", help="nur die dieses Vertrags")
    add_folder(parser)

    parser = office_command(commands, "storno", "storniert Rechnungen", _storno)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--contract", metavar="NR", help="die letzte Rechnung dieses Vertrags")
    which.add_argument("--run", dest="run_number", metavar="LAUF", help="einen ganzen Lauf")
    parser.add_argument("--reason", required=True, metavar="TEXT", help="der Grund")
    add_folder(parser)


def _listing(office: Office, rows: Sequence[Proposal[Invoice]], folder: Path | None) -> Answer:
    pdfs = pdf_paths(office, [row.figures.id for row in rows], folder)
    standing = {r.figures.id: r.figures.contract_id for r in rows if not r.figures.storno_id}
    save_billed_intervals(office, pdfs, standing)
    lines, invoices = [], []
    for row in rows:
        bill = row.figures
        lines.append(
            f"{bill.number or 'Entwurf'}  {row.contract}  {german.period(bill.start, bill.end)}  "
            f"{german.euro(bill.gross)}{'  storniert' if bill.storno_id else ''}"
        )
        same = "kwh", "net", "vat", "gross", "paid", "balance", "due", "estimated", "next_abschlag"
        invoices.append(
            {
                "contract": row.contract,
                "number": bill.number or None,
                "from": bill.start,
                "until": bill.end,
            }
            | {key: getattr(bill, key) for key in same}
            | {"cancelled": bill.storno_id is not None, "pdf": pdfs.get(bill.id)}
        )
    return Answer(
        [*lines, german.count(len(rows), "Rechnung", "Rechnungen")], {"invoices": invoices}
    )


def bill_answer(office: Office, run: BillRun, arguments: Arguments, folder: Path | None) -> Answer:
    outcome = carry_out(run, office, arguments)
    listing = _listing(office, outcome.rows, folder)
    pdf_paths(office, [*{*outcome.documents} - {row.document_id for row in outcome.rows}], folder)
    lines = [*listing.lines, *([f"Lauf {run.number}"] if run.number else [])]
    return run_answer(outcome, lines, {"run": run.number and str(run.number), **listing.data})


def _bill(office: Office, arguments: Arguments) -> Answer:
    ids = None if arguments.contract is None else [contract_id(office, arguments.contract)]
    run = BillRun(until=arguments.until, contract_ids=ids, estimate=arguments.estimate)
    return bill_answer(office, run, arguments, arguments.folder)


def _invoices(office: Office, arguments: Arguments) -> Answer:
    number = arguments.contract
    wanted = {} if number is None else {"contract_id": contract_id(office, number)}
    return _listing(office, bills.list_invoices(office, **wanted), arguments.folder)


def _storno(office: Office, arguments: Arguments) -> Answer:
    run = arguments.run_number
    if run is None:
        key = contract_id(office, arguments.contract)
        result = storno.Cancellation([storno.cancel_latest(office, key, arguments.reason)])
    elif run.isascii() and run.isdigit() and len(run) < 10:
        result = storno.cancel_run(office, int(run), arguments.reason, show_progress)
    else:
        raise Refused(f"Den Abrechnungslauf „{run}“ gibt es nicht. Bitte seine Nummer angeben.")
    pdf_paths(office, [document.id for document in result.documents], arguments.folder)
    count = len(result.documents)
    return Answer(
        [f"{german.count(count, 'Rechnung', 'Rechnungen')} storniert."],
        {"cancelled": count},
        result.held,
    )
