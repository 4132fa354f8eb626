"""Sums, maxima and ranks within each bag, where the rows of many bags lie end to end in one array."""

from collections.abc import Sequence

import numpy as np


class Ragged:
    """Runs of rows, none of them empty."""

    def __init__(self, sizes: Sequence[int] | np.ndarray) -> None:
        self.sizes = np.asarray(sizes, np.intp)
        self.starts = np.add.accumulate(self.sizes) - self.sizes
        self.owners = np.arange(len(self.sizes)).repeat(self.sizes)
        self.firsts = self.starts[self.owners]  # for each row, the first row of its run

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)

    def max(self, values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, self.starts)

    def behind(self, values: np.ndarray) -> np.ndarray:
        """Each value less the greatest of its run."""
        return values - self.max(values)[self.owners]

    def argmax(self, values: np.ndarray) -> np.ndarray:
        """The row of each run's greatest value; the first of them in a tie."""
        best = (values == self.max(values)[self.owners]).nonzero()[0]
        return best[best.searchsorted(self.starts)]

    def log_softmax(self, values: np.ndarray) -> np.ndarray:
        behind = self.behind(values)
        return behind - np.log(self.sum(np.exp(behind)))[self.owners]

    def ranks(self, values: np.ndarray) -> np.ndarray:
        """1 for the greatest of a run, 2 for the next; ties go to the earlier row."""
        ranks = np.empty(len(values), np.intp)
        # Read as an integer, a float32 of one sign keeps its order, and one sort of integers is the quickest.
        behind = np.abs(self.behind(values), dtype=np.float32).view(np.int32)
        ranks[(self.owners << 32 | behind).argsort(kind="stable")] = np.arange(1, len(values) + 1) - self.firsts
        return ranks

    def select(self, runs: np.ndarray) -> tuple["Ragged", np.ndarray]:
        """Some of the runs, and their rows."""
        chosen = Ragged(self.sizes[runs])
        return chosen, np.arange(len(chosen.owners)) + (self.starts[runs] - chosen.starts)[chosen.owners]
