"""Which word of a message matched which word of an entry, and which word kept the entry from answering."""

from typing import NamedTuple

import numpy as np

from .evidence import Comparison
from .matcher import Matcher
from .query import Query
from .shortlist import shortlist

_LEAST_LINK = 0.55  # unrelated words seldom come above this, by letters or in context
_IN_ANSWER = 0.8  # what a match is worth if only the answer has it
_SAME_WORD = 0.8  # a word matched this well is not the cause of a refusal
_MESSAGE_FIRST = 2  # a word of the message says more to its reader than a word that it lacks


class Link(NamedTuple):
    """`place` is that of a word of the query, or None for a word of the entry that the query lacks."""

    place: int | None
    reading: str
    word: str | None
    similarity: float
    in_answer: bool = False
    objects: bool = False


def explain(matcher: Matcher, query: Query, entry: int, refused: bool) -> list[Link]:
    index = matcher.index
    found = shortlist(index, query, including=entry)
    comparison = Comparison(index, query, found, np.flatnonzero(found.entries == entry))
    in_context, by_letters, rivals = comparison.tables
    similarities = np.maximum(in_context * (1 - rivals), by_letters)
    columns, size = np.arange(len(comparison.ids)), comparison.edges[1]
    answer = index.first_answer + entry
    in_answer = columns >= len(columns) - (index.word_edges[answer + 1] - index.word_edges[answer])
    links = []
    for place, column in enumerate((similarities * np.where(in_answer, _IN_ANSWER, 1)).argmax(axis=1)):
        id, similarity = comparison.ids[column], round(min(float(similarities[place, column]), 1), 2)
        if similarity < _LEAST_LINK:
            links.append(Link(place, query.words[place], None, 0.0))
        else:
            reading = _reading(matcher, query, place, id)
            links.append(Link(place, reading, index.vocabulary.words[id], similarity, bool(in_answer[column])))
    if not refused:
        return links
    asked, worded = matcher.verifier.objections(comparison.evidence())
    asked = _MESSAGE_FIRST * _suspicion(asked, query.traits, by_letters.max(axis=1), rivals[:, :size].max(axis=1))
    traits = index.vocabulary.traits[comparison.ids[:size]]
    worded = _suspicion(worded, traits, by_letters[:, :size].max(axis=0), rivals[:, :size].max(axis=0))
    if worded.max() > asked.max():
        links.append(Link(None, "", index.vocabulary.words[comparison.ids[worded.argmax()]], 0.0, objects=True))
    elif asked.max() > 0:
        links[asked.argmax()] = links[asked.argmax()]._replace(reading=query.words[asked.argmax()], objects=True)
    return links


def _suspicion(gains: np.ndarray, traits: np.ndarray, matched: np.ndarray, has_rival: np.ndarray) -> np.ndarray:
    """The verifier's objection to each word that the other side lacks. Its weight settles a close call."""
    return np.maximum(gains + 0.3 * traits[:, 0] + 0.3 * has_rival, 0) * (matched < _SAME_WORD)


def _reading(matcher: Matcher, query: Query, place: int, id: int) -> str:
    """The reading that is most like this word of the FAQ."""

    def likeness(reading: str) -> tuple[float, bool]:
        ids, values = matcher.index.vocabulary.alike(reading)
        return query.readings[place][reading] * values[ids == id].sum(), reading == query.words[place]

    return max(query.readings[place], key=likeness)
