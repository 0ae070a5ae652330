"""How long work tells of its progress, and how a clerk stops it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

from ewdesk.domain.base.problems import Refused
from ewdesk.store.base.books import batches

T = TypeVar("T")
# Told how much of how much is done. It returns False to ask for a stop.
Progress = Callable[[int, int], bool]


def silently(done: int, total: int) -> bool:
    return True


class Cancelled(Refused):
    def __init__(self, *_: object) -> None:
        super().__init__("Abgebrochen. Es wurde nichts geändert.")


def report(progress: Progress, done: int, total: int) -> None:
    """Report progress, and raise `Cancelled` on a stop. For work that leaves nothing behind."""
    if not progress(done, total):
        raise Cancelled


def in_batches(items: Sequence[T], size: int, progress: Progress) -> Iterator[Sequence[T]]:
    """Reports before each batch, and raises `Cancelled` if a clerk stops it."""
    for index, part in enumerate(batches(items, size)):
        report(progress, index * size, len(items))
        yield part


class Batches(Generic[T]):
    """The batches of work that keeps what it has done. A stop ends it before the next one."""

    def __init__(self, items: Sequence[T], size: int, progress: Progress) -> None:
        self._parts = in_batches(items, size, progress)
        self.items, self.progress, self.stopped = items, progress, False

    def __iter__(self) -> Iterator[Sequence[T]]:
        try:
            yield from self._parts
        except Cancelled:
            self.stopped = True
