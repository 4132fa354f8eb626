"""Which pairs of neighbours may spell one word, found for a whole batch without joining any.

A word's hash is its bytes as one number, modulo a prime, so that of two words joined follows from theirs.
"""

import functools
from collections.abc import Iterable

import numpy as np

from cdbow.model.lexicon import Lexicon

_PRIME = 2**22 - 3  # about one pair in fifty is a false hit
_SHIFTS = np.array([pow(256, length, _PRIME) for length in range(256)], np.int64)  # by the second word's length


class Joins:
    """Of the lexicon's words and some `others`."""

    def __init__(self, lexicon: Lexicon, others: Iterable[str]) -> None:
        self._is_spelled = np.zeros(_PRIME, bool)
        self._is_spelled[_lexicon_hashes(lexicon)] = self._is_spelled[join_hashes(others)] = True

    def possible(self, hashes: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """For each token but the last, with the one after it."""
        return self._is_spelled.take((hashes[:-1] * _SHIFTS.take(lengths[1:]) + hashes[1:]) % _PRIME)


def join_hashes(words: Iterable[str]) -> list[int]:
    return [int.from_bytes(word.encode("ascii", "replace")) % _PRIME for word in words]


@functools.cache
def _lexicon_hashes(lexicon: Lexicon) -> np.ndarray:
    return np.array(join_hashes(lexicon.words), np.int32)
