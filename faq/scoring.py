"""From signals to a ranking, and from the ranking to the probability that its first entry answers the message.

These are the only weights that the dev sets chose. `scripts.benchmarks.faq_accuracy` fits `CONFIDENCE` by likelihood,
with and without each set. The likelihood is flat over a wide range, and the weights here were chosen within it, to
balance answered against declined.
"""

import math
from typing import NamedTuple

import numpy as np

from .index import Index
from .shortlist import Signals

# Overlap and order rank no better; only the verifier reads them.
_WEIGHTS = Signals(nearest_wording=7, mean_wording=7, answer=5, spelling=3, covered=2, overlap=0, in_order=0)
# Among thousands of entries many mean nearly the same, and it is a rare word that tells them apart.
_WEIGHTS_WHEN_LARGE = _WEIGHTS._replace(spelling=9, covered=5)
_SMALL, _LARGE = 100, 7000  # entries
_CROWD = 5  # runners-up that show how near an entry comes by chance in this FAQ
_BY_CHANCE = 0.25  # the nearness that stands in for them where an FAQ has few entries
_TWINS = 0.85  # the cosine above which two entries start to be the same question


class Clues(NamedTuple):
    """To whether the first entry is right."""

    odds: float  # the verifier's
    odds_with_answer: float  # it knows more where it could read the answer
    lead: float  # the log of the entry's share of the strength, among entries that are not its duplicates
    nearness: float
    crowd: float
    wordings: float  # 0 for one, and towards 1 for many
    spelling_with_wordings: float  # many wordings show which words an entry's messages use
    overlap_with_wordings: float
    largeness: float
    one: float = 1.0


CONFIDENCE = Clues(0.34, 0.43, 2.5, 1.6, -0.8, -0.95, 2.7, 1.9, -0.45, -0.04)


def signal_weights(size: int) -> np.ndarray:
    """For an FAQ of this many entries."""
    share = _largeness(size)
    return (1 - share) * np.array(_WEIGHTS) + share * np.array(_WEIGHTS_WHEN_LARGE)


def verifier_weight(answered_share: float) -> float:
    """What its log odds count for in the ranking, by the share of the entries that have an answer."""
    return 0.25 + 0.75 * answered_share


def nearness(signals: np.ndarray) -> np.ndarray:
    """The mean of the three cosines."""
    return signals[..., :3].sum(axis=-1) / 3


def clues(
    index: Index, entry: int, odds: float, signals: np.ndarray, strengths: np.ndarray, likeness: np.ndarray
) -> Clues:
    """The arrays are in ranked order. `likeness` is each entry's to the first."""
    # An FAQ that holds a question twice has no less of an answer to it.
    rivalry = np.minimum(np.maximum(1 - likeness[1:], 0) / (1 - _TWINS), 1)
    lead = -math.log1p(rivalry @ np.exp(strengths[1:] - strengths[0]))
    near, first = nearness(signals), Signals(*signals[0].tolist())
    crowd = sorted(near[1:][rivalry > 0.5].tolist(), reverse=True) + [_BY_CHANCE] * _CROWD
    wordings = 1 - int(index.wording_edges[entry + 1] - index.wording_edges[entry]) ** -0.5
    return Clues(
        *(odds, odds * index.has_answer[entry], lead, near[0], sum(crowd[:_CROWD]) / _CROWD),
        *(wordings, wordings * first.spelling, wordings * first.overlap, _largeness(index.size)),
    )


def confidence(found: Clues) -> float:
    return 0.5 + 0.5 * math.tanh(sum(clue * weight for clue, weight in zip(found, CONFIDENCE, strict=True)) / 2)


def _largeness(size: int) -> float:
    return min(max(math.log(size / _SMALL, _LARGE / _SMALL), 0), 1)
