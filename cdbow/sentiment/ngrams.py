"""A linear model of what single words and pairs of words add beyond the lexicon, as `join us` does.

It is weaker than the network and errs elsewhere, so a little of it improves the sum.
"""

import functools
import itertools
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cdbow.model.format import DEFAULT_MODEL, load_part, pack_strings, save_part, unpack_strings
from cdbow.sentiment.identities import MOSTLY_NAMES
from cdbow.sentiment.steps import NAME, Step

PATH = DEFAULT_MODEL / "sentiment-ngrams.cdbow"
KIND, VERSION = "sentiment n-grams", 1

_START = "^"
_PADDING = 4  # steps added to a message's length, so that one word alone does not count too much


def ngrams_of(words: Iterable[str]) -> list[tuple[str, str]]:
    """Each word, and the pair that it ends. A word such as `joy` may be a name in lower case, and is read as one."""
    read = [NAME if word in MOSTLY_NAMES else word for word in words]
    return [(word, f"{before} {word}") for before, word in itertools.pairwise([_START, *read])]


def length_scale(steps: int) -> float:
    return 1 / math.sqrt(steps + _PADDING)


@dataclass(frozen=True)
class Ngrams:
    """Reads the network's steps, so it sees no name, and no word that a user has weighted."""

    weights: Mapping[str, float]

    @staticmethod
    @functools.cache
    def default() -> "Ngrams":
        return Ngrams.load(PATH)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Ngrams":
        arrays = load_part(path, KIND, VERSION).arrays
        return cls(dict(zip(unpack_strings(arrays["ngrams"]), arrays["weights"].tolist(), strict=True)))

    def save(self, path: str | os.PathLike[str]) -> None:
        arrays = {"ngrams": pack_strings(self.weights), "weights": np.array(list(self.weights.values()), np.float16)}
        save_part(path, KIND, VERSION, {}, arrays)

    def amounts(self, steps: Sequence[Step]) -> list[float]:
        """What each step adds. A pair's weight goes to its second word."""
        weight, scale = self.weights.get, length_scale(len(steps))
        return [scale * (weight(word, 0) + weight(pair, 0)) for word, pair in ngrams_of(step.word for step in steps)]
