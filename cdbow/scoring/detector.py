"""Which words get a bag: a tiny network gives each token its odds of being wrong.

It reads the vectors of the token, of its two neighbours and of the whole message, and how surprised the trigrams are.
It need only be quick and miss little, as the ranker makes the decision. `scripts/build/networks.py` has its twin.
"""

import math

import numpy as np

from cdbow.lattice.batch import Batch
from cdbow.model.dense import Dense, rectify
from cdbow.model.exact import VALUE_GRID, on_grid
from cdbow.scoring.resources import Resources
from cdbow.scoring.token_vectors import STEPS

HIDDEN = 40
SURPRISES = 4
# The least chance of being wrong at which a common word gets a bag, and a rare one, whose search takes far longer.
# Many slips in queries are real words.
LEAST_CHANCES = {"message": (0.02, 0.1), "query": (0.001, 0.001)}
_OFF_TOPIC = math.log(20)  # a corpus that lacks a word is this much reason to look at it
_NO_WORD = np.array(-20, np.float32)
_HERE_AND_AFTER = np.array([-2, -1])  # a trigram is listed two places before its last word
_BY_LENGTH = np.arange(4, dtype=np.float32) * 0.5 - 1


class Detector:
    def __init__(self, resources: Resources, *, doubts_confused: bool = True) -> None:
        self._resources, self._doubts_confused = resources, doubts_confused
        chances = np.array(LEAST_CHANCES[resources.style])
        self._least_odds = np.log(chances / (1 - chances)).astype(np.float32)
        self._own, self._as_before, self._as_after, self._mean = (
            Dense(resources.weights, f"detector.{name}", unit=1 / STEPS)
            for name in ("own", "as_before", "as_after", "mean")
        )
        self._surprise, self._output = (Dense(resources.weights, f"detector.{name}") for name in ("surprise", "output"))

    def error_odds(self, batch: Batch) -> np.ndarray:
        """By position, in log odds."""
        if not len(batch.owners):
            return np.zeros(0, np.float32)
        hidden = self._surprise(surprises(batch, self._resources))
        hidden += self._own(batch.vectors)
        as_before, as_after = self._as_before(batch.vectors[:-1]), self._as_after(batch.vectors[1:])
        if len(batch.sizes) > 1:
            edges = (batch.owners[1:] != batch.owners[:-1]).nonzero()[0]
            as_before[edges] = as_after[edges] = 0
        hidden[1:] += as_before
        hidden[:-1] += as_after
        means = np.rint(batch.vector_sums / (batch.sizes[:, None] + 1), dtype=np.float32)
        hidden += self._mean(means).take(batch.owners, 0)
        odds = self._output(rectify(hidden))[:, 0]
        return np.where(batch.is_word, odds, _NO_WORD)

    def suspects(self, batch: Batch, error_odds: np.ndarray) -> np.ndarray:
        records = batch.records
        listed = records["listed"] | records["confused"] if self._doubts_confused else records["listed"]
        if self._resources.topic is not None:
            error_odds = error_odds + _OFF_TOPIC * records["off_topic"]
        return (error_odds > self._least_odds.take(records["rare"])) | listed


def surprises(batch: Batch, resources: Resources) -> np.ndarray:
    """For each token and the one after it, the log probability of what was typed, and the n-gram's length."""
    trigrams = np.array([batch.last[:-2], batch.last[1:-1], batch.first[2:]]).T
    logprobs, matched = resources.default_lm.lookup_orders(trigrams)
    by_place = np.empty((len(matched), 2), np.float32)
    by_place[:, 0], by_place[:, 1] = (
        on_grid(np.maximum(logprobs, -16) * 0.25 + 1.5, VALUE_GRID),
        _BY_LENGTH.take(matched),
    )
    return by_place.take(batch.places[:, None] + _HERE_AND_AFTER, 0).reshape(-1, SURPRISES)
