"""The letters' texts and their editor, and the AGB."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ewdesk.actions.contracts import agb
from ewdesk.actions.contracts.agb import OwnPaper
from ewdesk.actions.letters import attachments, free_letters, templates
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.templates import BLANK, COMMON, PART, Template, own_placeholders
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Memo, Text, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.viewer import PdfPane
from ewdesk.gui.base.widgets import menu_button, row, say

PREVIEW_MS = 300
NEW_TEXT = replace(BLANK, body="\n\n[[gruss]]")
Row = tuple[str, Template, str]


def write_text(
    shell: Shell,
    title: str,
    text: Template,
    *,
    original: Template,
    render: Callable[[Template], bytes],
    save: Callable[[Template], object],
    confirm: str,
    named: bool = False,
) -> FormDialog:
    """The editor, with a preview that follows the typing. A `named` text has a name of its own."""
    preview, body = PdfPane(), Memo("body", "Text", text.body.rstrip(), height=330, required=True)
    preview.setMinimumHeight(520)

    def edited(values: Values) -> Template:
        subject = values["subject"] or ""
        return Template(
            title=values["title"] or text.title or subject,
            subject=subject,
            body=values["body"] or "",
        )

    def draw() -> None:
        try:
            shown = edited(dialog.form.current())
            preview.show_pdf(
                render(replace(shown, title=shown.title or "…", subject=shown.subject or "…"))
            )
            say(dialog.error, "")
        except Refused as refusal:
            say(dialog.error, str(refusal))

    def inserter(mark: str) -> Callable[[], None]:
        def insert() -> None:
            body.edit.insertPlainText(mark)
            body.edit.setFocus()

        return insert

    entries = [
        (f"{label}  {{{name}}}", inserter(f"{{{name}}}"))
        for name, label in COMMON.items()
        if name not in original.lacks
    ]
    entries += [
        (mark, inserter(mark))
        for mark in (
            *(f"{{{name}}}" for name in own_placeholders(original)),
            *(f"[[{name}]]" for name in PART.findall(original.body)),
        )
    ]
    menu = QWidget()
    row(None, menu_button("Platzhalter einfügen", entries), on=menu)
    items: list[Item] = [
        Text("title", "Name", text.title, required=True, when=lambda _: named),
        Text("subject", "Betreff", text.subject, required=True),
        body,
        menu,
        Note(
            "Die Anrede setzt ewdesk. Eine Leerzeile trennt Absätze, „# “ beginnt eine "
            "Überschrift, „- “ einen Listenpunkt. [[Bausteine]] enthalten Beträge und "
            "Pflichthinweise.",
            role="muted",
        ),
    ]
    dialog = shell.guide(
        title, [Step("", items, [preview])], lambda values: save(edited(values)), confirm
    )
    timer = QTimer(dialog, singleShot=True, interval=PREVIEW_MS)
    timer.timeout.connect(draw)
    dialog.form.edited.connect(lambda _: timer.start())
    draw()
    return dialog


def edit_text(shell: Shell, kind: str = "", text: Template = NEW_TEXT) -> None:
    office, original = shell.office, templates.original_of(kind)
    write_text(
        shell,
        text.title or "Neuer Brieftext",
        text,
        original=original,
        render=lambda edited: free_letters.preview_text(office, kind, edited),
        save=lambda edited: templates.save_text(office, kind, edited),
        confirm="Speichern",
        named=original is BLANK,
    )


def texts_pane(shell: Shell) -> Pane:
    office = shell.office

    def drop(row: Row) -> None:
        own = row[0].startswith(templates.OWN)
        question = (
            f"„{row[1].title}“ wird {'gelöscht' if own else 'auf den Standard zurückgesetzt'}. "
            "Geschriebene Briefe bleiben, wie sie sind."
        )
        shell.confirm(
            "Brieftext",
            question,
            "Löschen" if own else "Zurücksetzen",
            lambda: templates.drop_text(office, row[0]),
        )

    columns: list[Column[Row]] = [
        Column("Brief", lambda row: row[1].title, wide=True),
        Column("Betreff", lambda row: row[1].subject, wide=True),
        Column("Text", lambda row: row[2]),
    ]
    pane = ListPane(shell, Table("Brieftexte", columns), lambda: templates.list_texts(office))
    pane.add("Neuer Brieftext …", lambda: edit_text(shell))
    pane.add_for_row("Ändern …", lambda row: edit_text(shell, row[0], row[1]), default=True)
    pane.add_for_row("Zurücksetzen oder löschen …", drop, lambda row: row[2] != "Standard")
    for paper in OwnPaper:
        pane.buttons.addWidget(_paper_button(shell, paper))
    return pane


def _paper_button(shell: Shell, paper: OwnPaper) -> QWidget:
    def choose() -> None:
        if path := files.ask_open(shell.top, f"{paper.label} wählen", files.PDF):
            agb.set_paper(shell.office, paper, path)
            shell.finish(f"{paper.label}: liegt künftig den Aufträgen und Bestätigungen bei.")

    def drop() -> None:
        agb.set_paper(shell.office, paper, None)
        shell.finish(f"Aufträge und Bestätigungen gehen künftig ohne {paper.label} hinaus.")

    def show() -> None:
        if not (kept := agb.current(shell.office, paper)):
            raise Refused(f"{paper.label}: Es ist nichts hinterlegt. Bitte wählen Sie ein PDF.")
        shell.preview(kept.title, attachments.content_of(shell.office, kept))

    ways = {"PDF wählen …": choose, "Ansehen": show, "Nicht mehr beilegen": drop}
    return menu_button(paper.label, [(text, shell.guarded(run)) for text, run in ways.items()])
