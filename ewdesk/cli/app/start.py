"""Opening the window, the sample utility, and creating a utility."""

from collections.abc import Sized
from datetime import date
from pathlib import Path
from typing import cast

from ewdesk import paths
from ewdesk.cli.base.answer import Answer, show_progress
from ewdesk.cli.base.arguments import Arguments, Commands, add_folder, command, has_display
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused


def add_commands(commands: Commands) -> None:
    parser = command(commands, "demo", "öffnet ein erfundenes Musterwerk", demo)
    parser.add_argument(
        "--contracts", type=int, metavar="N", help="baut es mit so vielen Verträgen neu auf"
    )
    parser.add_argument("--no-window", action="store_true", help="rechnet es ohne Fenster ab")
    add_folder(parser)
    parser = command(commands, "init", "legt das Werk aus einer TOML-Datei an", init)
    parser.add_argument("file", type=Path, metavar="DATEI")


def _open_window(address: str, day: date | None) -> Answer:
    from ewdesk.gui.app.libraries import missing_libraries

    if advice := missing_libraries():
        raise Refused(advice)
    from ewdesk.gui.app.application import run

    run(address, day)
    return Answer()


def window(arguments: Arguments) -> Answer:
    if has_display():
        return _open_window(arguments.db, arguments.date)
    if arguments.chosen_db or "://" in arguments.db or Path(arguments.db).exists():
        raise Refused(
            "Ohne Bildschirm lässt sich das Fenster nicht öffnen. Die Befehle zeigt: ewdesk --help"
        )
    return demo(Arguments(**vars(arguments), contracts=None, no_window=True, folder=None))


def demo(arguments: Arguments) -> Answer:
    from ewdesk.actions.app.sample import prepare_sample, sample_database
    from ewdesk.actions.billing.bills import BillRun
    from ewdesk.actions.letters import outbox
    from ewdesk.actions.operation.opening import open_office
    from ewdesk.cli.billing import bill_answer

    address = arguments.chosen_db or sample_database()
    with_window = has_display() and not arguments.no_window
    fresh = not with_window or arguments.contracts is not None
    folder = arguments.folder or paths.data_folder() / "Musterrechnungen"
    if not with_window:
        outbox.prepare_folder(folder)
    prepare_sample(
        address, arguments.date or date.today(), arguments.contracts, fresh, show_progress
    )
    if with_window:
        return _open_window(address, arguments.date)
    with open_office(address, arguments.date) as office:
        answer = bill_answer(office, BillRun(estimate=True), arguments, folder)
    bills = german.count(len(cast(Sized, answer.data["invoices"])), "Rechnung", "Rechnungen")
    lines = [
        f"Das Musterwerk in {address} ist abgerechnet.",
        f"{bills} als PDF in: {folder.absolute()}",
    ]
    return Answer(lines, answer.data | {"database": address, "folder": folder.absolute()})


def init(arguments: Arguments) -> Answer:
    from ewdesk.actions.operation.founding import create_from_file

    utility = create_from_file(arguments.db, arguments.file)
    return Answer([f"„{utility.name}“ ist angelegt."], {"name": utility.name})
