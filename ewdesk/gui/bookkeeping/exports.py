"""The exports for the tax adviser and for an audit."""

from datetime import date

from PySide6.QtWidgets import QPushButton

from ewdesk.actions.bookkeeping import datev, ledger
from ewdesk.actions.bookkeeping.audit import export_audit
from ewdesk.actions.bookkeeping.datev import DatevRequest, Exported
from ewdesk.actions.payments.readiness import open_points
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.bookkeeping.chart_of_accounts import FRAMES, DatevExport, require_period
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Day, Flag, Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import label, say
from ewdesk.gui.bookkeeping.accounts import MODES, set_up


def period_fields(start: date, end: date) -> list[Day]:
    return [Day("start", "Von", start, required=True), Day("end", "Bis", end, required=True)]


def export_period(shell: Shell, period: tuple[date, date] | None = None) -> None:
    setup, today = ledger.setup_of(shell.office), shell.office.today
    unexported = datev.first_unexported(shell.office, setup)

    def closing(v: Values) -> DatevExport | None:
        return setup.closings.covering(v["end"]) if v["end"] else None

    def consequence(v: Values) -> str:
        if closing(v):
            return (
                "Dieser Zeitraum ist abgeschlossen. Sie erhalten dieselben Buchungen noch einmal."
            )
        if v["close"]:
            first = " Der erste gilt auch für alle früheren Tage; exportieren Sie diese gesondert."
            return (
                f"Was danach mit einem Datum bis zum {german.day(v['end'])} erfasst wird, bucht "
                f"ewdesk am {german.day(v['end'] + DAY)}. Ein Abschluss ist endgültig."
            ) + ("" if setup.closings.until else first)
        return "Ohne Abschluss kann sich der Zeitraum noch ändern, etwa durch einen Kontoauszug."

    def left_out(v: Values) -> str:
        if unexported is None or unexported >= v["start"]:
            return ""
        return (
            f"Ab dem {german.day(unexported)} gibt es frühere Buchungen, die noch nicht exportiert "
            "sind. Lassen Sie sie nur weg, wenn die Kanzlei sie aus dem alten System hat."
        )

    unready = "\n".join(open_points(shell.office))

    def check(v: Values) -> DatevRequest:
        order = DatevRequest(
            start=v["start"], end=v["end"], close=bool(v["close"]), remapped=bool(v["remapped"])
        )
        datev.check_order(setup, order, today)
        return order

    shell.ask(
        "Für DATEV exportieren",
        [
            *period_fields(*(period or datev.next_period(setup, today))),
            Flag("close", "Zeitraum abschließen", when=lambda v: not closing(v)),
            Flag(
                "remapped",
                "Mit den heutigen Konten und Einstellungen ausgeben",
                when=lambda v: (closed := closing(v)) and closed.chart != setup.chart,
            ),
            Note(consequence, "end"),
            Note(left_out, "start", role="banner"),
            Note(lambda v: unready if v["close"] else "", role="banner"),
        ],
        check,
        "Exportieren",
        "Buchungsstapel und Debitoren für Ihre Kanzlei",
    ).succeeded.connect(lambda order: _save(shell, order))


def _save(shell: Shell, order: DatevRequest) -> None:
    def tell(done: Exported) -> None:
        shell.finish()
        size = german.count(done.bookings, "Buchung", "Buchungen")
        closed = " Der Zeitraum ist abgeschlossen." if order.close else ""
        names = "\n".join(path.name for path in done.files)
        text = f"{size}, gespeichert in {done.files[0].parent}.{closed}"
        shell.inform("Der Export ist fertig", "\n\n".join((text, names, *done.warnings)))

    if folder := files.ask_folder(shell.top, "Ordner für die DATEV-Dateien"):
        stack, debtors = (
            folder / f"EXTF_{name}_{order.start:%Y%m%d}_{order.end:%Y%m%d}.csv"
            for name in ("Buchungsstapel", "Debitoren")
        )
        shell.work(
            "Die Buchungen werden exportiert",
            lambda progress: datev.export_datev(shell.office, order, stack, debtors, progress),
            tell,
        )


def export_for_audit(shell: Shell) -> None:
    year = shell.office.today.year - 1

    def check(v: Values) -> tuple[date, date]:
        require_period(v["start"], v["end"])
        return v["start"], v["end"]

    def save(start: date, end: date) -> None:
        if parent := files.ask_folder(shell.top, "Ordner für die Betriebsprüfung"):
            folder = parent / f"Betriebspruefung_{start:%Y%m%d}_{end:%Y%m%d}"
            shell.work(
                "Die Daten für die Prüfung werden exportiert",
                lambda progress: export_audit(shell.office, start, end, folder, progress),
                lambda done: shell.inform(
                    "Der Export ist fertig",
                    "\n\n".join((f"{done} Gespeichert in {folder}.", *done.warnings)),
                ),
            )

    shell.ask(
        "Export für die Betriebsprüfung",
        [
            *period_fields(date(year, 1, 1), date(year, 12, 31)),
            Note(
                "Sie erhalten einen Ordner mit den Büchern als CSV, ihrer Beschreibung "
                "(index.xml), allen Belegen und der Verfahrensdokumentation. Er enthält "
                "Kundendaten und ist nicht verschlüsselt."
            ),
        ],
        check,
        "Exportieren",
    ).succeeded.connect(lambda period: save(*period))


class ExportsPane(ListPane[DatevExport]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[DatevExport]] = [
            Column("Exportiert am", lambda export: export.day),
            Column("Von", lambda export: export.start),
            Column("Bis", lambda export: export.end),
            Column("Buchungen", lambda export: export.bookings, german.number),
            Column("Abschluss", lambda export: export.closed),
            Column(
                "Art",
                lambda export: f"{FRAMES[export.chart.frame]}, {MODES[export.chart.summed]}",
                wide=True,
            ),
            Column("Benutzer", lambda export: export.author),
        ]
        empty = "Noch wurde nichts exportiert. Beginnen Sie mit „Für DATEV exportieren“."
        super().__init__(shell, Table("DATEV-Exporte", columns, empty))
        if export := self.findChild(QPushButton):  # not to be taken for the export to DATEV
            export.setText("Liste speichern …")
        self.add_for_row(
            "Noch einmal exportieren …",
            lambda export: export_period(shell, (export.start, export.end)),
            default=True,
        )
        self.add("DATEV einrichten …", lambda: set_up(shell))
        self._advice = label(role="banner")
        self.body.insertWidget(1, self._advice)

    def refresh(self) -> None:
        setup = ledger.setup_of(self.shell.office)
        self.table.show_rows(setup.exports[::-1])
        lacking = (
            "Berater- und Mandantennummer fehlen noch. Sie tragen sie mit „DATEV einrichten“ ein."
        )
        say(self._advice, "" if setup.adviser else lacking)
