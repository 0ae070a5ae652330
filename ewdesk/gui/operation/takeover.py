"""Übernahme: tables from an old system, with a preview, column matching and every fault by row."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtWidgets import QTabWidget

from ewdesk.actions.base import table_import
from ewdesk.actions.base.progress import Cancelled, Progress
from ewdesk.actions.base.table_import import Imported
from ewdesk.actions.contracts.takeover import contract_import, item_import, outlook
from ewdesk.actions.metering import reading_import
from ewdesk.actions.metering.curves.messages import is_mscons
from ewdesk.actions.operation.undo import takeover
from ewdesk.actions.payments import payment_import
from ewdesk.actions.utility import levy_import
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import TALLEST, Dialog
from ewdesk.gui.base.fields import Choice, Flag
from ewdesk.gui.base.form import Form, Item, Section
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import button, card, column, label, row, say, scrolling
from ewdesk.gui.metering.curves.imports import check_mscons
from ewdesk.gui.operation.backups import restore_here

PREVIEW_ROWS = 100


class Topic(Struct, frozen=True):
    title: str
    text: str
    columns: Sequence[table_import.ColumnSpec]
    run: Callable[..., Imported]
    replacing: str = ""

    @property
    def is_contracts(self) -> bool:
        return self.columns is contract_import.CONTRACTS


TOPICS = {
    "contracts": Topic(
        "Verträge",
        "Mit Kunden, Zählern, Abschlägen, Salden und Mandaten, auch aus mehreren Dateien oder "
        "Blättern zugleich. Die Tarife müssen schon angelegt sein.",
        contract_import.CONTRACTS,
        contract_import.import_contracts,
        "Ersetzen: Übernommenes ergänzen und berichtigen",
    ),
    "items": Topic(
        "Offene Posten",
        "Mit Fälligkeit und Mahnstufe, wenn Ihnen der Saldo allein nicht genügt.",
        item_import.ITEMS,
        item_import.import_items,
    ),
    "readings": Topic(
        "Zählerstände",
        "Auch mit Zählerwechseln, oder als MSCONS. Auffällige Stände warten danach unter "
        "„Ablesung“ auf Ihre "
        "Prüfung.",
        reading_import.READINGS,
        reading_import.import_readings,
        "Ersetzen: Stände desselben Tages berichtigen",
    ),
    "payments": Topic(
        "Zahlungen",
        "Was die Kunden seit ihrer letzten Rechnung im alten System gezahlt haben. Übernommen "
        "werden alle Zeilen oder keine.",
        payment_import.PAYMENTS,
        payment_import.import_payments,
    ),
    "levies": Topic(
        "Umlagen",
        "Stromsteuer und Umlagen in ct/kWh für Jahre, die ewdesk noch nicht kennt.",
        levy_import.LEVIES,
        levy_import.import_levies,
    ),
}


def choose_file(shell: Shell, topic: Topic) -> None:
    title = f"{topic.title} einlesen"
    if topic.is_contracts:
        paths = files.ask_several(shell.top, title, files.TABLES)
    else:
        paths = list(filter(None, [files.ask_open(shell.top, title, files.TABLES)]))
    if paths and topic.columns is reading_import.READINGS and is_mscons(paths[0]):
        check_mscons(shell, paths[0])
    elif paths:
        _read(shell, topic, paths, lambda table: ImportDialog(shell, topic, paths, table).start())


def _read(
    shell: Shell,
    topic: Topic,
    paths: Sequence[Path],
    then: Callable[[table_import.OpenedTable], None],
) -> None:
    def read(_: Progress) -> table_import.OpenedTable:
        if topic.is_contracts:
            return contract_import.open_contracts(*paths)
        return table_import.open_table(paths[0], topic.columns)

    shell.work("Die Datei wird gelesen", read, then)


class TakeoverPane(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        text = (
            "Daten aus einem alten System, als CSV- oder Excel-Datei. Vor dem Speichern sehen "
            "Sie eine Vorschau und jeden Fehler."
        )
        self.body = column(label(text, "muted"), on=self)
        self.body.setContentsMargins(0, 8, 0, 0)
        for index, topic in enumerate(TOPICS.values(), 1):
            template = button("Leere Vorlage …", shell.guarded(partial(self._save_template, topic)))
            choose = button(f"{topic.title} einlesen …", partial(choose_file, shell, topic))
            choose.setMinimumWidth(190)
            self.body.addWidget(
                card(f"{index}. {topic.title}", row(label(topic.text), template, choose, grow=0))
            )
        self._undo = button("Übernahme zurücknehmen …", shell.guarded(self._take_back))
        self.body.addLayout(row(self._undo, None))
        self.body.addStretch(1)

    def refresh(self) -> None:
        self._undo.setVisible(takeover.way_back(self.shell.office) is not None)

    def _take_back(self) -> None:
        if not (path := takeover.way_back(self.shell.office)):
            raise Refused(
                "Seit der Übernahme wurde weitergearbeitet. Bitte beim Kunden berichtigen."
            )
        restore_here(self.shell, path)

    def _save_template(self, topic: Topic) -> None:
        if path := files.ask_save(
            self, "Vorlage speichern", f"Vorlage {topic.title}.xlsx", files.EXCEL
        ):
            table_import.save_template(path, topic.columns)
            self.shell.tell(f"Gespeichert: {path}")


class ImportDialog(Dialog):
    def __init__(
        self, shell: Shell, topic: Topic, paths: Sequence[Path], table: table_import.OpenedTable
    ) -> None:
        super().__init__(shell.top, f"{topic.title} übernehmen")
        self._shell, self._topic, self._paths, self._table = shell, topic, paths, table
        self._result, self._source = Imported(), german.listing([path.name for path in paths])
        self.form = Form(self, shell.office.today)
        headers = table.layout.headers
        offered = {None: "–"} | {i: header or f"Spalte {i + 1}" for i, header in enumerate(headers)}
        items: list[Item] = [Section("Welche Spalte der Datei enthält was?")]
        if topic.replacing:
            items.insert(0, Flag("correct", topic.replacing))
        items += (
            Choice(
                c.key,
                c.header + (" *" if c.required else ""),
                offered,
                table.layout.positions.get(c.key),
            )
            for c in sorted(topic.columns, key=lambda c: not c.required)
        )
        panel = self.form.panel(items)
        panel.setContentsMargins(0, 0, 10, 0)
        matching = scrolling(panel)
        matching.setFixedWidth(390)
        self._preview = Table[Sequence[object]](
            "Vorschau",
            [Column(offered[i], partial(_cell, i)) for i in range(len(headers))],
            "Die Datei hat keine Zeilen.",
        )
        self.findings = Table[Problem](
            "Befunde",
            [
                Column("Zeile", lambda p: p.row, str),
                Column("Befund", lambda p: p.reason, wide=True),
            ],
            "Keine Befunde.",
            wrap=True,
        )
        self._tabs = QTabWidget()
        self._tabs.addTab(self._preview, "Vorschau")
        self._tabs.addTab(ListPane(shell, self.findings), "Befunde")
        sums: list[Column[tuple[str, str]]] = [
            Column("Nach der Übernahme", lambda row: row[0]),
            Column("Bitte mit dem alten System vergleichen", lambda row: row[1], wide=True),
        ]
        self._totals = Table(
            "Summen", sums, "Sie erscheinen, sobald die Datei fehlerfrei ist.", wrap=True
        )
        self._tabs.addTab(self._totals, "Summen")
        self._protocol = button("Protokoll", shell.guarded(self._print))
        self.verdict = label(role="info")
        self.next = button("Übernehmen", lambda: self._run(trial=False), primary=True)
        buttons = row(
            self.verdict,
            button("Erneut prüfen", lambda: _read(shell, topic, paths, self._check)),
            self._protocol,
            self.next,
            button("Abbrechen", self.reject),
            grow=0,
        )
        layout = column(
            label(f"{topic.title} aus {self._source}", "title"),
            row(matching, self._tabs, grow=1),
            buttons,
            on=self,
            grow=1,
        )
        layout.setContentsMargins(20, 14, 20, 16)
        self.form.edited.connect(self._unchecked)
        self.resize(1240, TALLEST - 30)

    def start(self) -> None:
        self.open()
        self._check(self._table)

    def _check(self, table: table_import.OpenedTable) -> None:
        """Read the file again, which may have been mended. Other columns are matched anew."""
        if table.layout.headers != self._table.layout.headers:
            self.reject()
            ImportDialog(self._shell, self._topic, self._paths, table).start()
            return
        self._table = table
        self.next.setEnabled(False)
        self._preview.show_rows(table.first_rows(PREVIEW_ROWS))
        self._run(trial=True)

    def _print(self) -> None:
        title = f"Übernahme: {self._topic.title} aus {self._source}"
        self._shell.preview("Protokoll", outlook.protocol(self._shell.office, title, self._result))

    def _unchecked(self) -> None:
        self.next.setEnabled(False)
        self._protocol.setEnabled(False)
        say(self.verdict, "Die Auswahl wurde geändert. Bitte erneut prüfen.", "info")

    def _run(self, trial: bool) -> None:
        values = self.form.values()
        options = {"correct": values.pop("correct")} if "correct" in values else {}
        positions = {key: index for key, index in values.items() if index is not None}
        table = replace(self._table, layout=replace(self._table.layout, positions=positions))

        def work(progress: Progress) -> Imported | Refused:
            try:
                if self._topic.is_contracts and not trial:
                    takeover.begin(self._shell.office)
                return self._topic.run(self._shell.office, table, trial, progress, **options)
            except Cancelled:
                raise
            except Refused as refusal:
                return refusal

        title = "Die Datei wird geprüft" if trial else "Die Datei wird übernommen"
        self._shell.work(title, work, lambda result: self._report(result, trial))

    def _report(self, result: Imported | Refused, trial: bool) -> None:
        if isinstance(result, Refused):
            findings = list(result.problems)
            say(self.verdict, f"{_faults(findings)}. So kann nichts übernommen werden.", "alarm")
        else:
            findings = [*result.held, *map(Problem, result.warnings)]
            text = (
                f"{german.count(result.imported, 'Zeile', 'Zeilen')} "
                f"{'in Ordnung' if trial else 'übernommen'}."
            )
            text += f" Schon bekannt: {result.duplicates}." if result.duplicates else ""
            text += f" Mit Befund: {len(result.held)}." if result.held else ""
            if not trial:
                self.accept()
                self._shell.finish(text)
                return
            say(self.verdict, text, "banner" if findings else "info")
        self.next.setEnabled(isinstance(result, Imported))
        self._tabs.setTabText(1, f"Befunde ({len(findings)})")
        self._protocol.setEnabled(isinstance(result, Imported))
        self._result = result if isinstance(result, Imported) else Imported()
        self._totals.show_rows(list(self._result.totals.items()))
        self._tabs.setTabVisible(2, bool(self._result.totals))
        self._tabs.setCurrentIndex(1 if findings else 2 if self._result.totals else 0)
        self.findings.show_rows(findings)


def _faults(findings: Sequence[Problem]) -> str:
    if all(finding.row for finding in findings):
        return f"Fehler in {german.count(len({f.row for f in findings}), 'Zeile', 'Zeilen')}"
    return german.count(len(findings), "Fehler", "Fehler")


def _cell(index: int, cells: Sequence[object]) -> str:
    return table_import.cell_text(cells[index]) if index < len(cells) else ""
