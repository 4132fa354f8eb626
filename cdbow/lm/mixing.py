"""Linear interpolation of models: fitting the weights, and merging the result into one back-off model.

The merge is the static one of Stolcke (2002): exact for each n-gram that any model holds, and backed off for the rest.
"""

from collections.abc import Sequence

import numpy as np

from cdbow.lm.backoff import BackoffModel
from cdbow.lm.counts import renumbering, shared_vocabulary
from cdbow.lm.keys import ngram_keys

_MAX_ROUNDS = 500
# Perplexity is flat long before the weights move by less than this.
_TOLERANCE = 1e-6


def fit_weights(logprobs: np.ndarray) -> np.ndarray:
    """The weights of most likelihood, by EM, from what each model (a row) gave each held-out word (a column)."""
    probabilities = np.exp(logprobs - logprobs.max(axis=0))
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MAX_ROUNDS):
        shares = weights[:, None] * probabilities
        weights, previous = (shares / shares.sum(axis=0)).mean(axis=1), weights
        if np.abs(weights - previous).max() < _TOLERANCE:
            break
    return weights


def merge(models: Sequence[BackoffModel], weights: Sequence[float]) -> BackoffModel:
    """A model gives nothing to a word that only the others know, so the sum over all words stays one."""
    numbers = shared_vocabulary(word for model in models for word in model.words)
    merged = BackoffModel(list(numbers))
    parts = [_renumbered(model, numbers) for model in models]
    for level in range(max(len(part.levels) for part in parts)):
        ngrams = np.concatenate([part.levels[level].ngrams for part in parts if level < len(part.levels)])
        ngrams = ngrams[np.unique(ngram_keys(merged.word_keys, ngrams), return_index=True)[1]]
        probabilities = np.zeros(len(ngrams))
        for part, weight in zip(parts, weights, strict=True):
            probabilities += weight * part.probabilities(ngrams)
        merged.add_normalized_level(ngrams, probabilities)
    return merged


def _renumbered(model: BackoffModel, numbers: dict[str, int]) -> BackoffModel:
    result, new_numbers = BackoffModel(list(numbers)), renumbering(model.words, numbers)
    for level in model.levels:
        result.add_level(new_numbers[level.ngrams], level.logprobs, level.backoffs)
    return result
