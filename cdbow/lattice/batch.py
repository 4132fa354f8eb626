"""The tokens of a batch of messages, as flat arrays.

A *position* counts tokens through the whole batch. A *place* counts what the language model sees, which skips commas
and has two boundary marks between messages. In the batch ["hi, u", "ok"], `u` has position 2 and place 3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Protocol

import numpy as np

from cdbow.candidates.words import WordInfo, Words
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.text.protected import Shape

_BOUNDARY = 2  # places between messages, so that no trigram reaches across


class Tokens(Protocol):
    tokens: list[str]
    gaps: list[str]  # the white space after each


@dataclass(slots=True)
class Batch:
    messages: Sequence[Tokens]
    starts: list[int]  # each message's first position, and the end of the last
    sizes: np.ndarray
    # By position:
    infos: list[WordInfo]
    records: np.ndarray
    vectors: np.ndarray
    is_word: np.ndarray
    owners: np.ndarray
    places: np.ndarray
    # By place, the keys of the first and last word typed there:
    first: np.ndarray
    last: np.ndarray

    @classmethod
    def of(cls, messages: Sequence[Tokens], words: Words) -> "Batch":
        infos = words.of(list(chain.from_iterable([message.tokens for message in messages])))
        records = np.frombuffer(b"".join([info.record for info in infos]), words.record)
        sizes = np.array([len(message.tokens) for message in messages], np.intp)
        owners, shapes = np.arange(len(messages)).repeat(sizes), records["shape"]
        seen = shapes != Shape.PAUSE.value
        places = seen.cumsum() - seen + _BOUNDARY * (owners + 1)
        size = np.count_nonzero(seen) + _BOUNDARY * (len(messages) + 1)
        first, last, taken = np.full(size, END_KEY, np.uint64), np.full(size, START_KEY, np.uint64), places[seen]
        first[taken], last[taken] = records["first"][seen], records["last"][seen]
        starts = [0, *sizes.cumsum().tolist()]
        return cls(messages, starts, sizes, infos, records, records["vector"], shapes == 0, owners, places, first, last)

    def per_message(self, values: np.ndarray, dtype: type | None = None) -> np.ndarray:
        """Sums of rows. That of an empty message means nothing, and no token looks it up."""
        filled = self.sizes.nonzero()[0]
        sums = np.add.reduceat(values, (self.sizes.cumsum() - self.sizes)[filled], dtype=dtype)
        return sums if len(filled) == len(self.sizes) else sums[(self.sizes > 0).cumsum() - 1]

    def locate(self, position: int) -> tuple[Tokens, int]:
        """A token's message, and where it stands in that."""
        message = self.owners[position]
        return self.messages[message], position - self.starts[message]
