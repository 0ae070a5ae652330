"""Touren: sending one out, bringing it back, and clearing what it has brought."""

from collections import Counter
from datetime import date
from pathlib import Path

from ewdesk.actions.metering import tour_return, tours
from ewdesk.actions.metering.tour_return import Merged, Query
from ewdesk.domain.base import german
from ewdesk.domain.metering.tours import SHORTEST_PASSPHRASE, Fate, Found, Tour
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import FormDialog
from ewdesk.gui.base.fields import Choice, Day, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import column, label
from ewdesk.gui.metering import field, meters, visits
from ewdesk.gui.metering.choices import district_choices, require_campaign, running_campaigns


def _summary(merged: Merged, unreadable: int) -> str:
    fates = Counter(entry.fate for entry in merged.entries)
    taken = Counter(e.finding.kind for e in merged.entries if e.fate in (Fate.MERGED, Fate.TO_DO))
    counts = {
        "Stände übernommen": taken[Found.READ],
        "Davon auffällig und noch zu prüfen": merged.doubtful,
        "Ohne Zugang": taken[Found.NO_ACCESS] + taken[Found.REFUSED],
        "Fotos beim Kunden abgelegt": taken[Found.PHOTO],
        "Konflikte mit dem Büro, nicht übernommen": fates[Fate.CLASH],
        "Weitere Rückmeldungen zu klären": fates[Fate.TO_DO],
        "Schon früher eingelesen": merged.known,
        "Unlesbare Einträge, etwa nach einem Stromausfall": unreadable,
    }
    lines = [f"{name}: {german.number(count)}" for name, count in counts.items() if count]
    return "\n".join(lines if merged.entries else ["Die Datei enthält nichts Neues.", *lines])


