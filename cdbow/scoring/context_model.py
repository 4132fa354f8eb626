"""The context model: a small network that reads the message as typed, and scores each reading of a slot.

It sees the three tokens on either side, and the mean of the whole message, which tells its language, its letter case
and how carefully it was typed. From these alone it says which word is expected, as context2vec does (Melamud et al.
2016). Then it looks at the typed token too, and says what that stands for. `scripts/build/networks.py` is its twin in
torch. Shapes: S slots, R readings, W the width of a token's vector.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cdbow.lattice.slots import Lattice
from cdbow.model.exact import VALUE_GRID, on_grid
from cdbow.scoring.features import Features
from cdbow.scoring.network import Dense
from cdbow.scoring.token_vectors import STEPS, WIDTH, TokenVectors

REACH = 3
WINDOW_WIDTH = (2 * REACH + 1) * WIDTH  # the neighbours, and the mean
HIDDEN, CONTEXT, TYPED, STATE = 384, 256, 192, 24
SCALE = 0.25  # of the two scores as features: they are in nats, and run to 20 or so
_SCORES = ("context expected", "context expected_gain", "context meant", "context meant_gain")
FEATURES = (*_SCORES, *(f"context state {number}" for number in range(STATE)))
_AROUND = np.array([*range(-REACH, 0), *range(1, REACH + 1)])


class Windows(NamedTuple):
    """What the model reads, in the bytes of token vectors."""

    around: np.ndarray  # (S, 2 * REACH + 1, W)
    typed: np.ndarray  # (S, W)
    words: np.ndarray  # (R, 2): the table's rows of each reading's first and last word


class ContextModel:
    def __init__(self, arrays: Mapping[str, np.ndarray], vectors: TokenVectors) -> None:
        self._vectors, self._unchanged = vectors, on_grid(arrays["context.unchanged"], 2 * STEPS)
        self._window, self._context, self._expected, self._typed, self._meant = (
            Dense(arrays, f"context.{name}") for name in ("window", "context", "expected", "typed", "meant")
        )

    def __call__(self, lattice: Lattice) -> Features:
        slots = lattice.slots
        around, typed, words = windows(lattice, self._vectors)
        unit = np.float32(1 / STEPS)
        hidden = self._window.rectified(around.reshape(len(around), -1) * unit)  # (S, HIDDEN)
        context = self._context.rectified(hidden)  # (S, CONTEXT)
        expected = on_grid(self._expected(context), VALUE_GRID)  # (S, W)
        seen = self._typed.rectified(np.concatenate([context, typed * unit], axis=1))  # (S, TYPED)
        meant = on_grid(self._meant(seen), VALUE_GRID)  # (S, W + STATE)

        readings = self._vectors.table.take(words, axis=0).sum(1, np.float32) * (unit / 2)  # (R, W)
        meant = meant[slots.owners]
        features = np.empty((len(words), len(FEATURES)), np.float32)
        features[:, 0] = np.vecdot(expected[slots.owners], readings)
        readings[slots.starts] = self._unchanged
        features[:, 2] = np.vecdot(meant[:, :WIDTH], readings)
        features[:, 1:4:2] = features[:, 0:4:2] - features[slots.firsts, 0:4:2]
        features[:, :4] *= SCALE
        features[:, 4:] = meant[:, WIDTH:]
        return Features(FEATURES, features)


def windows(lattice: Lattice, vectors: TokenVectors) -> Windows:
    batch, positions = lattice.batch, lattice.positions
    words = vectors.vocabulary.rows(np.array([lattice.rows["first"], lattice.rows["last"]]).T)
    padded_at = np.arange(len(batch.owners)) + REACH * (batch.owners + 1)  # no window reaches another message
    padded = np.zeros((padded_at[-1] + REACH + 1, WIDTH), np.int16)
    padded[padded_at] = batch.vectors
    # A neighbour that the vocabulary lacks is read with its best guess added: `provided` for `prvdd`.
    guessed = (batch.records["rare"][positions] & (lattice.guesses != lattice.slots.starts)).nonzero()[0]
    padded[padded_at[positions[guessed]]] += vectors.table[words[lattice.guesses[guessed], 0]]

    at, ends = padded_at[positions], positions + lattice.spans - 1
    around = np.empty((len(at), len(_AROUND) + 1, WIDTH), np.int16)
    around[:, :-1] = padded[at[:, None] + _AROUND + (ends - positions)[:, None] * (_AROUND > 0)]
    typed = (batch.vectors[positions].astype(np.int16) + batch.vectors[ends]) >> 1
    owners = batch.owners[positions]
    around[:, -1] = np.rint(
        (batch.per_message(batch.vectors, np.int32)[owners] - typed) / (batch.sizes[owners, None] + 1)
    )
    return Windows(around, typed, words)
