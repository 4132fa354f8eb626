"""The words of a collection in order: every distinct message, or an even sample of them once they are too many."""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np

from cdbow.lm.words import END
from cdbow.training.review.observation import is_word

MAX_WORDS = 3_000_000  # about 200,000 tweets
MAX_PHRASE_WORDS = 5
_MAX_PHRASES = 20_000  # of each length
_MIN_PHRASE_COUNT = 2
_HASHES = 2**64


class Sample:
    """A message is kept if its hash is under a ceiling, so a retweet counts once and their order plays no part."""

    def __init__(self, max_words: int = MAX_WORDS) -> None:
        self._messages: dict[int, str] = {}
        self._max_words = max_words
        self._words = 0
        self._ceiling = _HASHES

    def add(self, words: list[str]) -> None:
        gist = " ".join(filter(is_word, words)).removeprefix("rt ")
        key = int.from_bytes(blake2b(gist.encode("utf-8", "surrogatepass"), digest_size=8).digest())
        if not gist or key >= self._ceiling or key in self._messages:
            return
        self._messages[key] = " ".join(words if words[-1] == END else [*words, END])
        self._words += _length(self._messages[key])
        while self._words > self._max_words:
            self._ceiling = self._ceiling * 3 // 4
            self._messages = {key: message for key, message in self._messages.items() if key < self._ceiling}
            self._words = sum(map(_length, self._messages.values()))

    def __iter__(self) -> Iterator[str]:
        """Every word, with an end mark before the first message and after each."""
        yield END
        for key in sorted(self._messages):
            yield from self._messages[key].split()


def _length(message: str) -> int:
    return message.count(" ") + 1


class Concordance:
    """Where each word and phrase of a sample stands. A word's number is its place in `words`."""

    def __init__(self, sample: Sample) -> None:
        self.ids: dict[str, int] = {}
        self.stream = np.fromiter((self.ids.setdefault(word, len(self.ids)) for word in sample), np.int32)
        self.words = list(self.ids)
        self.counts = np.bincount(self.stream)
        self._positions = np.argsort(self.stream, kind="stable").astype(np.int32)
        self._starts = np.concatenate([[0], np.cumsum(self.counts)])

    def count(self, word: str) -> int:
        return int(self.counts[self.ids[word]]) if word in self.ids else 0

    def neighbours(self, phrase: str, reach: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The words before and after each use, nearest first, in two arrays of shape (uses, reach)."""
        ids = [self.ids.get(word, -1) for word in phrase.split()]
        if -1 in ids:
            return np.empty((0, reach), np.int32), np.empty((0, reach), np.int32)
        rarest = int(np.argmin(self.counts[ids]))
        starts = self._positions[self._starts[ids[rarest]] : self._starts[ids[rarest] + 1]] - rarest
        for step, word in enumerate(ids):
            starts = starts[self.stream.take(starts + step, mode="clip") == word]
        starts, steps = starts[:, None], np.arange(reach)
        return self.stream.take(starts - 1 - steps, mode="clip"), self.stream.take(
            starts + len(ids) + steps, mode="clip"
        )

    def phrases(self) -> Iterator[tuple[str, int]]:
        """The commonest runs of words, with their counts. A run is counted only where its start recurs."""
        usable = np.array([is_word(word) for word in self.words])
        starts = np.flatnonzero((usable & (self.counts >= _MIN_PHRASE_COUNT))[self.stream])
        runs = self.stream[starts].astype(np.int64)
        for length in range(2, MAX_PHRASE_WORDS + 1):
            last = self.stream[starts + length - 1]
            starts, runs = starts[usable[last]], (runs * len(self.words) + last)[usable[last]]
            _, first, runs, counts = np.unique(runs, return_index=True, return_inverse=True, return_counts=True)
            for run in np.argsort(-counts, kind="stable")[:_MAX_PHRASES]:
                if counts[run] >= _MIN_PHRASE_COUNT:
                    ids = self.stream[starts[first[run]] :][:length].tolist()
                    yield " ".join(self.words[word] for word in ids), int(counts[run])
            recurs = counts[runs] >= _MIN_PHRASE_COUNT
            starts, runs = starts[recurs], runs[recurs]
