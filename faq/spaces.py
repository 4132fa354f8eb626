"""Two quick comparisons of a query with every entry: by meaning, and by spelling."""

import functools
from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from cdbow.model.encoder import unit

from .query import Query
from .ragged import cells_of, edges_of

_ANSWER_SHARE = 0.4  # of an entry's trigrams, beside 1 for its wordings: an answer says more than was asked
_SHRINKAGE = 1.5  # the scatter at which a direction's weight is halved; from 0.5 to 6 scores alike on the dev sets


class Meaning:
    """Cosines of sentence vectors.

    Where entries have several wordings, directions in which the wordings of one entry differ count for less. This is
    within-class covariance normalization (Hatch, Kajarekar and Stolcke 2006), shrunk towards doing nothing.
    """

    def __init__(self, wordings: np.ndarray, edges: np.ndarray, answers: np.ndarray, answered: np.ndarray) -> None:
        """`edges` divide the wordings among the entries. `answers` belong to the entries that `answered` numbers."""
        self._wordings = self.entries = wordings.astype(np.float32)
        self._damping: np.ndarray | None = None
        if len(wordings) >= len(edges):
            sizes = np.diff(edges)
            means = np.add.reduceat(self._wordings, edges[:-1]) / sizes[:, None]
            offsets = self._wordings - means.repeat(sizes, axis=0)
            scatter, axes = np.linalg.eigh(offsets.T @ offsets)
            self._damping = (axes / np.sqrt(1 + scatter / _SHRINKAGE) @ axes.T).astype(np.float32)
            self._wordings = self._damped(self._wordings)
            self.entries = unit(np.add.reduceat(self._wordings, edges[:-1]))
        self._answers, self._answered = self._damped(answers.astype(np.float32)), answered

    def compare(self, query: Query) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """To each wording; to the mean of each entry's; and to each answer, for which that mean may stand in."""
        vector = self._damped(query.meaning)
        wordings = self._wordings @ vector
        entries = wordings if self._damping is None else self.entries @ vector
        answers = entries.copy()
        answers[self._answered] = self._answers @ vector
        return wordings, entries, answers

    def _damped(self, vectors: np.ndarray) -> np.ndarray:
        return vectors if self._damping is None else unit(vectors @ self._damping)


class Spelling:
    """Cosines of TF-IDF vectors of letter trigrams, which find a word that no reading got right."""

    def __init__(self, words: Sequence[str], questions: Sequence[Sequence[int]], answers: Sequence[Sequence[int]]):
        """For each entry, the ids of the words of all its wordings, and of its answer."""
        self._ids = {trigram: id for id, trigram in enumerate(dict.fromkeys(chain(*map(_trigrams, words))))}
        in_words = _counts([[self._ids[trigram] for trigram in _trigrams(word)] for word in words], len(self._ids) + 1)
        asked, answered = (_counts(texts, len(words)) @ in_words for texts in (questions, answers))
        entries_with = np.bincount(asked.indices, minlength=len(self._ids) + 1)  # the last is for all other trigrams
        self._rarity = (1 + np.log((1 + len(questions)) / (1 + entries_with))).astype(np.float32)
        for counts in (asked, answered):
            counts.data = (1 + np.log(counts.data)) * self._rarity[counts.indices]
        self._postings = sparse.csr_array(_unit_rows(_unit_rows(asked) + _ANSWER_SHARE * _unit_rows(answered)).T)
        self._ids_of = functools.lru_cache(20_000)(self._find_ids)

    def compare(self, query: Query) -> np.ndarray:
        expected: dict[int, float] = {}
        for readings in query.readings:
            total = sum(trust * trust for trust in readings.values())
            for word, trust in readings.items():
                for id in self._ids_of(word):
                    expected[id] = expected.get(id, 0) + trust * trust / total
        ids, counts = np.fromiter(expected, np.intp), np.fromiter(expected.values(), np.float32)
        vector = unit(np.sqrt(counts * np.minimum(counts, 1)) * self._rarity[ids])
        postings = self._postings
        cells, _ = cells_of(postings.indptr, ids)
        values = postings.data[cells] * vector.repeat(postings.indptr[ids + 1] - postings.indptr[ids])
        return np.bincount(postings.indices[cells], values, postings.shape[1]).astype(np.float32)

    def _find_ids(self, word: str) -> list[int]:
        return [self._ids.get(trigram, len(self._ids)) for trigram in _trigrams(word)]


def _trigrams(word: str) -> list[str]:
    padded = f" {word} "
    return [padded[at : at + 3] for at in range(len(word))]


def _counts(rows: Sequence[Sequence[int]], width: int) -> sparse.csr_array:
    ids = np.fromiter(chain.from_iterable(rows), np.int32)
    return sparse.csr_array((np.ones(len(ids), np.float32), ids, edges_of(map(len, rows))), (len(rows), width))


def _unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.diags_array(1 / np.sqrt(matrix.power(2).sum(axis=1) + np.float32(1e-9))) @ matrix
