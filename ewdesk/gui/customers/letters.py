"""A free letter to a customer, and the history of their consumption."""

from functools import partial

from ewdesk.actions.app.overview import ContractView
from ewdesk.actions.billing import consumption
from ewdesk.actions.letters import free_letters, templates
from ewdesk.domain.letters.templates import BLANK, Template
from ewdesk.gui.base.fields import Choice, Memo
from ewdesk.gui.base.focus import about
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import menu_button
from ewdesk.gui.letters.templates import NEW_TEXT, write_text


def write_letter(shell: Shell, view: ContractView) -> None:
    office, key = shell.office, view.supply.contract.id
    dialog = write_text(
        shell,
        f"Brief an {view.supply.partner.full_name}",
        NEW_TEXT,
        original=BLANK,
        render=lambda text: free_letters.preview_letter(office, key, text),
        save=lambda text: free_letters.write_letter(office, key, text),
        confirm="Brief schreiben",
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
        lambda v: consumption.print_history(
            shell.office, view.supply.contract.id, v["address"] or ""
        ),
        "Brief schreiben",
        about(view.supply),
    )
