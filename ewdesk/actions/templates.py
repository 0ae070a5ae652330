"""The letters' texts: the shipped ones, and the utility's own."""

from ewdesk.domain.templates import Template
from ewdesk.formats.letter_texts import letter_texts
from ewdesk.store.books import Books


def texts_in_use(books: Books) -> dict[str, Template]:
    return letter_texts()
