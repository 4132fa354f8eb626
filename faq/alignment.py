"""Word against word: how much of a query a wording accounts for, and how much of the wording was asked.

This is the greedy matching of BERTScore (Zhang et al. 2020), with static vectors, a bag of readings in place of each
query word, and spelling as another way to be alike.
"""

from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel, LCSseq
from rapidfuzz.process import cdist
from scipy import sparse

from .query import Query
from .words import Words

_SAME_LEMMA = 0.97  # just under the very word, which settles a tie
_LEAST_LINK = 0.4  # unrelated words seldom come above this


class Link(NamedTuple):
    """A reading of the query's bag number `token`, and the word that it matched, if any."""

    token: int
    reading: str
    word: str | None
    similarity: float


class Alignment:
    """A query against some rows, none empty, of what `Vocabulary.count` gave. Each figure has a value a row."""

    def __init__(self, query: Query, vocabulary: Words, texts: sparse.csr_array, rows: np.ndarray) -> None:
        cells, self._edges = _cells_of(texts, rows)
        words, self._columns = np.unique(texts.indices[cells], return_inverse=True)
        self._query, self._words = query, vocabulary[words]
        self._readings = _similarities(query.words, self._words) * query.trust[:, None]
        self._slots = np.maximum.reduceat(self._readings, query.edges[:-1])[:, self._columns]
        self.found = np.maximum.reduceat(self._slots, self._edges[:-1], axis=1)  # for each slot, in each text

    def asked(self) -> np.ndarray:
        """The share of the text's weight that the query has."""
        return self._mean(self._slots.max(axis=0), self._words.weights)

    def subject_asked(self) -> np.ndarray:
        """The same, where only words with content count, and loose matches count for little."""
        return self._mean(self._slots.max(axis=0) ** 2, self._words.weights * self._words.content)

    def in_order(self) -> np.ndarray:
        """The share of the query's neighbouring words that are neighbours in the text too."""
        pairs = np.zeros_like(self._slots[1:])
        pairs[:, :-1] = np.minimum(self._slots[:-1, :-1], self._slots[1:, 1:])
        pairs[:, self._edges[1:] - 1] = 0
        return np.maximum.reduceat(pairs, self._edges[:-1], axis=1).sum(axis=0) / max(len(pairs), 1)

    def links(self, text: int) -> list[Link]:
        query, columns = self._query, self._columns[self._edges[text] : self._edges[text + 1]]
        links = []
        for token, start, end in zip(query.tokens, query.edges[:-1], query.edges[1:], strict=True):
            table = self._readings[start:end, columns]
            reading, place = np.unravel_index(table.argmax(), table.shape)
            readings, similarity = query.words.texts[start:end].tolist(), round(float(table.max()), 2)
            if similarity < _LEAST_LINK:
                links.append(Link(token, readings[query.trust[start:end].argmax()], None, 0.0))
            else:
                links.append(Link(token, readings[reading], str(self._words.texts[columns[place]]), similarity))
        return links

    def _mean(self, values: np.ndarray, word_weights: np.ndarray) -> np.ndarray:
        weights, starts = word_weights[self._columns], self._edges[:-1]
        return np.add.reduceat(values * weights, starts) / np.add.reduceat(weights, starts)


def _cells_of(matrix: sparse.csr_array, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows' cells are in `indices`, and each row's edges among those. SciPy's indexing is far slower."""
    starts = matrix.indptr[rows]
    sizes = matrix.indptr[rows + 1] - starts
    edges = np.append(0, sizes.cumsum())
    return np.arange(edges[-1]) + (starts - edges[:-1]).repeat(sizes), edges


def _similarities(readings: Words, words: Words) -> np.ndarray:
    meaning = readings.directions @ words.directions.T
    # Any two words may share half their letters.
    spelling = 2 * cdist(readings.texts, words.texts, scorer=Indel.normalized_similarity, dtype=np.float32) - 1
    same_lemma = (readings.lemmas[:, None] == words.lemmas) * np.float32(_SAME_LEMMA)
    similarities = np.maximum(np.maximum(meaning, spelling), same_lemma)
    if (unknown := readings.unknown).any():
        similarities[unknown] = np.maximum(similarities[unknown], _abbreviates(readings.texts[unknown], words.texts))
    return similarities


def _abbreviates(shorts: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Above 0 where a word starts as the short one does and has its letters in order: `tktg` and `ticketing`."""
    short_lengths, lengths = np.array(list(map(len, shorts)))[:, None], np.array(list(map(len, words)))
    fits = (cdist(shorts, words, scorer=LCSseq.similarity) == short_lengths) & (short_lengths > 2)
    return (fits & (shorts.astype("U1")[:, None] == words.astype("U1"))) * np.sqrt(short_lengths / lengths)
