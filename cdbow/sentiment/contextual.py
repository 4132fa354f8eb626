"""The contextual scorer: the amounts of the lexicon, the network and the n-grams, added word by word."""

import math
from collections.abc import Iterator, Sequence

from cdbow.sentiment.identities import MOSTLY_NAMES
from cdbow.sentiment.labels import NEGATIVE_UP_TO, POSITIVE_FROM
from cdbow.sentiment.lexicon import Weighed
from cdbow.sentiment.network import Network
from cdbow.sentiment.ngrams import Ngrams
from cdbow.sentiment.steps import read_steps
from cdbow.sentiment.weights import Weights

WEAKER_SIDE = 0.4  # how much of the praise in a complaint counts, or of the blame in praise

# Chosen on the dev sets, for their mean F1. More of the lexicon helps on SMS, and hurts on long tweets and complaints.
_LEXICON_SHARE = 0.35  # of a word's amount that the lexicon alone decides, where there is no context
_FULL_CONTEXT = 60  # steps, by which that share has fallen to 0
_NGRAM_SHARE = 0.15  # twice as much did worse on all three
_GAIN = 1.15
_DECISIVENESS = 30  # how soon the side that leads counts in full; mixed messages are seldom neutral

_CRUMB = 0.25  # of the largest amount on its side
_LEAST_SIDE = 0.02  # a side that adds less is left out


def amounts_in_context(messages: Sequence[Weighed], weights: Weights) -> Iterator[list[float]]:
    """For each message, what each word adds, before `tanh` bounds the sum."""
    read = read_steps(messages, weights)
    added = Network.default().amounts([steps for steps, _ in read])
    ngrams = Ngrams.default()
    for message, (steps, own), by_step in zip(messages, read, added, strict=True):
        amounts, share = [0.0] * len(message.words), lexicon_share(len(steps))
        for step, amount, by_ngrams in zip(steps, by_step, ngrams.amounts(steps), strict=True):
            if step.place >= 0 and step.place not in own:
                # The lexicon cannot tell whether `joy` is a name, so it is left to the network.
                by_lexicon = 0.0 if step.word in MOSTLY_NAMES else step.amount
                amounts[step.place] += amount + share * (by_lexicon - amount) + _NGRAM_SHARE * by_ngrams
        amounts = _balanced(amounts)
        for place, amount in own.items():
            amounts[place] = amount
        yield amounts


def lexicon_share(steps: int, most: float = _LEXICON_SHARE) -> float:
    return most * max(1 - steps / _FULL_CONTEXT, 0)


def _balanced(amounts: Sequence[float]) -> list[float]:
    """The side that is further past its threshold counts in full, and the other by `WEAKER_SIDE`."""
    blame = [-_GAIN * amount if amount < 0 else 0.0 for amount in amounts]
    praise = [_GAIN * amount if amount > 0 else 0.0 for amount in amounts]
    lead = (1 + WEAKER_SIDE) * (sum(praise) - sum(blame)) - (POSITIVE_FROM + NEGATIVE_UP_TO)
    tilt = (1 - WEAKER_SIDE) * (math.tanh(_DECISIVENESS * lead / 2) + 1) / 2
    sides = zip(_gathered(praise, WEAKER_SIDE + tilt), _gathered(blame, 1 - tilt), strict=True)
    return [positive - negative for positive, negative in sides]


def _gathered(side: Sequence[float], factor: float) -> list[float]:
    """The network gives every word a little. Those crumbs go to the side's larger amounts, to keep `terms` short."""
    total = factor * sum(side)
    if total < _LEAST_SIDE:
        return [0.0] * len(side)
    least = _CRUMB * max(side)
    scale = total / sum(size for size in side if size >= least)
    return [size * scale if size >= least else 0.0 for size in side]
