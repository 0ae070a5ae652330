"""The files of attachments."""

import sqlalchemy as sa

from ewdesk.store.base import tables
from ewdesk.store.base.books import Books


def attached(books: Books, key: int) -> bytes:
    query = sa.select(tables.attachment_file.c.content).filter_by(id=key)
    return bytes(books.execute(query).scalar_one())


def drop_attached(books: Books, key: int) -> None:
    books.execute(tables.attachment_file.delete().filter_by(id=key))


def keep_attached(books: Books, key: int, content: bytes) -> None:
    books.insert(tables.attachment_file, {"id": key, "content": content})
