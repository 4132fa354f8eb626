"""Hashes that are the same in every process. Stored tables are keyed by them, so they never change."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np


def word_keys(words: Iterable[str]) -> np.ndarray:
    """A 64-bit key for each word."""
    digests = [blake2b(word.encode("utf-8", "surrogatepass"), digest_size=8).digest() for word in words]
    return np.frombuffer(b"".join(digests), "<u8")
