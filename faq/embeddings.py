"""Static word vectors: a word is the sum of its pieces' rows, as in WordLlama (Miller 2024).

We depart from it in keeping only lower-case pieces, at four bits a value.
"""

import functools
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

WORD_START = "▁"
_STEP = 0.335  # standard deviations between 16 even levels with the least error on a Gaussian
_MIDDLE = 7.5


def quantize(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two values a byte, and the step of each row."""
    steps = _STEP * np.sqrt(np.square(table, dtype=np.float64).mean(axis=1))
    levels = np.clip(np.round(table / steps[:, None] + _MIDDLE), 0, 15).astype(np.uint8)
    low, high = np.hsplit(levels, 2)
    return low | high << 4, steps.astype(np.float32)


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scaled to length 1; zeros stay zeros."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


class Embeddings:
    """`pieces` are in the order of their byte-pair merges; `codes` and `steps` come from `quantize`."""

    def __init__(self, pieces: Sequence[str], codes: np.ndarray, steps: np.ndarray) -> None:
        self._rows = {piece: row for row, piece in enumerate(pieces)}
        self._codes, self._steps = codes, steps
        self.width = 2 * codes.shape[1]
        self.vector = functools.lru_cache(maxsize=20_000)(self._vector)  # 20 MB when full

    def pieces(self, word: str) -> list[str]:
        """Join the neighbours that were merged first, until none can be. Letters with no row are left out."""
        pieces = list(WORD_START + word)
        while merges := [(self._rows[a + b], at) for at, (a, b) in enumerate(pairwise(pieces)) if a + b in self._rows]:
            _, at = min(merges)
            pieces[at : at + 2] = [pieces[at] + pieces[at + 1]]
        return [piece for piece in pieces if piece in self._rows and piece != WORD_START]

    def _vector(self, word: str) -> np.ndarray:
        """Its length says how much the word means: `the` is short, and `password` long."""
        rows = [self._rows[piece] for piece in self.pieces(word)]
        codes = self._codes[rows]
        levels = np.hstack([codes & 15, codes >> 4]) - np.float32(_MIDDLE)
        return (levels * self._steps[rows, None]).sum(axis=0)
