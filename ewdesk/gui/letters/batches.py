"""Making a print batch, printing or saving it, and recording that it has gone to the post."""

from collections.abc import Sequence
from functools import partial

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.letters import print_batches
from ewdesk.domain.base import german
from ewdesk.domain.letters.batches import Finish, PrintBatch
from ewdesk.gui.base import files, printing
from ewdesk.gui.base.fields import Choice, Day, Flag, Values, picked
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table

Row = tuple[PrintBatch, int]  # with the number of its letters that still wait


def _letters(count: int) -> str:
    return german.count(count, "Brief", "Briefe")


def make_batch(shell: Shell, ids: Sequence[int]) -> None:
    office, usual = shell.office, print_batches.usual_finish(shell.office)

    def start(values: Values) -> None:
        finish, output = (
            Finish(**picked(values, Finish)),
            print_batch if values["print"] else save_batch,
        )

        def made(batch: PrintBatch | None) -> None:
            shell.go("outbox/batches")
            if batch:
                output(shell, batch)

        shell.work(
            "Die Briefe werden sortiert",
            partial(print_batches.make_batch, office, finish, ids),
            made,
        )

    items: list[Item] = [
        Note("\n".join(print_batches.warnings(office)), role="banner"),
        Choice(
            "print",
            "Ausgabe",
            {True: "auf dem Drucker", False: "als PDF-Dateien, etwa für einen Lettershop"},
        ),
        Flag("duplex", "Beidseitig: Jeder Brief beginnt auf einem neuen Blatt", usual.duplex),
        Flag("marks", "Mit Steuerzeichen für die Kuvertiermaschine", usual.marks),
        Flag("letterhead", "Auf vorgedrucktes Briefpapier: ohne Kopf und Fuß", usual.letterhead),
        Note(
            "Briefe an denselben Empfänger folgen aufeinander und kommen in einen Umschlag. "
            "Der Stapel ist nach Blattzahl geteilt und nach Postleitzahl sortiert.",
            role="muted",
        ),
    ]
    dialog = shell.ask(
        "Stapel drucken", items, lambda values: values, "Weiter …", _letters(len(ids))
    )
    dialog.succeeded.connect(start)


def print_batch(shell: Shell, batch: PrintBatch) -> None:
    def work(progress: Progress) -> None:
        assert printer
        parts = print_batches.print_files(shell.office, batch, progress)
        printing.print_pdfs(printer, (part.pdf for part in parts))

    if printer := printing.choose_printer(shell.top, duplex=batch.finish.duplex):
        shell.work("Es wird gedruckt", work, lambda _: _then_post(shell, batch, "ist gedruckt"))


def save_batch(shell: Shell, batch: PrintBatch) -> None:
    if folder := files.ask_folder(shell.top, "Ordner für die Druckdateien"):
        shell.work(
            "Die Druckdateien werden geschrieben",
            partial(print_batches.save_batch, shell.office, batch, folder),
            lambda _: _then_post(shell, batch, f"ist gespeichert in {folder}"),
        )


def _then_post(shell: Shell, batch: PrintBatch, done: str) -> None:
    shell.tell(f"Stapel {batch.id} {done}.")
    if not batch.posted:
        post_batch(shell, batch)


def post_batch(shell: Shell, batch: PrintBatch) -> None:
    def save(values: Values) -> str:
        count = print_batches.post_batch(shell.office, batch, values["day"])
        return f"{_letters(count)} als versandt vermerkt."

    items: list[Item] = [
        Note(
            "Vermerken Sie das erst, wenn die Briefe bei der Post oder beim Lettershop sind: Damit "
            "beginnen ihre Fristen. Mit „Abbrechen“ wartet der Stapel weiter."
        ),
        Day("day", "Zur Post gegeben am", shell.office.today, required=True),
    ]
    about = f"Stapel {batch.id}, {german.count(batch.envelopes, 'Umschlag', 'Umschläge')}"
    shell.ask("Zur Post gegeben", items, save, "Vermerken", about)


def _dissolve(shell: Shell, batch: PrintBatch) -> None:
    shell.confirm(
        f"Stapel {batch.id} auflösen",
        "Seine Briefe gelten dann als nicht versandt und warten wieder unter „Kundenpost“. "
        "Vernichten Sie, was schon gedruckt ist.",
        "Auflösen",
        lambda: print_batches.dissolve(shell.office, batch),
    )


def _state(row: Row) -> str:
    batch, waiting = row
    if batch.posted:
        return f"zur Post am {german.day(batch.posted)}"
    return "noch im Haus" if waiting else "aufgelöst oder erledigt"


def batches_pane(shell: Shell) -> Pane:
    columns: list[Column[Row]] = [
        Column("Stapel", lambda row: row[0].id, str),
        Column("Vom", lambda row: row[0].day),
        Column("Von", lambda row: row[0].author),
        Column("Briefe", lambda row: len(row[0].documents), german.number),
        Column("Umschläge", lambda row: row[0].envelopes, german.number),
        Column("Stand", _state, wide=True),
    ]
    empty = "Noch kein Stapel. „Stapel drucken“ bildet einen aus der wartenden Kundenpost."
    table = Table("Stapel", columns, empty, lambda row: "warn" if row[1] else "")
    pane = ListPane(shell, table, lambda: print_batches.list_batches(shell.office))

    def alive(row: Row) -> object:
        return row[0].posted or row[1]

    def show(row: Row) -> None:
        work = partial(print_batches.manifest, shell.office, row[0])
        title = f"Verzeichnis zu Stapel {row[0].id}"
        shell.work("Das Verzeichnis wird erstellt", lambda _: work(), partial(shell.preview, title))

    pane.add_for_row(
        "Zur Post gegeben …", lambda row: post_batch(shell, row[0]), lambda row: row[1]
    )
    pane.add_for_row("Verzeichnis", show, alive, default=True)
    pane.add_for_row("Drucken …", lambda row: print_batch(shell, row[0]), alive)
    pane.add_for_row("Als Dateien …", lambda row: save_batch(shell, row[0]), alive)
    pane.add_for_row("Auflösen …", lambda row: _dissolve(shell, row[0]), alive)
    return pane
