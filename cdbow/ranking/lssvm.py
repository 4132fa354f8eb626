"""`method="lssvm"`: a linear model over the lattice, trained by latent structural SVM (Duan et al. 2012).

The paper's features are here, with a few more local ones. We do not scale them by the length of the query, and our
search is exact Viterbi, so they need not be monotonic. The global feature re-orders the best paths.
"""

import numpy as np

from cdbow.ranking.channel import typing_logprobs
from cdbow.ranking.ranker import context_evidence
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN

# The weights are those of the language model, of the global feature, and then of `edge_features`.
LANGUAGE, GLOBAL, LOCAL = 0, 1, slice(2, None)
MAX_CHANGES = 3  # the paper's soft limit on how many words change
# Features of a changed edge. The first two are the paper's heuristics: a trusted word, and a word with a digit.
_ON_CHANGE = [
    COLUMN[name]
    for name in (
        *("frequency typed_standard", "surface digit", "frequency typed_zipf", "frequency typed_web"),
        *("frequency typed_title_share", "corpus typed_count", "dictionary always", "dictionary often"),
        *("pairs count", "pairs kept", "surface edits", "errors misspelling", "frequency gain"),
    )
]


def score(weights: np.ndarray, sheet: Sheet) -> Scores:
    rows = sheet.rows
    edges = (edge_features(sheet) * weights[LOCAL]).sum(1) + weights[LANGUAGE] * rows["inner"] + rows["nudge"]
    return Scores(
        sheet,
        edges,
        context_evidence(sheet),
        lambda trigrams: weights[LANGUAGE] * sheet.knowledge.look_up(trigrams)[0],
        lambda changes: float(weights[GLOBAL]) * (len(changes) >= MAX_CHANGES),
    )


def edge_features(sheet: Sheet) -> np.ndarray:
    """Zero for a word left alone. The error model has a weight of its own for rewrites, splits and merges."""
    features = sheet.rows["features"]
    merge, split = sheet.spans[sheet.slots.owners] > 1, features[:, COLUMN["surface words"]] > 1
    kinds = np.stack([~merge & ~split, ~merge & split, merge], axis=1)
    columns = np.concatenate([kinds * typing_logprobs(sheet)[:, None], kinds, features[:, _ON_CHANGE]], axis=1)
    columns[sheet.slots.starts] = 0
    return columns


def channel_weights() -> np.ndarray:
    """The weights that make this the noisy channel."""
    weights = np.zeros(2 + 6 + len(_ON_CHANGE))
    weights[LANGUAGE] = weights[LOCAL][:3] = 1
    return weights
