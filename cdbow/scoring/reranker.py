"""What qSpell adds for search queries (Ganjisaffar et al. 2011): iterative correction, re-ranking, and a last rule."""

import numpy as np

from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import as_evidence, describe_fit
from cdbow.scoring.network import Network
from cdbow.scoring.ranker import Ranker
from cdbow.scoring.resources import Resources

_ROUNDS = 3  # by then next to no guess still moves
_NEAR_TIE = 0.1  # log odds against a reading that differs from what was typed only in spaces or a plural


class Reranker:
    def __init__(self, resources: Resources) -> None:
        self._ranker, self._network = Ranker(resources), Network(resources.weights, "rerank")

    def __call__(self, lattice: Lattice) -> Scores:
        features, logprobs = correct_iteratively(lattice, self._ranker)
        again = self._network(features, lattice.bags) + lattice.rows["bias"]
        bare = ([word.replace(" ", "").rstrip("s") for word in bag.words] for bag in lattice.bags)
        near_ties = np.array([at > 0 and word == words[0] for words in bare for at, word in enumerate(words)])
        scores = (logprobs + again) / 2 - np.float32(_NEAR_TIE) * near_ties  # two opinions are steadier than one
        return Scores(lattice, lattice.slots.log_softmax(scores), as_evidence(features))


def correct_iteratively(lattice: Lattice, ranker: Ranker) -> tuple[Features, np.ndarray]:
    """Rank again with the winners as the guesses, until they hold. Gives the re-ranker's features, and the scores."""
    for _ in range(_ROUNDS):
        features, logprobs = ranker.rank(lattice, describe_fit(lattice, ranker.resources))
        before, lattice = lattice, lattice.with_guesses(lattice.slots.argmax(logprobs))
        if (before.first == lattice.first).all() and (before.last == lattice.last).all():
            break
    return Features.join(features, _describe_lists(lattice, logprobs)), logprobs


def _describe_lists(lattice: Lattice, logprobs: np.ndarray) -> Features:
    """Features of each row's whole ranked list, and of how the lists around it came out."""
    batch, slots, single = lattice.batch, lattice.slots, lattice.spans == 1
    clipped = np.maximum(logprobs, -15)
    typed, best, places = clipped[slots.starts], slots.max(clipped), batch.places[lattice.positions]
    sureness = np.ones(len(lattice.first), np.float32)
    sureness[places[single]] = np.exp(best[single])
    owners, change = batch.owners[lattice.positions], 1 - np.exp(typed)
    by_slot = {
        "list typed": typed,
        "list best": best,
        "list entropy": -slots.sum(np.exp(clipped) * clipped),
        "list before": sureness[places - 1],
        "list after": sureness[places + lattice.spans],
        "list changes": (np.bincount(owners, change)[owners] - change) / batch.sizes[owners],
    }
    by_row = {"list logprob": clipped, "list behind": slots.behind(clipped), "list rank": 1 / slots.ranks(clipped)}
    return Features.join(Features.of(by_row), Features.of(by_slot).take(slots.owners))
