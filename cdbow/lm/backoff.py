"""A back-off model with every n-gram spelled out, as in an ARPA file: the form in which models are made and mixed."""

from dataclasses import dataclass

import numpy as np

from cdbow.lm.keys import find, ngram_keys
from cdbow.model.hashing import word_keys

# ARPA's -99, its stand-in for the log of zero, as a natural log.
LOG_ZERO = -99 * float(np.log(10))
# Probability left over for unseen words is rounding error below this.
_LEAST_MASS = 1e-9


@dataclass(frozen=True)
class Level:
    """The n-grams of one length, in order of key, with their natural-log probabilities and back-off weights."""

    ngrams: np.ndarray
    keys: np.ndarray
    logprobs: np.ndarray
    backoffs: np.ndarray


class BackoffModel:
    """Grows a level at a time, from the unigrams up."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        self.word_keys = word_keys(words)
        self.levels: list[Level] = []

    def add_level(self, ngrams: np.ndarray, logprobs: np.ndarray, backoffs: np.ndarray | None = None) -> None:
        keys = ngram_keys(self.word_keys, ngrams)
        order = np.argsort(keys)
        backoffs = np.zeros(len(keys)) if backoffs is None else backoffs[order]
        self.levels.append(Level(ngrams[order], keys[order], logprobs[order], backoffs))

    def add_normalized_level(self, ngrams: np.ndarray, probabilities: np.ndarray) -> None:
        """Add a level, and give each context the back-off weight that makes its distribution sum to one."""
        if self.levels:
            below = self.levels[-1]
            contexts = self.find(ngrams[:, :-1])
            if contexts.min(initial=0) < 0:  # a pruned model may lack a context, and with it a place for the weight
                ngrams, probabilities, contexts = (array[contexts >= 0] for array in (ngrams, probabilities, contexts))
            left, left_below = (
                np.maximum(1 - np.bincount(contexts, taken, len(below.keys)), _LEAST_MASS)
                for taken in (probabilities, np.exp(self.logprobs(ngrams[:, 1:])))
            )
            below.backoffs[:] = np.log(left / left_below)
        self.add_level(ngrams, safe_log(probabilities))

    def find(self, ngrams: np.ndarray) -> np.ndarray:
        """The position of each n-gram in its level, or -1."""
        return find(self.levels[ngrams.shape[1] - 1].keys, ngram_keys(self.word_keys, ngrams))

    def logprobs(self, ngrams: np.ndarray) -> np.ndarray:
        """The backed-off log probability of each row's last word; that of zero if the word has no unigram."""
        ngrams = ngrams[:, -len(self.levels) :]
        length = ngrams.shape[1]
        positions = self.find(ngrams)
        missing = positions < 0
        result = np.full(len(ngrams), LOG_ZERO)
        result[~missing] = self.levels[length - 1].logprobs[positions[~missing]]
        if length > 1:
            rest = ngrams[missing]
            backoffs = np.append(self.levels[length - 2].backoffs, 0)[self.find(rest[:, :-1])]
            result[missing] = backoffs + self.logprobs(rest[:, 1:])
        return result


def safe_log(probabilities: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(probabilities, np.exp(LOG_ZERO)))
