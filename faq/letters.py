"""The longest common subsequence of one word with each of many, by bit vectors (Hyyrö 2004).

A message brings many readings, and each meets every word of the FAQ. On 9,000 words this is several times as fast as
rapidfuzz, which reads the words anew for each.
"""

import functools
from collections.abc import Sequence

import numpy as np

_BITS = 64


class Letters:
    """Of words with at most 64 letters."""

    def __init__(self, words: Sequence[str]) -> None:
        self.lengths = np.array(list(map(len, words)))
        self._codes = np.array(words, str)[:, None].view(np.uint32)  # a row a word, padded with zeros
        self.initials = self._codes[:, 0].copy()
        self._places = functools.lru_cache(128)(self._find)

    def shared(self, word: str) -> np.ndarray:
        """How many of its letters each word has, in their order."""
        unmatched = ~np.zeros(len(self.lengths), np.uint64)
        for letter in word:
            matches = unmatched & self._places(letter)
            unmatched = (unmatched + matches) | (unmatched - matches)
        return np.bitwise_count(~unmatched)

    def _find(self, letter: str) -> np.ndarray:
        """For each word, a bit for each place that holds the letter."""
        holds = np.zeros((len(self._codes), _BITS), bool)
        holds[:, : self._codes.shape[1]] = self._codes == ord(letter)
        return np.packbits(holds, axis=1, bitorder="little").view("<u8")[:, 0]
