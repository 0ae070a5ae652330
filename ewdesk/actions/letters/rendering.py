"""Rendering invoices with their XML, and many documents in worker processes."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Generic, Self, TypeVar

from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.billing.einvoice import Buyer, Content, Rendered, of_bill
from ewdesk.domain.letters.letter import Letter, Sender

T = TypeVar("T")
R = TypeVar("R")
# Starting the workers takes about as long as rendering this many documents.
WORTH_WORKERS = 100
MOST_WORKERS = 8
CHUNK = 20


def as_einvoice(
    pdf: bytes, issued: Letter | Bill, content: Content, buyer: Buyer, sender: Sender
) -> Rendered:
    from ewdesk.documents.billing.zugferd import embed
    from ewdesk.formats.billing import write_invoice

    xml = write_invoice(issued.number, issued.day, content, buyer=buyer, sender=sender, pdf=pdf)
    if buyer.partner.leitweg_id:
        return Rendered(pdf, xml)
    title = f"{'Storno' if content.cancels else 'Rechnung'} {issued.number}"
    return Rendered(embed(pdf, xml, title, sender.utility.name))


def render_invoice(addressed: tuple[Bill, Buyer | None], sender: Sender) -> Rendered:
    from ewdesk.documents.billing import render_bill

    bill, buyer = addressed
    pdf = render_bill(bill, sender)
    if not buyer:
        return Rendered(pdf)
    return as_einvoice(pdf, bill, of_bill(bill), buyer, sender)


class Renderer(Generic[T, R]):
    def __init__(self, render: Callable[[T, Sender], R], expected: int) -> None:
        self._render = render
        workers = min(os.cpu_count() or 1, MOST_WORKERS)
        self._pool = None
        if expected >= WORTH_WORKERS and workers > 1:
            # Spawned, not forked: the window has threads, and Windows cannot fork.
            self._pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def start(self, documents: Sequence[T], sender: Sender) -> Iterator[R]:
        """Returns at once; the PDFs come in order."""
        if self._pool and len(documents) > CHUNK:
            return self._pool.map(self._render, documents, repeat(sender), chunksize=CHUNK)
        return map(self._render, documents, repeat(sender))
