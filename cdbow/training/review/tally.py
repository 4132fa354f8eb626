"""How often each word and each change occurs, with an example of each, in bounded memory."""

import heapq
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeVar

from cdbow.training.review.observation import Observation, is_word

MAX_ENTRIES = 200_000  # of each kind
_EXAMPLE_LENGTH = 120
_TELLING_LENGTH = 40  # a shorter example gives way to a longer one

Key = TypeVar("Key", bound=Hashable)


@dataclass(slots=True)
class Entry:
    count: int = 0
    total: float = 0  # of a change's confidences, or of a word's capitalized uses
    example: str = ""

    @property
    def mean(self) -> float:
        return self.total / self.count

    def wants(self, text: str) -> bool:
        return len(self.example) < min(len(text), _TELLING_LENGTH)


class Tally:
    def __init__(self, max_entries: int = MAX_ENTRIES) -> None:
        self.words: dict[str, Entry] = {}
        self.changes: dict[tuple[str, str], Entry] = {}
        self.messages = 0
        self.is_complete = True
        self._max_entries = max_entries

    def add(self, seen: Observation) -> None:
        self.messages += 1
        for word in filter(is_word, [*seen.words, *(change.typed for change in seen.changes if change.is_trusted)]):
            entry = self.words.get(word) or self.words.setdefault(word, Entry())
            entry.count += 1
            if entry.wants(seen.text):
                entry.example = _excerpt(seen.text, _find(word, seen.text))
        for word in filter(is_word, seen.capitalized):
            self.words[word].total += 1
        for typed, reading, confidence, start in seen.changes:
            entry = self.changes.setdefault((typed, reading), Entry())
            entry.count += 1
            entry.total += confidence
            if entry.wants(seen.text):
                entry.example = _excerpt(seen.text, start)
        self.words = self._pruned(self.words)
        if len(self.changes) > self._max_entries:
            self.changes, self.is_complete = self._pruned(self.changes), False

    def _pruned(self, entries: dict[Key, Entry]) -> dict[Key, Entry]:
        """A full table forgets its rarer half."""
        if len(entries) <= self._max_entries:
            return entries
        return dict(heapq.nlargest(self._max_entries // 2, entries.items(), key=lambda item: item[1].count))


def _find(word: str, text: str) -> int:
    if len(text) <= _EXAMPLE_LENGTH:
        return 0
    # Replacing each character with one other keeps the offsets. A pattern for each word would be slow to compile.
    return max(f" {re.sub('[^A-Za-z0-9]', ' ', text).lower()} ".find(f" {word.replace(chr(39), ' ')} "), 0)


def _excerpt(text: str, at: int) -> str:
    """The message on one line, or as many whole words around an offset as fit."""
    start = max(min(at - _EXAMPLE_LENGTH // 2, len(text) - _EXAMPLE_LENGTH), 0)
    end = start + _EXAMPLE_LENGTH
    if start:
        start = max(text.find(" ", start, at), start)
    if end < len(text) and (space := text.rfind(" ", at, end)) > 0:
        end = space
    return "…" * (start > 0) + " ".join(text[start:end].split()) + "…" * (end < len(text))
