"""Hashes that are the same in every process. Stored tables are keyed by them, so they never change."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

_NEW_HASH = blake2b(digest_size=8).copy  # far quicker than setting one up


def word_keys(words: Iterable[str]) -> np.ndarray:
    """A 64-bit key for each word."""
    digests = []
    for word in words:
        digest = _NEW_HASH()
        digest.update(word.encode("utf-8", "surrogatepass"))
        digests.append(digest.digest())
    return np.frombuffer(b"".join(digests), "<u8")
