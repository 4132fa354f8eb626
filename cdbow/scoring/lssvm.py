"""`method="lssvm"`: a linear model over the lattice, trained by latent structural SVM (Duan et al. 2012).

The paper's features are here, with a few more local ones. We do not scale them by the length of the query, and our
search is exact Viterbi, so they need not be monotonic. The global feature re-orders the best paths.
"""

import numpy as np

from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.scoring.channel import typing_logprobs
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import as_evidence, describe_fit
from cdbow.scoring.resources import Resources

# The weights are those of the language model, of the global feature, and then of `edge_features`.
LANGUAGE, GLOBAL, LOCAL = 0, 1, slice(2, None)
MAX_CHANGES = 3  # the paper's soft limit on how many words change
# Features of a changed edge. The first two are the paper's heuristics: a trusted word, and a word with a digit.
_ON_CHANGE = (
    *("frequency typed_standard", "surface digit", "frequency typed_zipf", "frequency typed_web"),
    *("frequency typed_title_share", "corpus typed_count", "dictionary always", "dictionary use", "source acronym"),
    *("pairs count", "pairs kept", "surface edits", "errors misspelling", "frequency gain"),
)


def score(resources: Resources, weights: np.ndarray, lattice: Lattice) -> Scores:
    local = (edge_features(lattice, resources) * weights[LOCAL]).sum(1)
    return Scores(
        lattice,
        local + weights[LANGUAGE] * lattice.rows["inner"] + lattice.rows["bias"],
        as_evidence(describe_fit(lattice, resources)),
        lambda trigrams: weights[LANGUAGE] * resources.look_up(trigrams)[0],
        lambda changes: float(weights[GLOBAL]) * (changes >= MAX_CHANGES),
    )


def edge_features(lattice: Lattice, resources: Resources) -> np.ndarray:
    """Zero for a word left alone. The error model has a weight of its own for rewrites, splits and merges."""
    features = Features.of_bags(lattice)
    merge, split = lattice.spans[lattice.slots.owners] > 1, features["surface words"] > 1
    kinds = np.array([~merge & ~split, ~merge & split, merge])
    on_change = [features[name] for name in _ON_CHANGE]
    columns = np.concatenate([kinds * typing_logprobs(lattice, resources), kinds, on_change]).T.copy()
    columns[lattice.slots.starts] = 0
    return columns


def channel_weights() -> np.ndarray:
    """The weights that make this the noisy channel."""
    weights = np.zeros(2 + 6 + len(_ON_CHANGE))
    weights[LANGUAGE] = weights[LOCAL][:3] = 1
    return weights
