"""Read a message, shortlist entries by meaning and spelling, verify the best few, and score them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from . import scoring
from .evidence import Comparison
from .index import Index
from .passages import Reader
from .query import Bags, Query
from .shortlist import Shortlist, Signals, shortlist
from .stories import question_after_story
from .verifier import Verifier
from .words import find_words

VERIFIED = 4  # entries; the verifier hardly ever prefers a later one
_VERBATIM = 0.99  # the least score of an entry whose own wording is the message
_STANDS_ALONE = 0.8  # the score above which a question is taken to need nothing from the story before it
_SENTENCE = 4  # words; fewer may all be names or typos, and be English even so
_END = 1000  # characters
_OTHER_SCRIPT = re.compile("[^\x00-\u024f\u1e00-\u1eff\u20a0-\u20c0]")


class Hit(NamedTuple):
    """An entry and its nearest wording, by their places."""

    entry: int
    wording: int
    score: float  # the probability that the entry answers the message
    nearness: float  # how near its subject is, whether or not it answers: about a cosine


class Ranking(NamedTuple):
    """Of a shortlist."""

    order: np.ndarray  # its places, best first
    strengths: np.ndarray  # in that order
    clues: scoring.Clues  # to whether the first is right


class Matcher:
    """Read-only once built."""

    def __init__(self, index: Index, reader: Reader, verifier: Verifier) -> None:
        self.index, self.verifier, self._reader = index, verifier, reader
        self._weights = scoring.signal_weights(index.size)

    def read(self, texts: Sequence[str], bags: Sequence[Bags]) -> Iterator[Query | None]:
        """Normalized messages, many at once, which is faster. One with no word gives None."""
        vocabulary, wholes = self.index.vocabulary, [self.index.texts.plainly(_ends(text)) for text in texts]
        questions = [question_after_story(text, vocabulary.contrast_of) for text in wholes]
        distinct = list(dict.fromkeys([*wholes, *filter(None, questions)]))
        passages = dict(zip(distinct, self._reader.read(distinct, keep_end=True), strict=True))

        def query(text: str | None, own: Bags, question: Query | None = None) -> Query | None:
            return Query(text, passages[text], own, vocabulary, question) if text and passages[text].words else None

        return (query(text, own, query(alone, own)) for text, alone, own in zip(wholes, questions, bags, strict=True))

    def rank(self, query: Query, forms: Iterable[str] = ()) -> list[Hit]:
        """The shortlisted entries, best first. Ties go to the earlier entry.

        `forms` are those of the whole message. If one is a wording, case and marks aside, its entry comes first.
        """
        hits = self._rank(query, forms)
        if query.question:
            alone = self._rank(query.question, ())
            if alone[0].score > max(hits[0].score, _STANDS_ALONE) and not self._has_rival(query, alone[0]):
                return alone
        return hits

    def _has_rival(self, query: Query, hit: Hit) -> bool:
        """Whether the entry's wording has a word that the message lacks, and that a word of the message rules out."""
        index, text = self.index, self.index.wording_edges[hit.entry] + hit.wording
        ids = index.word_ids[index.word_edges[text] : index.word_edges[text + 1]]
        related, same = query.fields == index.vocabulary.fields[ids], query.choices == index.vocabulary.choices[ids]
        unasked = ~(related & same).any(axis=0)
        return bool((related & unasked).any())

    def _rank(self, query: Query, forms: Iterable[str]) -> list[Hit]:
        index, found = self.index, shortlist(self.index, query)
        order, strengths, clues = self.weigh(query, found)
        legibility = _legibility(query, found.signals[order[0]])
        scores = (legibility * scoring.confidence(clues) * np.exp(strengths - strengths[0])).round(4)
        entries, nearness = found.entries[order], legibility * scoring.nearness(found.signals[order])
        wordings = found.wordings[found.edges[order]] - index.wording_edges[entries]
        hits = list(map(Hit, entries.tolist(), wordings.tolist(), scores.tolist(), nearness.tolist()))
        for words in (*map(find_words, forms), query.words):
            if (text := index.verbatim.get(" ".join(words))) is not None:
                entry = int(index.wording_edges.searchsorted(text, "right")) - 1
                own = Hit(entry, text - int(index.wording_edges[entry]), max(_VERBATIM, hits[0].score), 1.0)
                return [own, *(h._replace(score=min(h.score, 0.01)) for h in hits if h.entry != entry)]
        return hits

    def unverified(self, found: Shortlist) -> tuple[np.ndarray, np.ndarray]:
        """The strength of each place by its signals alone, and the places to verify."""
        strengths = (found.signals @ self._weights).round(3)  # so that rounding errors do not settle a tie
        return strengths, np.argsort(-strengths, kind="stable")[:VERIFIED]

    def weigh(self, query: Query, found: Shortlist) -> Ranking:
        index, (strengths, places) = self.index, self.unverified(found)
        verified = self.verifier(Comparison(index, query, found, places).evidence()).round(3)
        odds = np.full(len(strengths), verified.min())
        odds[places] = verified
        strengths = strengths + scoring.verifier_weight(index.answered_share) * odds
        order = np.argsort(-strengths, kind="stable")
        entries, strengths = found.entries[order], strengths[order]
        vectors, answers = index.meaning.entries[entries], index.answer_ids[entries]
        likeness = np.where(answers == answers[0], 1, vectors @ vectors[0])
        clues = scoring.clues(index, entries[0], odds[order[0]], found.signals[order], strengths, likeness)
        return Ranking(order, strengths, clues)


def _ends(text: str) -> str:
    """The encoder reads no more than this of a long message, and the patterns need not either."""
    return text if len(text) <= 2 * _END else f"{text[:_END]} {text[-_END:]}"


def _legibility(query: Query, signals: np.ndarray) -> float:
    """Up to 1. Where the encoder cannot tell what a message asks, only the same words can vouch for an entry."""
    if len(query.words) < _SENTENCE:
        english = 1 - sum(bool(_OTHER_SCRIPT.search(word)) for word in query.words) / len(query.words)
    else:
        english = np.count_nonzero(query.frequencies) / len(query.words)
    substance = min(2 * float(query.content.max()), 1) ** 2  # `how do i` is much like a question, and asks nothing
    trust = min(2 * english, 1) * substance
    return trust + (1 - trust) * float(Signals(*signals).overlap) ** 2
