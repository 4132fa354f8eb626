"""A quick first opinion on every slot. Most are plain, and only the rest need the context model and the ranker."""

import math

import numpy as np

from cdbow.candidates import senses
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import as_evidence, describe_fit
from cdbow.scoring.network import Network
from cdbow.scoring.ranker import Ranker
from cdbow.scoring.resources import Resources

# Above these the ranker seldom knows better. Breaking a word is the worse mistake, so a change has the higher bar.
_SURE_TO_STAY, _SURE_TO_CHANGE = math.log(0.85), math.log(0.9)
# The two err in different places, so the screen keeps a say; less on a word with a capital.
_OWN_SAY = np.array([0.25, 0.1], np.float32)


class Screen:
    def __init__(self, resources: Resources) -> None:
        self._resources, self._ranker = resources, Ranker(resources)
        self._network = Network(resources.weights, "screen")

    def __call__(self, lattice: Lattice) -> Scores:
        slots, features = lattice.slots, describe_fit(lattice, self._resources)
        scores = self._network(Features.join(features, describe_odds(lattice)), lattice.bags) + lattice.rows["bias"]
        logprobs = slots.log_softmax(scores)
        has_capital = lattice.batch.records["case"].take(lattice.positions) > 0  # the screen cannot tell a name
        is_open = (logprobs[slots.starts] < _SURE_TO_STAY) & ((slots.max(logprobs) < _SURE_TO_CHANGE) | has_capital)
        cued = (features["dictionary sense"] >= senses.SURE).nonzero()[0]
        is_open[slots.owners[cued[cued != slots.firsts[cued]]]] = True  # only the ranker obeys sense cues
        if len(chosen := is_open.nonzero()[0]):
            part, rows = lattice.only(chosen)
            ranked = self._ranker.rank(part, features.take(rows))[1]
            say = _OWN_SAY.take(has_capital[chosen][part.slots.owners])
            logprobs[rows] = part.slots.log_softmax(ranked + say * (logprobs[rows] - ranked))
        return Scores(lattice, logprobs, as_evidence(features))


def describe_odds(lattice: Lattice) -> Features:
    """What the detector and the first pass made of each reading."""
    slots, prior = lattice.slots, lattice.rows["prior"]
    at = lattice.positions[slots.owners]
    typed = lattice.batch.records.take(at)
    return Features.of(
        {
            "screen prior": prior,
            "screen typed_prior": prior[slots.firsts],
            "screen error_odds": lattice.error_odds[at],
            "screen case": typed["case"],
            "screen rare": typed["rare"],
            "screen confused": typed["confused"],
        }
    )
