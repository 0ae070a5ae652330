"""Rendering many PDFs in worker processes."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Generic, Self, TypeVar

from ewdesk.domain.letter import Sender

T = TypeVar("T")
# Starting the workers takes about as long as rendering this many documents.
WORTH_WORKERS = 100
MOST_WORKERS = 8
CHUNK = 20


def _render(render: Callable[[T, Sender], bytes], sender: Sender, figures: T) -> bytes:
    return render(figures, sender)


class Renderer(Generic[T]):
    def __init__(self, render: Callable[[T, Sender], bytes], expected: int) -> None:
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

    def start(self, documents: Sequence[T], sender: Sender) -> Iterator[bytes]:
        """Returns at once; the PDFs come in order."""
        render = partial(_render, self._render, sender)
        return (
            self._pool.map(render, documents, chunksize=CHUNK)
            if self._pool
            else map(render, documents)
        )
