"""A lexicon scorer fed by the bags: each word adds its weight, times what its setting calls for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from cdbow.normalizer import default_normalizer
from cdbow.results import Analysis
from cdbow.sentiment.cues import Setting, find_cues
from cdbow.sentiment.weights import MAX_WEIGHT, Weights, with_own_weights
from cdbow.sentiment.words import Word, read_words

Label = Literal["negative", "neutral", "positive"]
LABELS: tuple[Label, ...] = ("negative", "neutral", "positive")

# Chosen on the dev sets. Neutral messages are polite, so the band leans to the positive side.
NEGATIVE_UP_TO, POSITIVE_FROM = -0.12, 0.25
# Praise and blame in one message seldom make it neutral, so what is left of them counts for more. Chosen likewise.
_MIXED_GAIN, _MIXED_LIMIT = 1.0, 2.0
_DIGITS = 4


@dataclass(frozen=True, slots=True)
class Term:
    """The span `text` of a message, read as `word`, added `share` to the score. A negated word starts with `not`."""

    text: str
    start: int
    end: int
    word: str
    share: float


@dataclass(frozen=True, slots=True)
class Sentiment:
    """`score` runs from -1 to 1, and is the sum of the shares of `terms`."""

    label: Label
    score: float
    terms: tuple[Term, ...]


def score_sentiment(text: str, *, weights: Mapping[str, float] | None = None) -> Sentiment:
    """How negative or positive a message is, and which words make it so.

    weights: your own, from -4 to 4, for words, phrases and emoji. They take the place of ours.
    """
    table = None if weights is None else with_own_weights(weights)
    return score_analysis(default_normalizer().analyze(text), table)


def score_analysis(analysis: Analysis, weights: Weights | None = None) -> Sentiment:
    """`score_sentiment` for a message that has been analyzed already."""
    weights = weights or Weights.default()
    words = read_words(analysis, weights)
    weighed = [(setting, *_weigh(setting, weights)) for setting in find_cues(analysis.text, words, weights.words)]
    shares = _shares([amount for *_, amount in weighed], relative_length(words) ** -weights.length_power)
    terms = tuple(
        Term(word.typed(analysis.text), word.start, word.end, f"not {reading}" if is_negated else reading, share)
        for ((word, is_negated, _), reading, _), share in zip(weighed, shares, strict=True)
        if share
    )
    score = round(min(max(math.fsum(shares), -1.0), 1.0), _DIGITS) + 0.0
    return Sentiment(label_of(score), score, terms)


def label_of(score: float) -> Label:
    return "negative" if score <= NEGATIVE_UP_TO else "positive" if score >= POSITIVE_FROM else "neutral"


def relative_length(words: Sequence[Word]) -> float:
    """1 for a usual message of 12 words. The padding keeps a lone word from counting many times over."""
    return (sum(not word.is_symbol for word in words) + 8) / 20


def _weigh(setting: Setting, weights: Weights) -> tuple[str, float]:
    """The reading that adds most, and what all the readings in the word's bag add, each by its probability."""
    amounts = {}
    for reading, chance in setting.word.readings():
        weight = weights.words.get(reading, 0.0)
        amounts[reading] = chance * weight * (weights.negation[weight > 0] if setting.is_negated else 1)
    factor = math.prod(weights.factors[cue] for cue in setting.cues)
    return max(amounts, key=lambda reading: abs(amounts[reading])), sum(amounts.values()) * factor


def _shares(amounts: Sequence[float], length_factor: float) -> list[float]:
    """The amounts, all scaled alike so that their sum lies between -1 and 1."""
    praise, blame = sum(a for a in amounts if a > 0), -sum(a for a in amounts if a < 0)
    scale = length_factor * (1 + _MIXED_GAIN * min(length_factor * min(praise, blame), _MIXED_LIMIT)) / MAX_WEIGHT
    total = scale * (praise - blame)
    scale *= math.tanh(total) / total if total else 1
    return [round(amount * scale, _DIGITS) for amount in amounts]
