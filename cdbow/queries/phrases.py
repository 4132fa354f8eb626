"""A query as a flat list of phrases: the best path through a lattice of its spans, each scored by a few weights."""

import functools
import os
import re
from collections.abc import Mapping, Sequence

from cdbow.errors import check_message
from cdbow.lattice.search import Edge, Graph
from cdbow.model.format import DEFAULT_MODEL, load_part, save_part
from cdbow.queries.counts import QueryCounts
from cdbow.queries.features import Evidence, Span
from cdbow.queries.terms import terms_of

SEGMENTER = DEFAULT_MODEL / "segmenter.cdbow"
_KIND, _VERSION = "segmenter", 1

_QUOTED = re.compile(r"""((?<!\S)["“][^"“”]+["”][,;.?!]?(?!\S))""")
_CLAUSE_END = re.compile(r"(?<=[,;?!])\s")


class Segmenter:
    def __init__(self, log: QueryCounts, weights: Mapping[str, float]) -> None:
        self.log, self.weights = log, dict(weights)

    @staticmethod
    @functools.cache
    def default() -> "Segmenter":
        return Segmenter.load(SEGMENTER)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Segmenter":
        part = load_part(path, _KIND, _VERSION)
        return Segmenter(QueryCounts(part.arrays["keys"], part.arrays["counts"]), part.meta["weights"])

    def save(self, path: str | os.PathLike[str]) -> None:
        save_part(path, _KIND, _VERSION, {"weights": self.weights}, {"keys": self.log.keys, "counts": self.log.counts})

    def scores(self, terms: Sequence[str]) -> dict[Span, float]:
        """How much better each span is as a phrase than as single words."""
        return {
            span: sum(weight * features[name] for name, weight in self.weights.items())
            for span, features in Evidence(terms, self.log).spans()
        }

    def segment(self, words: Sequence[str]) -> list[str]:
        if len(words) < 2:
            return list(words)
        edges = [Edge(at, at + 1, 0.0) for at in range(len(words))]
        edges += [Edge(*span, score) for span, score in self.scores(terms_of(words)).items()]
        return [" ".join(words[edge.start : edge.end]) for edge in Graph(edges).best()[0].edges]


def segment_query(query: str) -> list[str]:
    """The query's phrases in order, with its words as typed. Quoted words stay together, and a comma ends a phrase."""
    phrases = []
    for number, part in enumerate(_QUOTED.split(check_message(query))):
        if number % 2:
            phrases.append(" ".join(part.split()))
        else:
            for clause in _CLAUSE_END.split(part):
                phrases += Segmenter.default().segment(clause.split())
    return phrases
