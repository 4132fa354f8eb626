"""Score an FAQ on labelled queries, at every threshold at once."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cdbow.answering import FAQ

TOP = 5
_THRESHOLDS = tuple(step / 10 for step in range(1, 10))

Labelled = tuple[str, Collection[str]]  # a query and the ids that answer it; none if it is off topic


@dataclass(frozen=True)
class Tradeoff:
    """Percentages at one threshold; None where there is no query to count."""

    threshold: float
    answered: float | None  # on-topic queries that get a right entry
    wrong: float | None  # on-topic queries that get a wrong one
    declined: float | None  # off-topic queries that get none
    precision: float | None  # right entries among all that are given


@dataclass(frozen=True)
class FaqScores:
    on_topic: int
    off_topic: int
    top1: float | None
    top5: float | None
    mrr: float | None
    threshold: float
    tradeoffs: tuple[Tradeoff, ...]

    @property
    def current(self) -> Tradeoff:
        return next(row for row in self.tradeoffs if row.threshold == self.threshold)


def evaluate_faq(faq: FAQ, labelled: Sequence[Labelled]) -> FaqScores:
    replies = faq.pipe((text for text, _ in labelled), TOP)
    rankings = ([(match.id, match.score) for match in reply.ranked] for reply in replies)
    return score_rankings(rankings, [ids for _, ids in labelled], faq.threshold)


def score_rankings(
    rankings: Iterable[Sequence[tuple[str, float]]], golds: Sequence[Collection[str]], threshold: float
) -> FaqScores:
    """A ranking is ids with their scores, best first."""
    places, scores = np.full(len(golds), np.inf), np.full(len(golds), -1.0)
    for at, (ranking, gold) in enumerate(zip(rankings, golds, strict=True)):
        places[at] = next((place for place, (id, _) in enumerate(ranking[:TOP], 1) if id in gold), np.inf)
        scores[at] = ranking[0][1] if ranking else -1
    on_topic, right = np.array([bool(gold) for gold in golds], bool), places == 1

    def tradeoff(least: float) -> Tradeoff:
        given = scores >= least
        shares = (given & right)[on_topic], (given & ~right)[on_topic], ~given[~on_topic], right[given]
        return Tradeoff(least, *map(_percent, shares))

    return FaqScores(
        on_topic=int(on_topic.sum()),
        off_topic=int((~on_topic).sum()),
        top1=_percent(right[on_topic]),
        top5=_percent(places[on_topic] <= TOP),
        mrr=_percent(1 / places[on_topic]),
        threshold=threshold,
        tradeoffs=tuple(map(tradeoff, sorted({*_THRESHOLDS, threshold}))),
    )


def _percent(values: np.ndarray) -> float | None:
    return round(100 * float(values.mean()), 2) if len(values) else None
