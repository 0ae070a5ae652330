"""The letters' texts: the shipped ones, and the utility's own."""

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import refuse_any
from ewdesk.domain.letters.templates import BLANK, Template, check_text
from ewdesk.formats.letters.letter_texts import letter_texts
from ewdesk.store.base.books import Books

OWN = "eigen-"  # begins the kind of a text that the utility has written from scratch


def _stored(books: Books) -> dict[str, Template]:
    return books.setting("letter_texts", dict[str, Template]) or {}


def original_of(kind: str) -> Template:
    return letter_texts().get(kind, BLANK)


def texts_in_use(books: Books) -> dict[str, Template]:
    """An edited text gives way to the shipped one if a later version needs a part that it lacks."""
    texts = dict(letter_texts())
    for kind, edited in _stored(books).items():
        original = original_of(kind)
        if not any(check_text(edited, original)):
            texts[kind] = replace(edited, notices=original.notices)
    return texts


def list_texts(office: Office) -> list[tuple[str, Template, str]]:
    """Each letter text with its kind, and with whose text it is."""
    with office.reading() as books:
        stored, texts = _stored(books), texts_in_use(books)

    def state(kind: str) -> str:
        if kind not in stored:
            return "Standard"
        if kind.startswith(OWN):
            return "eigener Brief"
        return (
            "geändert"
            if texts[kind].body == stored[kind].body
            else "Standard: Ihre Änderung passt nicht mehr"
        )

    return sorted(
        ((kind, text, state(kind)) for kind, text in texts.items()), key=lambda row: row[1].title
    )


def own_texts(office: Office) -> dict[str, Template]:
    return {kind: text for kind, text, _ in list_texts(office) if kind.startswith(OWN)}


def save_text(office: Office, kind: str, text: Template) -> None:
    """Store an edited text. Without a `kind`, it becomes a new one of the utility's own."""
    refuse_any(check_text(text, original_of(kind)))
    with office.transaction("Brieftext geändert", text.title) as books:
        kind = kind or f"{OWN}{books.stamp()}"
        books.set_setting("letter_texts", _stored(books) | {kind: replace(text, notices={})})


def drop_text(office: Office, kind: str) -> None:
    with office.transaction(
        "Brieftext zurückgesetzt oder gelöscht", original_of(kind).title
    ) as books:
        books.set_setting(
            "letter_texts", {k: text for k, text in _stored(books).items() if k != kind}
        )
