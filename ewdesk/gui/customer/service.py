"""A customer's complaints, installations, scans and free letters."""

from functools import partial

from msgspec.structs import replace

from ewdesk.actions import attachments, correspondence, service, templates
from ewdesk.actions.overview import ContractView
from ewdesk.domain import german
from ewdesk.domain.attachments import Attachment
from ewdesk.domain.complaints import Complaint
from ewdesk.domain.installations import (
    CONTROLLABLE,
    DEVICES,
    DIMMED_ABOVE_KW,
    MODULES,
    Device,
    Installation,
)
from ewdesk.domain.templates import BLANK, Template
from ewdesk.gui.customer.focus import Focus
from ewdesk.gui.customer.money import about
from ewdesk.gui.kit import files
from ewdesk.gui.kit.fields import (
    Choice,
    Day,
    Decimals,
    Flag,
    Memo,
    Text,
    Values,
    not_negative,
    picked,
)
from ewdesk.gui.kit.form import Item, Note
from ewdesk.gui.kit.pane import ListPane, Pane
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.table import Column, Table
from ewdesk.gui.kit.viewer import ImageViewer
from ewdesk.gui.kit.widgets import menu_button
from ewdesk.gui.settings.letters import NEW_TEXT, write_text

Row = tuple[Complaint, str]
_SCANS = "Scans (*.pdf *.jpg *.jpeg *.png *.tif *.tiff)"


def write_letter(shell: Shell, view: ContractView) -> None:
    office, key = shell.office, view.supply.contract.id
    dialog = write_text(
        shell,
        f"Brief an {view.supply.partner.full_name}",
        NEW_TEXT,
        BLANK,
        lambda text: correspondence.preview_letter(office, key, text),
        lambda text: correspondence.write_letter(office, key, text),
        "Brief schreiben",
    )

    def take(text: Template) -> None:
        dialog.form.fill(subject=text.subject, body=text.body)
        dialog.form.edited.emit("body")

    if own := templates.own_texts(office):
        dialog.add_widget(
            menu_button("Vorlage", [(text.title, partial(take, text)) for text in own.values()])
        )


def print_history(shell: Shell, view: ContractView) -> None:
    items: list[Item] = [
        Choice(
            "third", "An", {False: "den Kunden", True: "einen Dritten, den der Kunde benannt hat"}
        ),
        Memo(
            "address",
            "Anschrift",
            required=True,
            hint="Name, Straße und Ort, je eine Zeile",
            when=lambda v: v["third"],
        ),
    ]
    shell.ask(
        "Verbrauchshistorie",
        items,
        lambda v: service.print_history(shell.office, view.supply.contract.id, v["address"] or ""),
        "Brief schreiben",
        about(view.supply),
    )


def record_complaint(shell: Shell, view: ContractView) -> None:
    def save(values: Values) -> object:
        complaint = Complaint(contract_id=view.supply.contract.id, **picked(values, Complaint))
        return (
            f"Zu beantworten bis zum {german.day(complaint.answer_by)}.",
            service.record_complaint(shell.office, complaint, values["acknowledge"]),
        )

    items: list[Item] = [
        Day("received", "Eingegangen am", shell.office.today, required=True),
        Text("subject", "Betreff", required=True),
        Memo("text", "Anliegen", height=120),
        Flag("acknowledge", "Den Eingang mit einem Brief bestätigen"),
    ]
    shell.ask("Beschwerde aufnehmen", items, save, "Aufnehmen", about(view.supply)).focus("subject")


def _answer(shell: Shell, row: Row) -> None:
    items: list[Item] = [
        Note(row[0].text, role="muted"),
        Choice("upheld", "Wir helfen", {True: "ab", False: "nicht oder nicht ganz ab"}),
        Memo("text", "Begründung", required=True, height=200),
        Note(lambda v: "" if v["upheld"] else "Der Brief nennt dann die Schlichtungsstelle."),
    ]
    shell.ask(
        "Beschwerde beantworten",
        items,
        lambda v: service.answer_complaint(shell.office, row[0], v["upheld"], v["text"]),
        "Antwort schreiben",
        row[0].subject,
    )


