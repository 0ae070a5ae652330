"""A customer's scans and photos."""

from ewdesk.actions.letters import attachments
from ewdesk.domain.base import german
from ewdesk.domain.letters.attachments import Attachment
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Text
from ewdesk.gui.base.focus import Focus
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.viewer import ImageViewer

_SCANS = "Scans (*.pdf *.jpg *.jpeg *.png *.tif *.tiff)"


def attach(shell: Shell, partner_id: int, contract_id: int | None) -> None:
    if path := files.ask_open(shell.top, "Scan anhängen", _SCANS):
        dialog = shell.ask(
            "Scan anhängen",
            [Text("title", "Bezeichnung", path.stem, required=True)],
            lambda v: attachments.attach(shell.office, path, v["title"], partner_id, contract_id),
            "Anhängen",
        )
        dialog.accepted.connect(
            lambda: shell.open_customer(partner_id, contract_id or 0, "attachments")
        )


def attachments_pane(shell: Shell, focus: Focus) -> Pane:
    office = shell.office

    def show(scan: Attachment) -> None:
        content = attachments.content_of(office, scan)
        if scan.suffix == ".pdf":
            shell.preview(scan.title, content)
        else:
            ImageViewer(shell.top, scan.title, content).open()

    def save(scan: Attachment) -> None:
        if path := files.ask_save(
            shell.top, "Anhang speichern", scan.title + scan.suffix, f"(*{scan.suffix})"
        ):
            attachments.save(office, scan, path)

    columns: list[Column[Attachment]] = [
        Column("Datum", lambda scan: scan.day),
        Column("Bezeichnung", lambda scan: scan.title, wide=True),
        Column(
            "Größe", lambda scan: scan.size, lambda size: f"{german.number(-(-size // 1024))} kB"
        ),
    ]
    pane = ListPane(
        shell,
        Table("Anhänge", columns, "Kein Scan und kein Foto."),
        lambda: attachments.list_attachments(office, focus.customer.partner.id),
    )
    pane.add(
        "Scan anhängen …",
        lambda: attach(
            shell,
            focus.customer.partner.id,
            focus.chosen.supply.contract.id if focus.chosen else None,
        ),
    )
    pane.add_for_row("Öffnen", show, default=True)
    pane.add_for_row("Speichern …", save)
    pane.add_for_row(
        "Entfernen …",
        lambda scan: shell.confirm(
            "Anhang entfernen",
            f"„{scan.title}“ wird endgültig gelöscht.",
            "Entfernen",
            lambda: attachments.remove(office, scan),
        ),
    )
    return pane
