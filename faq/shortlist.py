"""The entries nearest to a query, and the signals that rank them."""

from typing import Any, NamedTuple

import numpy as np

from .index import Index
from .query import Query
from .ragged import cells_of

SIZE = 30
_WORDINGS = 8  # of one entry, the nearest, which bounds the cost of an entry with thousands


class Signals(NamedTuple):
    """Each is a value up to 1: of one entry, or an array of them for a shortlist."""

    nearest_wording: Any  # the three cosines of `Meaning`
    mean_wording: Any
    answer: Any
    spelling: Any
    covered: Any  # the share of the query's words that the best wording has
    overlap: Any  # the harmonic mean of that and the share of the wording that was asked
    in_order: Any  # the share of the query's neighbouring words that are neighbours in a wording too


class Shortlist(NamedTuple):
    entries: np.ndarray
    signals: np.ndarray  # a row an entry
    wordings: np.ndarray  # the texts of each entry's nearest wordings, the nearest first
    edges: np.ndarray  # which divide those among the entries


def shortlist(index: Index, query: Query, including: int | None = None) -> Shortlist:
    to_wordings, to_means, to_answers = index.meaning.compare(query)
    to_nearest = np.maximum.reduceat(to_wordings, index.wording_edges[:-1])
    spelling = index.spelling.compare(query)
    entries = _largest(to_nearest + to_means + to_answers / 2 + 1.5 * spelling, SIZE)
    if including is not None:
        entries = np.union1d(entries, [including])
    texts, starts = cells_of(index.wording_edges, entries)
    if several := len(texts) > len(entries):
        owners = np.searchsorted(starts, np.arange(len(texts)), "right") - 1
        kept = np.arange(len(texts)) - starts[owners] < _WORDINGS
        texts, owners = texts[np.lexsort((-to_wordings[texts], owners))][kept], owners[kept]
        starts = np.searchsorted(owners, np.arange(len(entries)))
    found, asked, in_order = _align(index, query, texts)
    covered = query.weights @ found / query.weights.sum()
    overlap = 2 * covered * asked / (covered + asked + 1e-9)
    # A word that the whole shortlist has does little to choose within it.
    telling = query.weights * (1.2 - found.sum(axis=1) / len(texts))
    by_words = np.array([telling @ found / telling.sum(), overlap, in_order])
    if several:
        by_words = np.maximum.reduceat(by_words, starts, axis=1)
        texts = texts[np.lexsort((-to_wordings[texts] - overlap / 4, owners))]
    signals = Signals(to_nearest[entries], to_means[entries], to_answers[entries], spelling[entries], *by_words)
    return Shortlist(entries, np.array(signals).T, texts, np.append(starts, len(texts)))


def _align(index: Index, query: Query, texts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How well each text has each word of the query; the share of its weight that the query has; and `in_order`."""
    cells, starts = cells_of(index.word_edges, texts)
    ids = index.word_ids[cells]
    likeness, weights = query.likeness.take(ids, axis=1), index.vocabulary.traits[:, 0][ids]
    asked = np.add.reduceat(likeness.max(axis=0) * weights, starts) / np.add.reduceat(weights, starts)
    pairs = np.zeros(len(ids), np.float32)  # by the text's second word
    pairs[1:] = np.minimum(likeness[:-1, :-1], likeness[1:, 1:]).max(axis=0, initial=0)
    pairs[starts] = 0
    in_order = np.minimum(np.add.reduceat(pairs, starts) / max(len(likeness) - 1, 1), 1)
    return np.maximum.reduceat(likeness, starts, axis=1), asked, in_order


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the largest values, in their own order. A tie goes to the earlier."""
    if len(values) <= count:
        return np.arange(len(values))
    places = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return np.sort(places[np.argsort(-values[places], kind="stable")[:count]])
