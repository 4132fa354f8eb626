"""Linear interpolation at lookup time, for models that cannot be merged into one."""

from collections.abc import Sequence

import numpy as np

from cdbow.lm.store import Store


class Blend:
    """Weighted stores that answer as one store does."""

    def __init__(self, stores: Sequence[Store], weights: Sequence[float]) -> None:
        self.stores, self.weights = tuple(stores), tuple(weights)
        self.order = max(store.order for store in stores)
        self._log_weights = np.log(self.weights)[:, None]

    def lookup(self, ngrams: np.ndarray, matched: np.ndarray | None = None) -> np.ndarray:
        if len(self.stores) == 1:
            return self.stores[0].lookup(ngrams, matched)
        lengths = np.empty((len(self.stores), len(ngrams)), np.uint8)
        logprobs = np.stack([store.lookup(ngrams, row) for store, row in zip(self.stores, lengths, strict=True)])
        if matched is not None:
            lengths.max(axis=0, out=matched)
        return np.logaddexp.reduce(shares(logprobs, lengths) + self._log_weights, axis=0).astype(np.float32)


def shares(logprobs: np.ndarray, matched: np.ndarray) -> np.ndarray:
    """What each model (a row) gives each word: nothing to one that only the others know, so that the sum stays one."""
    return np.where((matched == 0) & matched.any(axis=0), -np.inf, logprobs)
