"""Fit the weights of `segment_query`, so that of all the ways to cut a query the top-voted ones are likeliest."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from cdbow.model.ragged import Ragged
from cdbow.queries.counts import QueryCounts
from cdbow.queries.features import MAX_PHRASE, Evidence, Span
from cdbow.queries.phrases import Segmenter
from cdbow.queries.terms import terms_of

# On the squared weights. Cross-validated accuracy is flat from a third of this to three times it.
_PENALTY = 0.5


class Voted(NamedTuple):
    query: str
    answers: list[str]  # its top-voted segmentations, with | at each cut


def read_query_log(data: Path) -> list[str]:
    """The distinct correctly spelled queries."""
    return sorted({cells[1] for cells in _rows(data / "queries/qspell.train.tsv")})


def read_voted(path: Path) -> list[Voted]:
    return [Voted(query, answers) for query, *answers in _rows(path)]


def count_log(queries: Sequence[str]) -> QueryCounts:
    return QueryCounts.build(terms_of(query.split()) for query in queries)


def fit_segmenter(log: QueryCounts, examples: Sequence[Voted]) -> Segmenter:
    """Every segmentation of every example is listed, so the queries must be short."""
    rows, is_voted, sizes = [], [], []
    names: list[str] = []
    for query, answers in examples:
        words = query.split()
        spans = dict(Evidence(terms_of(words), log).spans())
        ways = list(_segmentations(len(words)))
        hits = ["|".join(" ".join(words[start:end]) for start, end in way) in answers for way in ways]
        if spans and any(hits):
            names = list(spans[0, 2])
            table = np.array([list(features.values()) for features in spans.values()], float)
            rows.append(np.array([[span in way for span in spans] for way in ways]) @ table)
            is_voted += hits
            sizes.append(len(ways))
    weights = _most_likely(np.concatenate(rows), np.array(is_voted), Ragged(sizes))
    return Segmenter(log, dict(zip(names, weights.round(3).tolist(), strict=True)))


def _most_likely(features: np.ndarray, is_voted: np.ndarray, queries: Ragged) -> np.ndarray:
    def loss_and_slope(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logprobs = queries.log_softmax(features @ weights)
        among_voted = queries.log_softmax(np.where(is_voted, logprobs, -np.inf))
        best = queries.argmax(among_voted)  # any voted row gives the log of the voted rows' share
        loss = (among_voted[best] - logprobs[best]).sum() + _PENALTY * weights @ weights
        return loss, (np.exp(logprobs) - np.exp(among_voted)) @ features + 2 * _PENALTY * weights

    return minimize(loss_and_slope, np.zeros(features.shape[1]), jac=True, method="L-BFGS-B", tol=1e-12).x


def _segmentations(length: int) -> Iterator[list[Span]]:
    for count in range(length):
        for cuts in combinations(range(1, length), count):
            spans = list(pairwise((0, *cuts, length)))
            if all(end - start <= MAX_PHRASE for start, end in spans):
                yield spans


def _rows(path: Path) -> list[list[str]]:
    return [line.split("\t") for line in path.read_text("utf-8").split("\n") if line]
