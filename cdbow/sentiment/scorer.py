"""A lexicon scorer fed by the bags: each word adds its weight, times what its setting calls for."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from cdbow.errors import OptionError
from cdbow.normalizer import default_normalizer
from cdbow.results import Analysis
from cdbow.sentiment.cues import Setting, find_cues
from cdbow.sentiment.weights import MAX_WEIGHT, Weights, with_own_weights
from cdbow.sentiment.words import Word, read_words
from cdbow.settings import batches

Label = Literal["negative", "neutral", "positive"]
LABELS: tuple[Label, ...] = ("negative", "neutral", "positive")
METHODS = ("contextual", "lexicon")  # the first is the default

# Chosen on the dev sets. Neutral messages are polite, so the band leans to the positive side.
NEGATIVE_UP_TO, POSITIVE_FROM = -0.15, 0.25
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


def score_sentiment(text: str, *, weights: Mapping[str, float] | None = None, method: str = METHODS[0]) -> Sentiment:
    """How negative or positive a message is, and which words make it so.

    weights: your own, from -4 to 4, for words, phrases and emoji. They take the place of ours.
    method: "contextual", or "lexicon" for the word weights alone.
    """
    return next(score_sentiments([text], weights=weights, method=method))


def score_sentiments(
    texts: Iterable[str], *, weights: Mapping[str, float] | None = None, method: str = METHODS[0]
) -> Iterator[Sentiment]:
    """`score_sentiment` for many messages, lazily, and several times as fast."""
    table, pipe = None if weights is None else with_own_weights(weights), default_normalizer().pipe
    check_method(method)
    return (scored for batch in batches(texts) for scored in score_analyses(pipe(batch), table, method=method))


def score_analysis(analysis: Analysis, weights: Weights | None = None, *, method: str = METHODS[0]) -> Sentiment:
    """`score_sentiment` for a message that has been analyzed already."""
    return score_analyses([analysis], weights, method=method)[0]


def score_analyses(
    analyses: Iterable[Analysis], weights: Weights | None = None, *, method: str = METHODS[0]
) -> list[Sentiment]:
    """One batch of analyzed messages, scored together. Each gets the score that it gets alone."""
    check_method(method)
    return [_score(analysis, weights or Weights.default()) for analysis in analyses]


def check_method(method: str) -> None:
    if method not in METHODS:
        raise OptionError(f"method must be one of {', '.join(METHODS)}, not {method!r}")


def _score(analysis: Analysis, weights: Weights) -> Sentiment:
    words = read_words(analysis, weights)
    weighed = [(setting, *_weigh(setting, weights)) for setting in find_cues(analysis.text, words, weights.words)]
    shares = _shares([amount for *_, amount in weighed], relative_length(words) ** -weights.length_power)
    terms = tuple(
        Term(word.typed(analysis.text), word.start, word.end, _shown(reading, is_negated), share)
        for ((word, is_negated, _), reading, _), share in zip(weighed, shares, strict=True)
        if share
    )
    score = round(math.fsum(shares), _DIGITS) + 0.0  # never -0.0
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


def _shown(reading: str, is_negated: bool) -> str:
    return f"not {reading}" if is_negated else reading.upper() if reading[:1] in ":;=" else reading


def _shares(amounts: Sequence[float], length_factor: float) -> list[float]:
    """The amounts, scaled so that their sum lies between -1 and 1."""
    sides = -sum(amount for amount in amounts if amount < 0), sum(amount for amount in amounts if amount > 0)
    # Praise and blame in one message seldom make it neutral, so the weaker side counts only by its ratio to the other.
    amounts = [amount * sides[amount > 0] / max(sides) if amount else 0 for amount in amounts]
    total = sum(amounts)
    scale = math.tanh(total * length_factor / MAX_WEIGHT) / total if abs(total) > 1e-9 else length_factor / MAX_WEIGHT
    # Rounding the running sum keeps the total right, however many small shares there are.
    sums = [round(running * scale, _DIGITS) for running in itertools.accumulate(amounts, initial=0.0)]
    return [round(after - before, _DIGITS) for before, after in itertools.pairwise(sums)]
