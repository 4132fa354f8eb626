"""A hash table from keys of words to the words, searched for a whole batch at once.

As in SymSpell, two spellings are near when deleting a few letters from each makes them equal. A key's hash is a
weighted sum of its letters, so one matrix product gives the hashes of all the deletions of all the words.
"""

import functools
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import letter_matrix

_ID_BITS = 20
_WIDTH = 16  # letters of a key that count
_DELETION_WIDTH = 9  # the same, where letters are deleted
_RARER_A_DELETION = 10  # for a place under a full key, each deleted letter multiplies a word's rank by this


class Keys(NamedTuple):
    """Hashes, and the number of the word that each belongs to."""

    hashes: np.ndarray
    owners: np.ndarray
    deleted: np.ndarray | int = 0  # letters


class Index:
    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.starts, self.entries = arrays["index_starts"], arrays["index_entries"]
        self._shift = np.uint64(65 - (len(self.starts) - 1).bit_length())

    @staticmethod
    def build(groups: Sequence[tuple[Keys, int]]) -> dict[str, np.ndarray]:
        """The arrays of an index. Each group of keys has a cap: a key keeps only so many words, the likeliest."""
        hashes, owners = (np.concatenate(column) for column in zip(*(_capped(*g) for g in groups), strict=True))
        bits = max((len(hashes) // 4).bit_length(), 1)
        entries = _fingerprints(hashes) | owners.astype(np.uint32)
        cells = np.sort(hashes >> np.uint64(64 - bits) << np.uint64(32) | entries)
        cells = cells[np.diff(cells, prepend=~cells[:1]) != 0]  # np.unique hashes, which takes ten times as long
        starts = (cells >> np.uint64(32)).searchsorted(np.arange(2**bits + 1, dtype=np.uint64))
        return {"index_starts": starts.astype(np.uint32), "index_entries": cells.astype(np.uint32)}

    def find(self, hashes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each hit, which hash it answers and the word's number."""
        buckets = (hashes >> self._shift).astype(np.intp)
        starts = self.starts[buckets].astype(np.intp)
        sizes = (self.starts[buckets + 1] - starts) * (hashes != 0)  # the empty string is near nothing
        asked = np.arange(len(hashes)).repeat(sizes)
        ids = self.entries[np.arange(len(asked)) + (starts - sizes.cumsum() + sizes)[asked]]
        ids ^= _fingerprints(hashes)[asked]
        hits = (ids < 1 << _ID_BITS).nonzero()[0]
        return asked[hits], ids[hits].astype(np.intp)


def whole_keys(strings: Sequence[str], kind: str) -> Keys:
    """One key a string. Keys of different kinds never meet."""
    return Keys(letter_matrix(strings, _WIDTH) @ _weights(kind), np.arange(len(strings)))


def deletion_keys(strings: Sequence[str], kind: str, depths: np.ndarray) -> Keys:
    """The keys of each string with up to its depth of letters deleted."""
    weights, deleted, last = _deletions(kind)
    letters = letter_matrix(strings, _DELETION_WIDTH)
    wanted = (deleted <= depths[:, None]) & (last < np.count_nonzero(letters, axis=1)[:, None])
    owners, ways = wanted.nonzero()
    return Keys((letters @ weights.T)[wanted], owners, deleted.take(ways))


@functools.cache
def _weights(kind: str) -> np.ndarray:
    return word_keys(f"{kind}{place}" for place in range(_WIDTH))


@functools.cache
def _deletions(kind: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each way to delete up to two letters: the weight of each place, how many go, and the last place to go."""
    ways = [way for count in range(3) for way in combinations(range(_DELETION_WIDTH), count)]
    weights = np.zeros((len(ways), _DELETION_WIDTH), np.uint64)
    for row, way in enumerate(ways):
        kept = [place for place in range(_DELETION_WIDTH) if place not in way]
        weights[row, kept] = _weights(kind)[: len(kept)]
    return weights, np.array([len(way) for way in ways]), np.array([max(way, default=0) for way in ways])


def _fingerprints(hashes: np.ndarray) -> np.ndarray:
    return hashes.astype(np.uint32) & np.uint32(2**32 - 2**_ID_BITS)


def _capped(keys: Keys, cap: int) -> tuple[np.ndarray, np.ndarray]:
    order = np.lexsort([(keys.owners + 1) * _RARER_A_DELETION**keys.deleted, keys.hashes])
    hashes = keys.hashes[order]
    within = np.arange(len(hashes)) - hashes.searchsorted(hashes) < cap
    return hashes[within], keys.owners[order][within]
