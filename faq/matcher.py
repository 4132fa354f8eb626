"""Shortlist entries by meaning and spelling, align their words with the query's bags, and score them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from faq import scoring

from .alignment import Alignment, Link
from .query import Bag, Query
from .spaces import Meaning, Spelling
from .words import Language, Vocabulary, find_words

_SHORTLIST = 30  # entries that are aligned; on the dev sets the winner is nearly always among the first 20
_WORDINGS = 32  # of one entry, the nearest, which bounds the cost of an entry with thousands
_VERBATIM = 0.99  # the least score of an entry whose own wording is the message
_IN_ANSWER = 0.8  # what a word is worth if only the answer has it


class Hit(NamedTuple):
    """An entry and its nearest wording, by their places, and the probability that the entry is the right one."""

    entry: int
    wording: int
    score: float


@dataclass(frozen=True)
class Shortlist:
    """The arrays have a row for each entry."""

    entries: np.ndarray
    wordings: np.ndarray
    signals: np.ndarray
    asked: np.ndarray  # the largest share of a wording's subject that the query has
    missed: np.ndarray  # the weight of the weightiest word of the query that the entry lacks
    content: float  # of the query's word that has the most


class Matcher:
    """Read-only once built. Each entry has at least one wording, and each wording a word; an answer may be empty."""

    def __init__(self, wordings: Sequence[Sequence[str]], answers: Sequence[str], language: Language) -> None:
        self.size = len(wordings)
        self._vocabulary = vocabulary = Vocabulary(wordings, answers, language)
        self._wordings, self._answers = vocabulary.count(chain(*wordings)), vocabulary.count(answers)
        self._has_answer = np.diff(self._answers.indptr) > 0
        self._edges = np.cumsum([0, *map(len, wordings)], dtype=np.int32)
        rows = np.arange(self._edges[-1], dtype=np.int32)
        members = sparse.csr_array((np.ones(len(rows), np.float32), rows, self._edges))
        self._meaning = Meaning(vocabulary.words, self._wordings, self._answers, members)
        self._spelling = Spelling(vocabulary.words, self._wordings, self._answers, members)
        self._verbatim: dict[str, Hit] = {}
        for entry, texts in enumerate(wordings):
            for wording, text in enumerate(texts):
                self._verbatim.setdefault(" ".join(find_words(text)), Hit(entry, wording, _VERBATIM))
        first_with: dict[str, int] = {}
        self._answer_ids = np.array([first_with.setdefault(a, n) if a else n for n, a in enumerate(answers)])

    def rank(self, bags: Iterable[Bag], texts: Iterable[str] = ()) -> list[Hit]:
        """The shortlisted entries, best first; none if the bags hold no word. Ties go to the earlier entry.

        `texts` are forms of the whole message. If one is a wording, case and marks aside, its entry comes first.
        """
        found = self.shortlist(bags)
        if found is None:
            return []
        order, strengths, clues = self.weigh(found, scoring.RANKING)
        # `how do i` is much like a question, and asks nothing.
        substance = min(2 * max(found.content, found.asked[order[0]]), 1) ** 2
        scores = (substance * scoring.confidence(clues, self.size) * np.exp(strengths - strengths[0])).round(4)
        hits = list(map(Hit, found.entries[order].tolist(), found.wordings[order].tolist(), scores.tolist()))
        for text in texts:
            if own := self._verbatim.get(" ".join(find_words(text))):
                return [own._replace(score=max(own.score, hits[0].score)), *(h for h in hits if h.entry != own.entry)]
        return hits

    def explain(self, bags: Iterable[Bag], hit: Hit) -> list[tuple[Link, bool]]:
        """What each word of the query matched, and whether that is a word of the answer."""
        query, words = Query(bags, self._vocabulary), self._vocabulary.words
        entry = np.array([hit.entry])
        links = Alignment(query, words, self._wordings, self._edges[entry] + hit.wording).links(0)
        others = Alignment(query, words, self._answers, entry).links(0) if self._has_answer[hit.entry] else links
        return [
            (other, True) if _answer_credit(other.similarity) > link.similarity else (link, False)
            for link, other in zip(links, others, strict=True)
        ]

    def shortlist(self, bags: Iterable[Bag]) -> Shortlist | None:
        query = Query(bags, self._vocabulary)
        if not query.tokens:
            return None
        vector, spelling = self._meaning.locate(query), self._spelling.compare(query)
        entries = _largest(self._meaning.roughly(vector) + spelling, _SHORTLIST)
        rows = [self._nearest_wordings(entry, vector) for entry in entries.tolist()]
        sizes = np.array([len(own) for own in rows])
        starts, aligned = sizes.cumsum() - sizes, np.fromiter(chain(*rows), np.intp)
        alignment = Alignment(query, self._vocabulary.words, self._wordings, aligned)
        found = np.maximum(alignment.found, self._found_in_answers(query, entries).repeat(sizes, axis=1))
        covered, asked = query.weights @ found / query.weights.sum(), alignment.asked()
        overlap = 2 * covered * asked / np.maximum(covered + asked, 1e-9)

        def best(values: np.ndarray) -> np.ndarray:
            return np.maximum.reduceat(values, starts, axis=-1)

        # A word that the whole shortlist has does little to choose within it.
        telling = query.weights * (1.2 - best(found).mean(axis=1))
        subject = query.weights * query.content
        missed = (subject[:, None] * (1 - best(found))).max(axis=0) / subject.max()
        signals = scoring.Signals(
            self._meaning.entries[entries] @ vector,
            spelling[entries],
            best(telling @ found / telling.sum()),
            best(overlap),
            np.add.reduceat(overlap, starts) / sizes,
            best(alignment.in_order()),
        )
        nearest = aligned[np.lexsort((-overlap, entries.repeat(sizes)))[starts]] - self._edges[entries]
        subject_asked = best(alignment.subject_asked())
        return Shortlist(entries, nearest, np.stack(signals, axis=1), subject_asked, missed, float(query.content.max()))

    def weigh(self, found: Shortlist, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The order of a shortlist, its strengths in that order, and the clues to whether the first is right."""
        strengths = (found.signals @ weights).round(3)  # so that rounding errors do not settle a tie
        order = np.argsort(-strengths, kind="stable")
        vectors, answers = self._meaning.entries[found.entries[order]], self._answer_ids[found.entries[order]]
        likeness = np.where(answers == answers[0], 1, vectors @ vectors[0])
        clues = scoring.clues(strengths[order], likeness, found.asked[order[0]], found.missed[order[0]])
        return order, strengths[order], clues

    def _nearest_wordings(self, entry: int, vector: np.ndarray) -> Sequence[int]:
        start, end = self._edges[entry : entry + 2].tolist()
        if end - start <= _WORDINGS:
            return range(start, end)
        return (start + _largest(self._meaning.wordings[start:end] @ vector, _WORDINGS)).tolist()

    def _found_in_answers(self, query: Query, entries: np.ndarray) -> np.ndarray:
        found = np.zeros((len(query.tokens), len(entries)), np.float32)
        answered = self._has_answer[entries]
        if answered.any():
            found[:, answered] = Alignment(query, self._vocabulary.words, self._answers, entries[answered]).found
        return _answer_credit(found)


def _answer_credit(similarity: Any) -> Any:
    """A long answer has something a little like any word, so only a close match counts."""
    return _IN_ANSWER * similarity**3


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the largest values, in their own order."""
    if len(values) <= count:
        return np.arange(len(values))
    places = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return np.sort(places[np.argsort(-values[places], kind="stable")[:count]])
