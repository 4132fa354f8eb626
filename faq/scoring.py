"""From signals to a ranking, and from the ranking to the probability that its first entry is right.

scripts.build.fit_faq fits both sets of weights by likelihood. The likelihood is flat over a wide range, and the weights
here were chosen within it, on the dev sets, to balance answered against declined.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit


class Signals(NamedTuple):
    """Each has a value up to 1 for each shortlisted entry."""

    meaning: np.ndarray
    spelling: np.ndarray
    covered: np.ndarray  # the share of the query that the best wording accounts for
    overlap: np.ndarray  # the harmonic mean of that and the share of the wording that was asked
    usual_overlap: np.ndarray  # the same, averaged over the wordings
    in_order: np.ndarray


RANKING = np.array([6.5, 1.0, 3.0, 2.0, 4.0, 2.0])
CONFIDENCE = np.array([0.23, 1.05, -0.33, 1.75, -0.78, 0.2])

_CROWD = 5  # runners-up that show what an entry scores by chance in this FAQ
_BY_CHANCE = 5.0  # the strength of an entry that shares only question words; it stands in where an FAQ has few entries
_CAUTION = 0.06  # log odds lost for each factor of e in size over 100 entries: more entries fit by chance
_TWINS = 0.8  # the cosine above which two entries start to be the same question


def clues(strengths: np.ndarray, likeness: np.ndarray, asked: float, missed: float) -> np.ndarray:
    """What says whether the first of the ranked entries is right. `likeness` is each entry's to the first."""
    # An FAQ that holds a question twice has no less of an answer to it.
    rivalry = np.clip((1 - likeness[1:]) / (1 - _TWINS), 0, 1)
    lead = -np.log1p(rivalry @ np.exp(strengths[1:] - strengths[0]) + np.exp(_BY_CHANCE - strengths[0]))
    crowd = np.append(strengths[1:][rivalry > 0], [0] * _CROWD)[:_CROWD].clip(_BY_CHANCE).mean()
    return np.array([strengths[0], lead, crowd, asked, missed, 1])


def confidence(evidence: np.ndarray, size: int, weights: np.ndarray = CONFIDENCE) -> np.ndarray:
    """The probability that the first entry is right, from its `clues`, in an FAQ of this many entries."""
    return expit(evidence @ weights - _CAUTION * np.log(max(size / 100, 1)))