def complaints_table(shell: Shell, named: bool = False) -> Table[Row]:
    def tone(row: Row) -> str:
        return (
            "muted" if row[0].answered else "bad" if row[0].answer_by < shell.office.today else ""
        )

    columns: list[Column[Row]] = [
        Column("Kunde", lambda row: row[1], wide=True),
        Column("Eingang", lambda row: row[0].received),
        Column("Betreff", lambda row: row[0].subject, wide=True),
        Column("Antwort bis", lambda row: row[0].answer_by),
        Column("Beantwortet", lambda row: row[0].answered),
        Column("Abgeholfen", lambda row: row[0].upheld),
    ]
    return Table(
        "Beschwerden", columns if named else columns[1:], "Keine Beschwerde.", tone, wrap=True
    )


def complaints_pane(shell: Shell, focus: Focus) -> Pane:
    pane = ListPane(
        shell,
        complaints_table(shell),
        lambda: service.list_complaints(shell.office, focus.view.supply.contract.id),
    )
    pane.add("Aufnehmen …", lambda: record_complaint(shell, focus.view))
    pane.add_for_row(
        "Beantworten …",
        lambda row: _answer(shell, row),
        lambda row: not row[0].answered,
        default=True,
    )
    pane.add_for_row(
        "Antwort öffnen",
        lambda row: shell.show_document(row[0].document_id or 0),
        lambda row: row[0].document_id,
    )
    return pane


def _edit_installation(shell: Shell, shown: Installation) -> None:
    def dimmed(values: Values) -> str:
        above = values["device"] in CONTROLLABLE and values["kilowatts"] > DIMMED_ABOVE_KW
        return (
            "Über 4,2 kW gilt für neue Anlagen § 14a EnWG. Den Nachlass wählen Sie unter „Tarif "
            "und Geräte“."
            if above
            else ""
        )

    def save(values: Values) -> None:
        changed = replace(shown, **values | {"module": values["module"] or ""})
        service.save_installation(shell.office, changed, shown if shown.id else None)

    items: list[Item] = [
        Choice("device", "Anlage", DEVICES, shown.device),
        Decimals("kilowatts", "Leistung", shown.kilowatts, unit="kW", check=not_negative),
        Day("since", "In Betrieb seit", shown.since, required=True),
        Day("until", "Stillgelegt am", shown.until),
        Choice(
            "module",
            "§ 14a EnWG",
            MODULES,
            shown.module,
            when=lambda v: v["device"] in CONTROLLABLE,
        ),
        Note(dimmed, "kilowatts"),
        Text("note", "Notiz", shown.note),
    ]
    shell.ask("Anlage", items, save)


def installations_pane(shell: Shell, focus: Focus) -> Pane:
    columns: list[Column[Installation]] = [
        Column("Anlage", lambda row: DEVICES[row.device]),
        Column("kW", lambda row: row.kilowatts, german.number),
        Column("Seit", lambda row: row.since),
        Column("Bis", lambda row: row.until),
        Column("§ 14a", lambda row: MODULES[row.module] if row.module else ""),
        Column("Notiz", lambda row: row.note, wide=True),
    ]
    table = Table(
        "Anlagen", columns, "Keine Eigenerzeugung und kein steuerbares Gerät ist vermerkt."
    )
    pane = ListPane(
        shell,
        table,
        lambda: service.list_installations(shell.office, focus.view.supply.location.id),
    )
    pane.add(
        "Anlage vermerken …",
        lambda: _edit_installation(
            shell,
            Installation(
                location_id=focus.view.supply.location.id,
                device=Device.SOLAR,
                since=shell.office.today,
            ),
        ),
    )
    pane.add_for_row("Ändern …", lambda row: _edit_installation(shell, row), default=True)
    return pane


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
