"""What every method gives: a weight for each reading in a lattice."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cdbow.lattice.slots import Lattice


class Scores(NamedTuple):
    lattice: Lattice
    weights: np.ndarray  # without `language`, each slot's log probabilities
    context: np.ndarray  # evidence to show, from 0 to 1
    language: Callable[[np.ndarray], np.ndarray] | None = None  # a score for trigrams of keys, added along a path
    overall: Callable[[int], float] | None = None  # a score for how many words a path changes, which no edge can show
