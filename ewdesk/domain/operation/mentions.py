"""Finding names and numbers in free text, as whole words in any case."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ewdesk.domain.base import german

STRUCK = "[gelöscht]"
_WORD = re.compile(r"[^\W_]+")
Phrase = tuple[str, ...]


def phrase(text: str) -> Phrase:
    return tuple(_WORD.findall(german.folded(text)))


class Mentions:
    """Finds phrases in texts, as quickly for thousands of phrases as for one."""

    def __init__(self, phrases: Iterable[Phrase]) -> None:
        self._by_first: dict[str, list[Phrase]] = defaultdict(list)
        for words in sorted(set(phrases) - {()}, key=len, reverse=True):
            self._by_first[words[0]].append(words)

    def found(self, text: str) -> set[Phrase]:
        return {words for _, words in self._matches(phrase(text))}

    def strike(self, text: str) -> str:
        tokens = list(_WORD.finditer(text))
        folded = tuple(german.folded(token[0]) for token in tokens)
        for place, words in reversed(list(self._matches(folded))):
            start, end = tokens[place].start(), tokens[place + len(words) - 1].end()
            text = text[:start] + STRUCK + text[end:]
        return text

    def _matches(self, tokens: Phrase) -> Iterator[tuple[int, Phrase]]:
        free = 0
        for place, token in enumerate(tokens):
            for words in self._by_first.get(token, ()):
                if place >= free and tokens[place : place + len(words)] == words:
                    free = place + len(words)
                    yield place, words
