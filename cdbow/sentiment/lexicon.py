"""The lexicon scorer, fed by the bags: each word adds its weight, times what its setting calls for."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cdbow.results import Analysis
from cdbow.sentiment.cues import Setting, find_cues
from cdbow.sentiment.meant import Meant
from cdbow.sentiment.weights import MAX_WEIGHT, Weights
from cdbow.sentiment.words import Word, read_words


class Rated(NamedTuple):
    """Of a word's bag: the reading that adds most, and what all its readings add, each by its probability."""

    reading: str
    is_negated: bool
    weight: float


@dataclass(frozen=True, slots=True)
class Weighed:
    """A message as the lexicon reads it."""

    meant: Meant
    words: list[Word]
    rated: dict[int, Rated]  # by place among the words
    length_power: float

    def amounts(self, without: Container[int] = ()) -> list[float]:
        """What each word adds, before `tanh` bounds the sum. The places in `without` neither add nor lengthen."""
        counted = [word for place, word in enumerate(self.words) if place not in without] if without else self.words
        scale = relative_length(counted) ** -self.length_power / MAX_WEIGHT
        weights = {place: rated.weight for place, rated in self.rated.items() if place not in without}
        sides = -sum(w for w in weights.values() if w < 0), sum(w for w in weights.values() if w > 0)
        amounts = [0.0] * len(self.words)
        for place, weight in weights.items():
            # Praise and blame together are seldom neutral, so the weaker side counts only by its ratio to the other.
            amounts[place] = weight * sides[weight > 0] / max(sides) * scale
        return amounts


def weigh(analysis: Analysis, weights: Weights) -> Weighed:
    meant = Meant(analysis)
    words = read_words(meant, weights)
    settings = find_cues(meant.text, words, weights.loaded)
    rated = {at.place: rating for at in settings if (rating := _rate(words[at.place], at, weights)).weight}
    return Weighed(meant, words, rated, weights.length_power)


def relative_length(words: Sequence[Word]) -> float:
    """1 for a usual message of 12 words. The padding keeps a lone word from counting many times over."""
    return (sum(not word.is_symbol for word in words) + 8) / 20


def _rate(word: Word, setting: Setting, weights: Weights) -> Rated:
    added = {}
    for reading, chance in word.readings():
        weight = weights.words.get(reading, 0.0)
        added[reading] = chance * weight * (weights.negation[weight > 0] if setting.is_negated else 1)
    factor = math.prod(map(weights.factors.__getitem__, setting.cues))
    strongest = max(added, key=lambda reading: abs(added[reading])) if word.rivals else word.key
    return Rated(strongest, setting.is_negated, sum(added.values()) * factor)
