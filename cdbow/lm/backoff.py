"""A back-off model with every n-gram spelled out, as in an ARPA file: the form in which models are made and mixed."""

from dataclasses import dataclass

import numpy as np

from cdbow.lm.keys import find, ngram_keys
from cdbow.model.hashing import word_keys

# ARPA's -99, its stand-in for the log of zero, as a natural log.
LOG_ZERO = -99 * float(np.log(10))
# Probability left over for unseen words is rounding error below this.
_LEAST_MASS = 1e-9
# An ARPA file with four decimals is off by 0.0002; stupid backoff by up to 0.4.
_SUM_TOLERANCE = 0.01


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
            contexts = self.find(ngrams[:, :-1])
            if contexts.min(initial=0) < 0:  # a pruned model may lack a context, and with it a place for the weight
                ngrams, probabilities, contexts = (array[contexts >= 0] for array in (ngrams, probabilities, contexts))
            left, left_below = (
                np.maximum(1 - np.bincount(contexts, taken, len(self.levels[-1].keys)), _LEAST_MASS)
                for taken in (probabilities, self.probabilities(ngrams[:, 1:]))
            )
            self.levels[-1].backoffs[:] = np.log(left / left_below)
        self.add_level(ngrams, safe_log(probabilities))

    def check(self) -> None:
        """Raise ValueError unless each word has one unigram and no n-gram is there twice."""
        if (
            len(self.levels[0].keys) != len(self.words)
            or any(level.ngrams.dtype != np.int32 or level.ngrams.min(initial=0) < 0 for level in self.levels)
            or any((level.keys[1:] == level.keys[:-1]).any() for level in self.levels)
        ):
            raise ValueError("not a back-off model")

    def sums_to_one(self) -> bool:
        """Whether a typical one-word context has a true distribution, as it has not under stupid backoff."""
        if len(self.levels) == 1:
            return True
        unigrams, pairs = self.levels[0], self.levels[1].ngrams
        contexts = self.find(pairs[:, :1])
        taken, taken_below = (
            np.bincount(contexts, self.probabilities(rows), len(unigrams.keys)) for rows in (pairs, pairs[:, 1:])
        )
        sums = taken + np.exp(np.minimum(unigrams.backoffs, -LOG_ZERO)) * (1 - taken_below)
        return bool(np.median(np.abs(sums - 1)) < _SUM_TOLERANCE)

    def find(self, ngrams: np.ndarray) -> np.ndarray:
        """The position of each n-gram in its level, or -1."""
        return find(self.levels[ngrams.shape[1] - 1].keys, ngram_keys(self.word_keys, ngrams))

    def probabilities(self, ngrams: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(self.logprobs(ngrams), 0))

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
