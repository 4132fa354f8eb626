"""Add up what each word of a message weighs."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

from cdbow.model.format import DEFAULT_MODEL, load_part, unpack_strings
from cdbow.normalizer import default_normalizer
from cdbow.results import Analysis
from cdbow.text.negation import is_negative
from cdbow.text.protected import fold

Label = Literal["negative", "neutral", "positive"]


@dataclass(frozen=True, slots=True)
class Term:
    """The span `text` of a message, read as `word`, added `share` to the score."""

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


def score_sentiment(text: str) -> Sentiment:
    """How negative or positive a message is, and which words make it so."""
    return score_analysis(default_normalizer().analyze(text))


def score_analysis(analysis: Analysis) -> Sentiment:
    """`score_sentiment` for a message that has been analyzed already."""
    weights, found, negated = _weights(), [], 0
    for token in analysis.tokens:
        for word in fold(token.norm).split():
            negated = negated - 1 if word[0].isalpha() else 0
            if is_negative(word):
                negated = 4
            elif word in weights:
                found.append((token, word, weights[word] * (-0.74 if negated > 0 else 1)))
    total = sum(weight for _, _, weight in found)
    scale = 1 / math.sqrt(total * total + 15)
    terms = tuple(Term(token.text, token.start, token.end, word, weight * scale) for token, word, weight in found)
    score = total * scale
    return Sentiment("positive" if score >= 0.05 else "negative" if score <= -0.05 else "neutral", score, terms)


@functools.cache
def _weights() -> dict[str, float]:
    arrays = load_part(DEFAULT_MODEL / "sentiment.cdbow", "sentiment", 1).arrays
    return dict(zip(unpack_strings(arrays["words"]), arrays["weights"].tolist(), strict=True))
