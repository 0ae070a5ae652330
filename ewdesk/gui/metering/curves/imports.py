"""Reading meter values and prices: a trial with its findings first, then the import."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.table_import import Imported
from ewdesk.actions.metering.curves import messages, prices
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Flag, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

T = TypeVar("T")
_TITLE = "MSCONS einlesen"
MSCONS = "MSCONS (*.edi *.txt *.mscons);;Alle Dateien (*)"
CURVES = "Lastgänge (*.csv *.txt *.xlsx *.edi);;Alle Dateien (*)"
PRICES = "Börsenpreise (*.csv *.json *.xlsx);;Alle Dateien (*)"


def read_mscons(shell: Shell, folder: bool = False) -> None:
    path = (
        files.ask_folder(shell.top, _TITLE) if folder else files.ask_open(shell.top, _TITLE, MSCONS)
    )
    if path:
        check_mscons(shell, path)


def check_mscons(shell: Shell, path: Path) -> None:
    _check(shell, _TITLE, path, partial(messages.open_mscons, path), messages.import_messages)


def read_curves(shell: Shell, contract_id: int | None = None) -> None:
    title = "Lastgang einlesen"
    if path := files.ask_open(shell.top, title, CURVES):
        _check(
            shell,
            title,
            path,
            lambda _: messages.open_curves(shell.office, path, contract_id),
            messages.import_messages,
        )


def read_prices(shell: Shell) -> None:
    title = "Börsenpreise einlesen"
    if path := files.ask_open(shell.top, title, PRICES):
        _check(shell, title, path, lambda _: prices.open_prices(path), prices.import_prices)


def _summary(result: Imported, verb: str) -> str:
    text = f"{german.count(result.imported, 'Wert', 'Werte')} {verb}."
    text += f" Schon bekannt: {german.number(result.duplicates)}." if result.duplicates else ""
    return text + (f" Mit Befund: {len(result.held)}." if result.held else "")


def _findings(result: Imported) -> Table[Problem]:
    table = Table[Problem](
        "Befunde",
        [Column("Vertrag", lambda p: p.contract), Column("Befund", lambda p: p.reason, wide=True)],
        wrap=True,
    )
    table.setMinimumHeight(240)
    table.show_rows([*result.held, *map(Problem, result.warnings)])
    return table


def _check(
    shell: Shell,
    title: str,
    path: Path,
    read: Callable[[Progress], T],
    run: Callable[..., Imported],
) -> None:
    def trial(progress: Progress) -> tuple[T, Imported]:
        content = read(progress)
        return content, run(shell.office, content, trial=True, progress=progress)

    def ask(found: tuple[T, Imported]) -> None:
        content, result = found
        items: list[Item] = [
            Note(_summary(result, "neu"), role="banner" if result.held else "info")
        ]
        if result.held or result.warnings:
            items.append(_findings(result))
        if result.held:
            items.append(Flag("correct", "Ersetzen: nicht abgerechnete Werte berichtigen"))

        def start(values: Values) -> None:
            shell.work(
                "Die Werte werden übernommen",
                lambda progress: run(
                    shell.office, content, progress=progress, correct=bool(values.get("correct"))
                ),
                lambda done: shell.finish(_summary(done, "übernommen")),
            )

        dialog = shell.ask(title, items, lambda values: values, "Übernehmen", path.name)
        dialog.resize(820 if len(items) > 1 else dialog.width(), dialog.height())
        dialog.succeeded.connect(start)

    shell.work("Die Datei wird geprüft", trial, ask)
