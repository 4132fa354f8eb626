"""The tokens of a batch of messages, as flat arrays.

A *position* counts tokens through the whole batch. A *place* counts what the language model sees, which skips commas
and has two boundary marks between messages. In the batch ["hi, u", "ok"], `u` has position 2 and place 3.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from typing import Protocol

import numpy as np

from cdbow.candidates.survey import folded
from cdbow.candidates.words import Words
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.text.protected import Shape

_BOUNDARY = 2  # places between messages, so that no trigram reaches across
_PAUSE, _ENDS = int(Shape.PAUSE), np.array([[END_KEY], [START_KEY]], np.uint64)


class Tokens(Protocol):
    tokens: list[str]
    gaps: list[str]  # the white space after each


@dataclass(slots=True)
class Batch:
    messages: Sequence[Tokens]
    starts: list[int]  # each message's first position, and the end of the last
    sizes: np.ndarray
    vector_sums: np.ndarray
    # By position:
    tokens: list[str]
    records: np.ndarray
    vectors: np.ndarray  # whole numbers, as floats
    is_word: np.ndarray
    owners: np.ndarray
    places: np.ndarray
    # By place, the keys of the first and last word typed there:
    first: np.ndarray
    last: np.ndarray

    @classmethod
    def of(cls, messages: Sequence[Tokens], words: Words) -> "Batch":
        tokens = list(chain.from_iterable([message.tokens for message in messages]))
        records, lengths = words.of(tokens), [len(message.tokens) for message in messages]
        sizes, starts = np.array(lengths, np.intp), [0, *accumulate(lengths)]
        owners, shapes = np.arange(len(messages)).repeat(sizes), records["shape"]
        seen = shapes != _PAUSE
        places = np.add.accumulate(seen, dtype=np.intp) - seen + _BOUNDARY * (owners + 1)
        first, last = _ENDS.repeat(np.count_nonzero(seen) + _BOUNDARY * (len(messages) + 1), 1)
        taken = places[seen]
        first[taken], last[taken] = records["first"][seen], records["last"][seen]
        vectors = records["vector"].astype(np.float32)
        by_position = tokens, records, vectors, shapes == 0, owners, places
        return cls(messages, starts, sizes, _row_sums(vectors, starts), *by_position, first, last)

    def word(self, position: int) -> str:
        """The token, folded."""
        return folded(self.tokens[position], self.is_word[position])

    def per_message(self, values: np.ndarray) -> np.ndarray:
        """Sums of rows. That of an empty message means nothing, and no token looks it up."""
        starts = self.starts[: bisect_left(self.starts, self.starts[-1])]  # none may lie past the last row
        return np.add.reduceat(values, starts)

    def locate(self, position: int) -> tuple[Tokens, int]:
        """A token's message, and where it stands in that."""
        message = self.owners[position]
        return self.messages[message], position - self.starts[message]


def _row_sums(values: np.ndarray, edges: Sequence[int]) -> np.ndarray:
    """For wide rows of whole numbers, a product for each run is exact, and far quicker than `reduceat`."""
    ones, sums = np.ones(len(values), np.float32), np.empty((len(edges) - 1, values.shape[1]), np.float32)
    for total, (start, end) in zip(sums, pairwise(edges), strict=True):
        ones[start:end].dot(values[start:end], total)
    return sums