class ToursPane(Pane):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        sent = Table[Tour](
            "Touren",
            [
                Column("Tour", lambda tour: tour.name, wide=True),
                Column("Ausgegeben", lambda tour: tour.day),
                Column("Zähler", lambda tour: tour.calls, german.number),
                Column("Zuletzt eingelesen", lambda tour: tour.returned),
            ],
            (
                "„Tour ausgeben“ schreibt die fehlenden Zähler eines Bezirks in eine Datei für "
                "den Laptop."
            ),
        )
        self.tours = ListPane(shell, sent, lambda: tours.list_tours(shell.office))
        self.tours.add("Tour ausgeben …", self._send_out)
        self.tours.add("Tour einlesen …", self._bring_back)
        self.tours.add(
            "Tour hier ablesen …", lambda: field.choose_tour(shell.top, shell.office.day)
        )
        waiting = Table[Query](
            "Zu klären",
            [
                Column("Zähler", lambda query: query.meter.number),
                Column("Kunde", lambda query: query.supply.partner.full_name),
                Column("Datum", lambda query: query.entry.finding.day),
                Column("Vom Laptop", lambda query: str(query.entry.finding), wide=True),
                Column("Zu klären", lambda query: query.entry.remark, wide=True),
            ],
            "Keine Rückmeldung wartet.",
            lambda query: "bad" if query.entry.fate is Fate.CLASH else "",
            wrap=True,
        )
        self.queries = ListPane(shell, waiting, lambda: tour_return.queries(shell.office))
        self.queries.buttons.addWidget(label("Rückmeldungen", "heading", wrap=False))
        self.queries.add_for_row("Klären …", self._clear, default=True)
        self.queries.add_for_row("Verwerfen …", self._drop)
        self.queries.link_contract(lambda query: query.entry.contract_id, "meters", default=False)
        layout = column(self.tours, self.queries, on=self)
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)

    def refresh(self) -> None:
        self.tours.refresh()
        self.queries.refresh()

    def _send_out(self) -> None:
        shell, running = self.shell, running_campaigns(self.shell.office)
        require_campaign(next(iter(running), None))
        areas = district_choices(shell.office)

        def send(values: Values) -> None:
            area = areas[values["district"]]
            name = " ".join(filter(None, ("Tour", str(shell.office.today), area, values["reader"])))
            if path := files.ask_save(shell.top, "Tour speichern", f"{name}.ewtour", field.TOURS):
                shell.work(
                    "Die Tour wird zusammengestellt",
                    lambda progress: tours.send_out(
                        shell.office,
                        values["campaign"],
                        values["district"],
                        reader=values["reader"],
                        path=path,
                        passphrase=values["passphrase"],
                        progress=progress,
                    ),
                    lambda tour: shell.finish(
                        f"{german.number(tour.calls)} Zähler stehen in {path}."
                    ),
                )

        items: list[Item] = [
            Choice("campaign", "Kampagne", running),
            Choice("district", "Bezirk", areas),
            Text("reader", "Ableser"),
            Text(
                "passphrase",
                "Kennwort",
                required=True,
                hint=f"mindestens {SHORTEST_PASSPHRASE} Zeichen",
                check=tours.passphrase_fault,
            ),
            Note(
                "Notieren Sie das Kennwort, und geben Sie es getrennt von der Datei weiter. ewdesk "
                "speichert es nicht; ohne Kennwort sind die abgelesenen Stände verloren.",
                role="banner",
            ),
        ]
        dialog = shell.ask("Tour ausgeben", items, dict, "Datei speichern …")
        dialog.succeeded.connect(send)

    def _bring_back(self) -> None:
        if path := files.ask_open(self, "Tour einlesen", field.TOURS):
            self._unlock(path)

    def _unlock(self, path: Path) -> None:
        shell = self.shell

        def merged(file: tours.TourFile, result: Merged) -> None:
            shell.finish()
            shell.inform(f"Tour „{file.route.name}“ eingelesen", _summary(result, file.unreadable))

        field.ask_passphrase(shell.top, path, "Einlesen").succeeded.connect(
            lambda file: shell.work(
                "Die Tour wird eingelesen",
                lambda progress: tour_return.merge(
                    shell.office, file.route, file.findings, progress
                ),
                lambda result: merged(file, result),
            )
        )

    def _clear(self, query: Query) -> None:
        shell, entry, finding = self.shell, query.entry, query.entry.finding
        if finding.kind is Found.EXCHANGED and not query.meter.removed:
            self._exchange(query)
        elif finding.kind is Found.EXCHANGED or (
            finding.kind is Found.READ and entry.fate is Fate.CLASH
        ):
            self._decide(query)
        elif finding.kind is Found.READ:
            dialog = visits.substitute(shell, query.supply)
            self._then_settle(dialog, query, day=finding.day, **finding.values)
        elif finding.kind in (Found.NO_ACCESS, Found.REFUSED):
            dialog = visits.no_access(shell, query.supply)
            self._then_settle(dialog, query, day=finding.day, refused=finding.kind is Found.REFUSED)
        else:
            text = f"{finding}\n\n{entry.remark}"
            shell.confirm(
                "Rückmeldung", text, "Erledigt", lambda: tour_return.settle(shell.office, entry)
            )

    def _then_settle(self, dialog: FormDialog, query: Query, **known: object) -> None:
        shell = self.shell
        dialog.form.fill(**{key: v for key, v in known.items() if key in dialog.form.fields})
        dialog.accepted.connect(
            lambda: shell.do(lambda: tour_return.settle(shell.office, query.entry))
        )

    def _exchange(self, query: Query) -> None:
        shell, finding = self.shell, query.entry.finding
        dialog = meters.exchange(shell, query.supply, query.meter)
        dialog.form.fill(
            day=finding.day,
            meter=finding.new_number,
            registers=tuple(finding.new_values),
            **finding.values,
            **{f"in_{name}": value for name, value in finding.new_values.items()},
        )
        dialog.accepted.connect(
            lambda: shell.do(lambda: self._take(query, finding.day, removal=False))
        )

    def _take(self, query: Query, day: date, removal: bool = True) -> str:
        findings = tour_return.take_reading(self.shell.office, query.entry, day, removal)
        return " ".join(["Der Stand vom Laptop ist übernommen.", *findings])

    def _decide(self, query: Query) -> None:
        office, finding = self.shell.office, query.entry.finding

        def save(values: Values) -> str:
            if values["laptop"]:
                return self._take(query, values["day"])
            tour_return.settle(office, query.entry, Fate.DROPPED)
            return "Es bleibt beim Stand des Büros."

        items: list[Item] = [
            Note(
                query.entry.remark
                if query.entry.fate is Fate.CLASH
                else "Im Büro ist der Zählerwechsel inzwischen erfasst.",
                role="banner",
            ),
            Note(f"Vom Laptop ({query.tour.name}): {finding} am {german.day(finding.day)}."),
            Choice(
                "laptop", "Es gilt", {False: "der Stand des Büros", True: "der Stand vom Laptop"}
            ),
            Day("day", "Abgelesen am", finding.day, required=True, when=lambda v: v["laptop"]),
        ]
        about = f"Zähler {query.meter.number}, {query.supply.partner.full_name}"
        self.shell.ask("Konflikt klären", items, save, about=about)

    def _drop(self, query: Query) -> None:
        self.shell.confirm(
            "Rückmeldung verwerfen",
            (
                f"{query.supply.partner.full_name}: {query.entry.finding}\n\nOhne weitere Folgen "
                "aus der Liste nehmen?"
            ),
            "Verwerfen",
            lambda: tour_return.settle(self.shell.office, query.entry, Fate.DROPPED),
        )
