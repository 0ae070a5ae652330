"""The Wallbox models and accessories that are on sale."""

from msgspec.structs import replace

from ewdesk.actions.wallbox import sales
from ewdesk.domain.wallbox import Article
from ewdesk.gui.base.fields import Amount, Choice, Text, Values, Whole, between
from ewdesk.gui.base.form import Item
from ewdesk.gui.base.pane import ListPane, Pane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table, money

_KINDS = {False: "Zubehör", True: "Wallbox"}


def catalogue_pane(shell: Shell) -> Pane:
    office = shell.office

    def put(old: Article | None, *new: Article) -> None:
        held = sales.catalogue(office)
        articles = sorted((*(a for a in held.articles if a != old), *new), key=lambda a: a.name)
        sales.save_catalogue(office, replace(held, articles=tuple(articles)))

    def edit(article: Article | None) -> None:
        items: list[Item] = [
            Choice("is_model", "Art", _KINDS, article and article.is_model),
            Text("name", "Bezeichnung", article and article.name, required=True),
            Amount("amount", "Preis, brutto", article.gross if article else None, required=True),
        ]
        shell.ask(
            "Artikel", items, lambda v: put(article, Article(v["name"], v["amount"], v["is_model"]))
        )

    def remove(article: Article) -> None:
        question = (
            f"„{article.name}“ nicht mehr anbieten? Bisherige Verkäufe bleiben, wie sie sind."
        )
        shell.confirm("Artikel entfernen", question, "Entfernen", lambda: put(article))

    def warranty() -> None:
        held = sales.catalogue(office)

        def save(values: Values) -> None:
            sales.save_catalogue(office, replace(held, **values))

        items = [
            Whole(
                "warranty_months",
                "Privat",
                held.warranty_months,
                unit="Monate",
                required=True,
                check=between(24, 240),
            ),
            Whole(
                "business_warranty_months",
                "Gewerbe",
                held.business_warranty_months,
                unit="Monate",
                required=True,
                check=between(12, 240),
            ),
        ]
        shell.ask("Gewährleistung", items, save)

    columns: list[Column[Article]] = [
        Column("Art", lambda article: _KINDS[article.is_model]),
        Column("Bezeichnung", lambda article: article.name, wide=True),
        money("Brutto", lambda article: article.gross),
    ]
    empty = (
        "Das übliche Modell, sein Preis und die Einmalzahlung stehen im Tarif. Hier ergänzen Sie "
        "weitere Modelle und Zubehör."
    )
    pane = ListPane(
        shell, Table("Artikel", columns, empty), lambda: sales.catalogue(office).articles
    )
    pane.add("Neuer Artikel …", lambda: edit(None))
    pane.add_for_row("Ändern …", edit, default=True)
    pane.add_for_row("Entfernen …", remove)
    pane.add("Gewährleistung …", warranty)
    return pane
