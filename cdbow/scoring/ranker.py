"""`method="ranker"`: one network scores every reading from all its features (Gao et al. 2010).

That paper ranks whole queries. We rank the readings of each slot against the guesses at its neighbours, which keeps the
time linear. For `style="query"`, `reranker.py` goes on from here.
"""

import numpy as np

from cdbow.candidates import senses
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.model.dense import Dense
from cdbow.scoring.context_model import ContextModel
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import as_evidence, describe_fit, describe_slots
from cdbow.scoring.network import Network
from cdbow.scoring.resources import Resources

# What the ranker makes of the context model's hidden layer, which knows the typed word and its neighbours.
STATE = tuple(f"context state {number}" for number in range(24))
_CUED_SENSE = 7.0  # log odds: enough to outweigh the labels that leave such a word, but not another likely reading


class Ranker:
    def __init__(self, resources: Resources) -> None:
        self.resources = resources
        self._state, self._network = Dense(resources.weights, "rank.state"), Network(resources.weights, "rank")

    def __call__(self, lattice: Lattice) -> Scores:
        features, logprobs = self.rank(lattice, describe_fit(lattice, self.resources))
        return Scores(lattice, logprobs, as_evidence(features))

    def rank(self, lattice: Lattice, fit: Features) -> tuple[Features, np.ndarray]:
        """From `describe_fit` to `describe_in_message`'s features, and each reading's log probability in its slot."""
        features, hidden = describe_in_message(lattice, fit)
        state = Features(STATE, self._state(hidden)).take(lattice.slots.owners)
        scores = self._network(Features.join(features, state), lattice.bags) + lattice.rows["bias"]
        return features, lattice.slots.log_softmax(scores + _cue_bias(lattice, features, self.resources))


def describe_in_message(lattice: Lattice, fit: Features) -> tuple[Features, np.ndarray]:
    """The features of each reading that its bag does not hold, and the context model's hidden layer at each slot."""
    scores, hidden = ContextModel.default()(lattice)
    return Features.join(fit, describe_slots(lattice).take(lattice.slots.owners), scores), hidden


def _cue_bias(lattice: Lattice, features: Features, resources: Resources) -> np.ndarray:
    """No label teaches a rarer sense (pm me, the pm resigned), so one in lower case wins where its cues are sure."""
    bias = np.zeros(len(lattice.rows), np.float32)
    for row in (features["dictionary sense"] >= senses.SURE).nonzero()[0].tolist():
        slot = lattice.slots.owners[row]
        typed, reading = (lattice.bags[slot].words[at] for at in (0, row - lattice.slots.starts[slot]))
        prior = next(sense.prior for sense in resources.dictionaries.senses[typed] if sense.reading == reading)
        if reading != typed and prior < senses.SURE and not lattice.batch.records["case"][lattice.positions[slot]]:
            bias[row] = _CUED_SENSE
    return bias
