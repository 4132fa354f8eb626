"""The context model: a small network that reads the message as typed, and scores each reading of a slot.

It sees the three tokens on either side, and the mean of the whole message, which tells its language, its letter case
and how carefully it was typed. From these alone it says which word is expected, as context2vec does (Melamud et al.
2016). Then it looks at the typed token too, and says what that stands for. `scripts/build/networks.py` is its twin in
torch. Shapes: S slots, R readings, W the width of a token's vector.
"""

import functools
from collections.abc import Mapping

import numpy as np

from cdbow.candidates.words import WIDTH
from cdbow.lattice.slots import Lattice
from cdbow.model.dense import Dense
from cdbow.model.exact import VALUE_GRID, on_grid
from cdbow.model.format import DEFAULT_MODEL, load_part
from cdbow.scoring.features import Features
from cdbow.scoring.token_vectors import STEPS, TokenVectors

VERSION = 1
PATH = DEFAULT_MODEL / "context.cdbow"
REACH = 3
WINDOW_WIDTH = (2 * REACH + 1) * WIDTH  # the neighbours, and the mean
HIDDEN, CONTEXT, TYPED = 384, 256, 192
_SCALE = 0.25  # of the two scores as features: they are in nats, and run to 20 or so
_SCORES = ("context expected", "context expected_gain", "context meant", "context meant_gain")
_AROUND = np.array([*range(-REACH, 0), *range(1, REACH + 1), 0])  # the mean takes the last place
_IS_AFTER = _AROUND > 0


class ContextModel:
    def __init__(self, arrays: Mapping[str, np.ndarray], vectors: TokenVectors) -> None:
        self._vectors, self._unchanged = vectors, on_grid(arrays["context.unchanged"], 2 * STEPS)
        self._window = Dense(arrays, "context.window", unit=1 / STEPS)
        self._context, self._expected, self._typed, self._meant = (
            Dense(arrays, f"context.{name}") for name in ("context", "expected", "typed", "meant")
        )

    @staticmethod
    @functools.cache
    def default() -> "ContextModel":
        return ContextModel(load_part(PATH, "context model", VERSION).arrays, TokenVectors.default())

    def __call__(self, lattice: Lattice) -> tuple[Features, np.ndarray]:
        """The scores of each reading, and the last hidden layer at each slot."""
        slots = lattice.slots
        around, typed, words = _windows(lattice, self._vectors)
        unit = 1 / STEPS
        hidden = self._window.rectified(around.reshape(len(around), -1))  # (S, HIDDEN)
        context = self._context.rectified(hidden)  # (S, CONTEXT)
        expected = on_grid(self._expected(context), VALUE_GRID)  # (S, W)
        seen = self._typed.rectified(np.concatenate([context, typed * unit], axis=1))  # (S, TYPED)
        meant = on_grid(self._meant(seen), VALUE_GRID)  # (S, W)

        edges = self._vectors.table.take(words, 0).astype(np.float32)
        readings = (edges[:, 0] + edges[:, 1]) * (unit / 2)  # (R, W)
        fit = np.vecdot(expected.take(slots.owners, 0), readings) * _SCALE
        readings[slots.starts] = self._unchanged
        sense = np.vecdot(meant.take(slots.owners, 0), readings) * _SCALE
        return Features(_SCORES, np.array([fit, fit - fit[slots.firsts], sense, sense - sense[slots.firsts]]).T), seen


def _windows(lattice: Lattice, vectors: TokenVectors) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What the model reads, in the whole numbers of token vectors: around (S, 2 * REACH + 1, W) and typed (S, W).

    And (R, 2): the table's rows of each reading's first and last word.
    """
    batch, positions = lattice.batch, lattice.positions
    ends, owners = positions + lattice.spans - 1, batch.owners[positions]
    near = np.where(_IS_AFTER, ends[:, None], positions[:, None]) + _AROUND
    inside = (batch.owners.take(near, mode="clip") == owners[:, None]) & (near >= 0) & (near < len(batch.owners))
    near *= inside
    around = batch.vectors.take(near, 0)
    # A neighbour that the vocabulary lacks is read with its best guess added: `provided` for `prvdd`.
    neighbours, guesses = batch.records.take(near), lattice.first[batch.places[near]]
    guessed = neighbours["rare"] & batch.is_word[near] & (guesses != neighbours["first"])
    if np.count_nonzero(guessed):
        around[guessed] += vectors.table[vectors.vocabulary.rows(guesses[guessed])]
    around[~inside] = 0

    typed = np.floor((batch.vectors.take(positions, 0) + batch.vectors.take(ends, 0)) * 0.5)
    others = batch.vector_sums.take(owners, 0) - typed
    around[:, -1] = np.rint(others / (batch.sizes[owners, None] + 1))
    return around, typed, vectors.vocabulary.rows(np.array([lattice.rows["first"], lattice.rows["last"]]).T)
