"""The steps: a message's words, what the lexicon and the network make of each, and their sum."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from cdbow.errors import OptionError
from cdbow.normalizer import default_normalizer
from cdbow.results import Analysis
from cdbow.sentiment.contextual import amounts_in_context
from cdbow.sentiment.labels import Label, label_of
from cdbow.sentiment.lexicon import Rated, Weighed, weigh
from cdbow.sentiment.weights import Weights, with_own_weights
from cdbow.settings import batches

METHODS = ("contextual", "lexicon")  # the first is the default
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
    weights = weights or Weights.default()
    weighed = (weigh(analysis, weights) for analysis in analyses)
    if method == "lexicon":
        return [_sentiment(message, message.amounts()) for message in weighed]
    messages = list(weighed)
    return list(map(_sentiment, messages, amounts_in_context(messages, weights)))


def check_method(method: str) -> None:
    if method not in METHODS:
        raise OptionError(f"method must be one of {', '.join(METHODS)}, not {method!r}")


def _sentiment(message: Weighed, amounts: Sequence[float]) -> Sentiment:
    places = [place for place, amount in enumerate(amounts) if amount]
    shares = _shares([amounts[place] for place in places])
    terms = tuple(_term(message, place, share) for place, share in zip(places, shares, strict=True) if share)
    score = round(math.fsum(shares), _DIGITS) + 0.0  # never -0.0
    return Sentiment(label_of(score), score, terms)


def _shares(amounts: Sequence[float]) -> list[float]:
    """The amounts, scaled so that their sum lies between -1 and 1."""
    total = sum(amounts)
    scale = math.tanh(total) / total if abs(total) > 1e-9 else 1
    # Rounding the running sum keeps the total right, however many small shares there are.
    sums = [round(running * scale, _DIGITS) for running in itertools.accumulate(amounts, initial=0.0)]
    return [round(after - before, _DIGITS) for before, after in itertools.pairwise(sums)]


def _term(message: Weighed, place: int, share: float) -> Term:
    word = message.words[place]
    reading, is_negated, _ = message.rated.get(place) or Rated(word.key, False, 0)
    shown = f"not {reading}" if is_negated else reading.upper() if reading[:1] in ":;=" else reading
    start, end = message.meant.typed_span(word.start, word.end)
    return Term(message.meant.typed[start:end], start, end, shown, share)
