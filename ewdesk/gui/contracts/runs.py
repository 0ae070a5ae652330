"""The mail merge, and the correction of Netzentgelte."""

from collections.abc import Sequence

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.billing import grid_fees
from ewdesk.actions.letters import free_letters, templates
from ewdesk.actions.letters.free_letters import Addressee, Merge
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.choices import ALL, tariff_names
from ewdesk.gui.base.fields import Choice, Flag, Values
from ewdesk.gui.base.form import Note
from ewdesk.gui.base.run import RunPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, money
from ewdesk.gui.letters.templates import edit_text


class MergeRun(RunPane[Addressee]):
    def __init__(self, shell: Shell) -> None:
        self._text, self._tariff = Choice("text", "Brief", {}), Choice("tariff", "Tarif", {})
        columns: list[Column[Addressee]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            Column("Anschrift", lambda row: row.address, wide=True),
        ]
        super().__init__(
            shell,
            "Briefe",
            columns,
            [[self._text], [self._tariff], [Flag("advertising", "Es ist Werbung", True)]],
            "Briefe schreiben …",
        )
        self.drafts.add_for_row("PDF ansehen", self._preview, default=True)
        self.drafts.add_for_row("Zum Kunden", lambda row: shell.open_contract(row.contract_id))
        self.add_option("Neuer Brieftext …", lambda: edit_text(shell))

    def refresh(self) -> None:
        self._own = templates.own_texts(self.shell.office)
        self._text.offer(
            {kind: text.title for kind, text in self._own.items()}
            or {None: "noch kein eigener Text"}
        )
        self._tariff.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[Addressee]:
        return free_letters.draft_merge(self.shell.office, self._merge(values), progress)

    def describe(self, rows: Sequence[Addressee]) -> str:
        return f"{german.count(len(rows), 'Brief', 'Briefe')}, einer je Kunde."

    def issue(self, rows: Sequence[Addressee]) -> None:
        office = self.shell.office
        merge = self._merge(self.values)
        ids = [row.contract_id for row in rows]
        self.carry_out(
            "Serienbrief",
            self.describe(rows),
            "Briefe schreiben",
            lambda progress: free_letters.issue_merge(office, merge, ids, progress),
            lambda count: f"{german.count(count, 'Brief', 'Briefe')} im Postausgang.",
        )

    def _merge(self, values: Values) -> Merge:
        if values["text"] is None:
            raise Refused("Bitte schreiben Sie zuerst mit „Neuer Brieftext“ einen Text.")
        return Merge(
            text=self._own[values["text"]],
            tariff_id=values["tariff"],
            advertising=values["advertising"],
        )

    def _preview(self, row: Addressee) -> None:
        merge = self._merge(self.values)
        self.shell.preview(
            "Entwurf",
            free_letters.preview_letter(
                self.shell.office, row.contract_id, merge.text, merge.advertising
            ),
        )


class GridFeeRun(RunPane[grid_fees.Row]):
    def __init__(self, shell: Shell) -> None:
        self._tariff = Choice("tariff", "Tarif", {})
        columns: list[Column[grid_fees.Row]] = [
            Column("Vertrag", lambda row: row.contract),
            Column("Kunde", lambda row: row.customer, wide=True),
            money("Unterschied, brutto", lambda row: row.gross),
        ]
        how = Note(
            (
                "Tragen Sie das rückwirkende Netzentgelt zuerst im Tarif ein. Der Lauf "
                "vergleicht es mit den Rechnungen aus drei Jahren."
            ),
            role="muted",
        )
        super().__init__(
            shell, "Korrekturen", columns, [[self._tariff], [how]], "Korrekturen stellen …"
        )
        self.drafts.add_for_row(
            "PDF ansehen",
            lambda row: shell.preview("Entwurf", grid_fees.preview(shell.office, row.contract_id)),
            default=True,
        )
        self.drafts.add_for_row("Zum Kunden", lambda row: shell.open_contract(row.contract_id))

    def refresh(self) -> None:
        self._tariff.offer(ALL | tariff_names(self.shell.office.rules()))
        super().refresh()

    def draft(self, values: Values, progress: Progress) -> Outcome[grid_fees.Row]:
        return grid_fees.draft_run(self.shell.office, values["tariff"], progress)

    def describe(self, rows: Sequence[grid_fees.Row]) -> str:
        return (
            f"{german.count(len(rows), 'Korrektur', 'Korrekturen')} über "
            f"{german.euro(total(row.gross for row in rows))}."
        )

    def issue(self, rows: Sequence[grid_fees.Row]) -> None:
        office, approved = self.shell.office, {row.contract_id: row.gross for row in rows}
        self.carry_out(
            "Netzentgelte korrigieren",
            self.describe(rows),
            "Korrekturen stellen",
            lambda progress: grid_fees.issue_run(office, approved, progress),
            lambda count: f"{german.count(count, 'Korrektur', 'Korrekturen')} im Postausgang.",
        )
