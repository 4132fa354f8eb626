"""What the verifier reads: each word of the query against a few entries, and each word of theirs against the query.

Shapes: C entries, n words in the query, m in the C nearest wordings together.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .index import Index
from .passages import BYTE_SCALE
from .query import Query
from .ragged import cells_of, edges_of
from .shortlist import Shortlist

_OTHER_WORDINGS = 3  # that stand beside the answer as "the rest of the entry"


class Side(NamedTuple):
    """A row for each word of one side, entry after entry."""

    own: np.ndarray  # its row of `Evidence.vectors`
    partner: np.ndarray  # that of the nearest word on the other side
    facts: np.ndarray
    starts: np.ndarray  # the first row of each entry


class Evidence(NamedTuple):
    vectors: np.ndarray  # (n + m) rows of bytes
    asked: Side  # C * n rows
    worded: Side  # m rows
    pairs: np.ndarray  # C rows of facts on the query and the entry as wholes


class Comparison:
    """A query against the entries at some places of its shortlist, word by word."""

    def __init__(self, index: Index, query: Query, found: Shortlist, places: np.ndarray) -> None:
        self._index, self._query, self._signals = index, query, found.signals[places]
        self._entries, count = found.entries[places], len(places)
        groups = _groups(index, found, places)
        cells, starts = cells_of(index.word_edges, np.array([text for group in groups for text in group]))
        starts = starts[edges_of(map(len, groups))[:-1]]
        self.ids, self.edges = index.word_ids[cells], starts[: count + 1]  # the wordings come first
        self._sizes, m = self.edges[1:] - self.edges[:-1], self.edges[-1]
        codes, vocabulary = index.vectors.words[cells], index.vocabulary
        self._codes = np.concatenate([query.vectors, codes[:m]])
        self._own, theirs = query.vectors / np.float32(BYTE_SCALE), codes / np.float32(BYTE_SCALE)
        rivals = (query.fields == vocabulary.fields[self.ids]) & (query.choices != vocabulary.choices[self.ids])
        # Three tables of the query's words by the entries': alike in context, alike by letters, and rivals.
        self.tables = np.array([self._own @ theirs.T, query.likeness.take(self.ids, axis=1), rivals], np.float32)
        # (3, n, 2, C): the most in each wording, and in the rest of each entry.
        self._forth = np.maximum.reduceat(self.tables, starts, axis=2).reshape(3, -1, 2, count)
        self._back = self.tables[:, :, :m].max(axis=1)
        self._theirs, self._traits = theirs[:m], vocabulary.traits[self.ids[:m]]
        self._negated = index.negated[cells[:m]]
        self._own_mean = self._own.sum(axis=0) / len(self._own)
        self._means = np.add.reduceat(self._theirs, starts[:count]) / self._sizes[:, None].astype(np.float32)

    def evidence(self) -> Evidence:
        index, entries, count = self._index, self._entries, len(self._entries)
        wordings = index.wording_edges[entries + 1] - index.wording_edges[entries]
        lengths = np.log([self._sizes, [len(self._own)] * count]) / 3
        shape = np.array([index.has_answer[entries], 1 - wordings**-0.5, *lengths], np.float32).T
        return Evidence(self._codes, self._asked(), self._worded(), np.concatenate([self._signals, shape], axis=1))

    def _asked(self) -> Side:
        query, n, count = self._query, len(self._own), len(self._entries)
        spans = pairwise(self.edges.tolist())
        partners = np.array([start + self.tables[0, :, start:end].argmax(axis=1) for start, end in spans])  # (C, n)
        facts = np.empty((count, n, 18 + query.traits.shape[1]), np.float32)
        facts[:, :, :6] = self._forth.transpose(3, 1, 0, 2).reshape(count, n, 6)
        facts[:, :, 6:9] = self._back.T[partners]  # its partner may have a better match
        facts[:, :, 9] = self._traits[partners, 0]
        facts[:, :, 10] = query.likeness.max(axis=1)  # anywhere in the FAQ
        facts[:, :, 11] = self._own @ self._own_mean  # how central it is to the query
        facts[:, :, 12] = self._means @ self._own.T  # and to the wording
        facts[:, :, 13] = np.arange(n) / n
        facts[:, :, 14] = self._forth[0].max(axis=(1, 2))  # in any of these entries
        facts[:, :, 15] = query.in_question
        facts[:, :, 16] = query.negated > self._negated[partners]
        facts[:, :, 17] = query.negated < self._negated[partners]
        facts[:, :, 18:] = query.traits
        return Side(np.arange(count * n) % n, n + partners.ravel(), facts.reshape(count * n, -1), np.arange(count) * n)

    def _worded(self) -> Side:
        n, m = len(self._own), len(self._theirs)
        partners, owners = self.tables[0, :, :m].argmax(axis=0), np.arange(len(self._entries)).repeat(self._sizes)
        facts = np.empty((m, 11 + self._traits.shape[1]), np.float32)
        facts[:, :3] = self._back.T
        facts[:, 3:6] = self._forth[:, partners, 0, owners].T
        facts[:, 6] = self._query.weights[partners]
        facts[:, 7] = (self._theirs * self._means[owners]).sum(axis=1)
        facts[:, 8] = self._theirs @ self._own_mean
        facts[:, 9] = self._negated > self._query.negated[partners]
        facts[:, 10] = self._negated < self._query.negated[partners]
        facts[:, 11:] = self._traits
        return Side(n + np.arange(m), partners, facts, self.edges[:-1])


def _groups(index: Index, found: Shortlist, places: np.ndarray) -> list[list[int]]:
    """Texts: the nearest wording of each entry; then the rest of each, for which that wording may stand in."""
    nearest, rests = [], []
    for place in places.tolist():
        entry = found.entries[place]
        first, *others = found.wordings[found.edges[place] : found.edges[place + 1]].tolist()
        answer = [index.first_answer + entry] if index.has_answer[entry] else []
        nearest.append([first])
        rests.append(others[:_OTHER_WORDINGS] + answer or [first])
    return nearest + rests
