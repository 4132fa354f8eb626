"""From signals to a ranking, and from the ranking to the probability that its first entry is right.

Both sets of weights are printed by scripts/fit_faq.py.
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


RANKING = np.array([7.99, 0.66, 3.74, 3.13, 2.02, 1.75])
CONFIDENCE = np.array([0.31, 1.2, -0.28, 1.79, -0.62, -1.28])

_CROWD = 5  # runners-up that show what an entry scores by chance in this FAQ
_UNRELATED = 3.0  # the strength of an entry on another subject, for an FAQ too small to have a crowd
# A large FAQ has more entries that fit by chance. This evens out the share declined across the dev sets' sizes.
_LARGE, _CAUTION = 100, 0.11
_TWINS = 0.8  # the cosine above which two entries start to be the same question


def clues(strengths: np.ndarray, likeness: np.ndarray, asked: float, missed: float) -> np.ndarray:
    """What says whether the first of the ranked entries is right. `likeness` is each entry's to the first."""
    # An FAQ that holds a question twice has no less of an answer to it.
    rivalry = np.clip((1 - likeness[1:]) / (1 - _TWINS), 0, 1)
    lead = -np.log1p(rivalry @ np.exp(strengths[1:] - strengths[0]))
    crowd = np.append(strengths[1:][rivalry > 0], [_UNRELATED] * _CROWD)[:_CROWD].mean()
    return np.array([strengths[0], lead, crowd, asked, missed, 1])


def confidence(evidence: np.ndarray, size: int, weights: np.ndarray = CONFIDENCE) -> np.ndarray:
    """The probability that the first entry is right, from its `clues`, in an FAQ of this many entries."""
    return expit(evidence @ weights - _CAUTION * np.log(max(size / _LARGE, 1)))


def probabilities(strengths: np.ndarray, evidence: np.ndarray, size: int) -> np.ndarray:
    """The first entry's confidence, and less for the others by how far behind it they are."""
    return confidence(evidence, size) * np.exp(strengths - strengths[0])
