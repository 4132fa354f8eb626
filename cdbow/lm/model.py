"""The language model that the rest of cdbow sees."""

import functools

import numpy as np

from cdbow.lm.store import Store
from cdbow.model.format import DEFAULT_MODEL, load_part


class LanguageModel:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.order = store.order

    @staticmethod
    @functools.cache
    def default() -> "LanguageModel":
        """The trigram model that ships with cdbow."""
        part = load_part(DEFAULT_MODEL / "lm.cdbow", "language model", 1)
        (entry,) = part.meta["stores"]
        arrays = {name.removeprefix("0."): array for name, array in part.arrays.items()}
        return LanguageModel(Store(entry["order"], entry["unknown_logprob"], arrays))

    def lookup(self, ngrams: np.ndarray) -> np.ndarray:
        """The natural log of P(last word | the words before) for each row of word keys. Key 0 pads on the left.

        An unknown word backs off to `<unk>`, which stands for all unknown words together, and so outweighs a rare word.
        """
        return self._store.lookup(ngrams)

    def lookup_orders(self, ngrams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `lookup`, and the length of the longest stored n-gram that matched: 0 for an unknown word."""
        matched = np.empty(len(ngrams), np.uint8)
        return self._store.lookup(ngrams, matched), matched
