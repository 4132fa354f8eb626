"""Make one word of `new` and `New`, since text is looked up in lower case.

As the word to predict, the spellings' probabilities add up. As a context, they are averaged, each weighted by how
likely the model finds it: P(york | new) = share(new) * P(York | new) + share(New) * P(York | New).
"""

import numpy as np

from cdbow.lm.backoff import BackoffModel, safe_log
from cdbow.lm.keys import ngram_keys


def fold_case(model: BackoffModel) -> BackoffModel:
    numbers: dict[str, int] = {}
    lowered = np.array([numbers.setdefault(word.lower(), len(numbers)) for word in model.words], np.int32)
    folded = BackoffModel(list(numbers))
    for level in model.levels:
        keys = ngram_keys(folded.word_keys, lowered[level.ngrams])
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        ngrams = lowered[level.ngrams[firsts]]
        if len(numbers) == len(model.words):  # no two words meet
            folded.add_level(ngrams, level.logprobs[firsts], level.backoffs[firsts])
            continue
        backoffs = np.bincount(groups, _shares(model, level.ngrams, keys) * np.exp(level.backoffs))
        probabilities = _probabilities(model, ngrams, lowered, folded.word_keys)
        folded.add_level(ngrams, safe_log(np.minimum(probabilities, 1)), safe_log(backoffs))
    return folded


def _probabilities(model: BackoffModel, ngrams: np.ndarray, lowered: np.ndarray, word_keys: np.ndarray) -> np.ndarray:
    """For each lower-case n-gram, a sum over the listed spellings of its context and all spellings of its word."""
    length = ngrams.shape[1]
    owners, contexts, weights = np.arange(len(ngrams)), ngrams[:, :0], np.ones(len(ngrams))
    if length > 1:
        # A pruned model may list an n-gram without its context.
        listed = np.concatenate([model.levels[length - 2].ngrams, model.levels[length - 1].ngrams[:, :-1]])
        listed = listed[np.unique(ngram_keys(model.word_keys, listed), return_index=True)[1]]
        keys = ngram_keys(word_keys, lowered[listed])
        owners, picks = _equal_pairs(ngram_keys(word_keys, ngrams[:, :-1]), keys)
        contexts, weights = listed[picks], _shares(model, listed, keys)[picks]
    rows, words = _equal_pairs(ngrams[owners, -1], lowered)
    terms = weights[rows] * model.probabilities(np.column_stack([contexts[rows], words]))
    return np.bincount(owners[rows], terms, len(ngrams))


def _shares(model: BackoffModel, ngrams: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """How likely each n-gram is among those that have its key."""
    distinct, groups = np.unique(keys, return_inverse=True)
    logprobs = np.sum([model.logprobs(ngrams[:, : end + 1]) for end in range(ngrams.shape[1])], axis=0)
    totals = np.full(len(distinct), -np.inf)
    np.logaddexp.at(totals, groups, logprobs)
    return np.exp(logprobs - totals[groups])


def _equal_pairs(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with left[i] == right[j]."""
    order = np.argsort(right)
    starts = np.searchsorted(right[order], left)
    counts = np.searchsorted(right[order], left, "right") - starts
    rows = np.repeat(np.arange(len(left)), counts)
    return rows, order[np.arange(len(rows)) + (starts - np.cumsum(counts) + counts)[rows]]
