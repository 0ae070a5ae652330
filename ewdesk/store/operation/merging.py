"""Every reference to a partner."""

from msgspec.structs import replace

from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import RECORDS, metadata


def hand_over(books: Books, source: int, target: int) -> None:
    """Let every record but the documents refer to another partner."""
    for table in metadata.sorted_tables:
        if table.name in RECORDS and table is not tables.document:
            for name in (
                k.parent.name for k in table.foreign_keys if k.column.table is tables.partner
            ):
                own = books.find(RECORDS[table.name], **{name: source})
                books.save_all((record, replace(record, **{name: target})) for record in own)
