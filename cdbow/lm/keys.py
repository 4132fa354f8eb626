"""One 64-bit key for an n-gram. Stored tables are keyed by it, so it never changes.

Word keys are random already, so a weighted sum of them is a good hash, and one matrix product
gives the keys of every suffix and every context of a batch of n-grams.
"""

import numpy as np

from cdbow.lm.words import END, START
from cdbow.model.hashing import word_keys

MAX_ORDER = 5
START_KEY, END_KEY = word_keys([START, END]).tolist()

# An odd weight for each place, the last word's last.
WEIGHTS = word_keys(f"place {place}" for place in range(MAX_ORDER)) | np.uint64(1)
# Added by length, so that an n-gram padded with key 0 is not mistaken for a shorter one.
SALTS = word_keys(f"length {length}" for length in range(MAX_ORDER + 1))


def ngram_keys(vocabulary_keys: np.ndarray, ngrams: np.ndarray) -> np.ndarray:
    """The key of each row of word numbers."""
    length = ngrams.shape[1]
    keys = np.full(len(ngrams), SALTS[length])
    for column, weight in zip(ngrams.T, WEIGHTS[-length:], strict=True):
        keys += (vocabulary_keys * weight)[column]
    return keys


def find(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """The position of each key, or -1."""
    positions = np.full(len(keys), -1)
    if len(sorted_keys):
        order = np.argsort(keys)  # searching in order keeps to the cache, and is several times faster
        positions[order] = np.searchsorted(sorted_keys[:-1], keys[order])
        positions[sorted_keys[positions] != keys] = -1
    return positions
