"""Which words get a bag: a tiny network gives each token its odds of being wrong.

It reads the vectors of the token, of its two neighbours and of the whole message, and how surprised the trigrams are.
It need only be quick and miss little, as the ranker makes the decision. `scripts/build/networks.py` has its twin.
"""

import math

import numpy as np

from cdbow.lattice.batch import Batch
from cdbow.model.exact import VALUE_GRID, on_grid
from cdbow.scoring.network import Dense
from cdbow.scoring.resources import Resources
from cdbow.scoring.token_vectors import STEPS

HIDDEN = 40
SURPRISES = 4
_OFF_TOPIC = math.log(20)  # a corpus that lacks a word is this much reason to look at it
_HERE_AND_AFTER = np.array([-2, -1])  # a trigram is listed two places before its last word


class Detector:
    def __init__(self, resources: Resources, least_chance: float, *, doubts_confused: bool = True) -> None:
        self._doubts_confused = doubts_confused
        self._resources, self._least_odds = resources, math.log(least_chance / (1 - least_chance))
        self._tokens, self._surprise, self._output = (
            Dense(resources.weights, f"detector.{name}") for name in ("tokens", "surprise", "output")
        )

    def error_odds(self, batch: Batch) -> np.ndarray:
        """By position, in log odds."""
        if not len(batch.owners):
            return np.zeros(0, np.float32)
        # What each token adds to the hidden layer: its own, of the token after, of the one before, and of all.
        own, as_before, as_after, as_member = (
            self._tokens(batch.vectors * np.float32(1 / STEPS)).reshape(-1, 4, HIDDEN).swapaxes(0, 1)
        )
        hidden = self._surprise(surprises(batch, self._resources))
        hidden += own
        joined = (batch.owners[1:] == batch.owners[:-1])[:, None]
        hidden[1:] += as_before[:-1] * joined
        hidden[:-1] += as_after[1:] * joined
        hidden += (batch.per_message(as_member) / (batch.sizes[:, None] + 1).astype(np.float32))[batch.owners]
        odds = self._output(on_grid(np.maximum(hidden, 0, out=hidden), VALUE_GRID))[:, 0]
        return np.where(batch.is_word, odds, np.float32(-20))

    def suspects(self, batch: Batch, error_odds: np.ndarray) -> np.ndarray:
        records = batch.records
        listed = records["listed"] | records["confused"] if self._doubts_confused else records["listed"]
        return (error_odds + _OFF_TOPIC * records["off_topic"] > self._least_odds) | listed


def surprises(batch: Batch, resources: Resources) -> np.ndarray:
    """For each token and the one after it, the log probability of what was typed, and the n-gram's length."""
    trigrams = np.array([batch.last[:-2], batch.last[1:-1], batch.first[2:]]).T
    logprobs, matched = resources.default_lm.lookup_orders(trigrams)
    by_place = np.array([np.maximum(logprobs, -16) * 0.25 + 1.5, matched * 0.5 - 1], np.float32).T
    return on_grid(by_place, VALUE_GRID)[batch.places[:, None] + _HERE_AND_AFTER].reshape(-1, SURPRISES)
