"""What the network reads: a step for each word, with what the lexicon knows of it.

`Priya was SO rude :(` is read as NAME, was, so, rude, RATED. The encoder's vocabulary has no emoji, so a face reaches
the network by its weight alone. A user's own word does too, which keeps the network from holding another view of it.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cdbow.sentiment.identities import UNGENDERED, Identities
from cdbow.sentiment.lexicon import Weighed
from cdbow.sentiment.weights import MAX_WEIGHT, Weights
from cdbow.sentiment.words import Word, is_stretched

# Stand-ins are in the encoder's vocabulary, and stand for nothing else.
NAME, RATED, LINK, NUMBER = "alex", "☆", "http", "1000"
FEATURES = ("weight", "weight in its setting", "strength", "symbol", "capitals", "stretched", "hashtag")

_NO_FEATURES = (0.0,) * len(FEATURES)
_LINK = re.compile(r"https?:|www\.|.+@.+\.")
_NUMBER = re.compile(r"(?:\D*\d){3}")  # with three digits it is an amount or a reference, not a rating
_FIRST_PICTURE = "\u2190"  # arrows, shapes and emoji lie above
_LONGEST_MARK = 2  # `!!!!` says no more than `!!`


class Step(NamedTuple):
    word: str
    place: int  # of the message's word that gets its amount; -1 if none may
    features: tuple[float, ...]
    amount: float  # what the lexicon would add here


class Steps(NamedTuple):
    """A message, as the network reads it."""

    steps: list[Step]
    own: dict[int, float]  # by place, what a user's words add; the network has no say in it


def read_steps(messages: Sequence[Weighed], weights: Weights) -> list[Steps]:
    identities = Identities((word.key for message in messages for word in message.words), weights.words)
    return [_steps(message, identities, weights) for message in messages]


def _steps(message: Weighed, identities: Identities, weights: Weights) -> Steps:
    own = _own_places(message, weights)
    hidden = frozenset(identities.among(message.meant.text, message.words)) - own
    steps, amounts = [], message.amounts(without=hidden)
    has_lower_case = not message.meant.text.isupper()
    for place, word in enumerate(message.words):
        if place in hidden:
            if place - 1 not in hidden:  # `Mary Ann` is as long as `John`
                steps.append(Step(NAME, -1, _NO_FEATURES, 0.0))
            continue
        weight, typed = weights.words.get(word.key, 0.0) / MAX_WEIGHT, word.typed(message.meant.text)
        in_setting = message.rated[place].weight / MAX_WEIGHT if place in message.rated else 0.0
        features = (
            weight,
            max(-1.0, min(in_setting, 1.0)),
            abs(weight),
            word.is_symbol,
            has_lower_case and len(typed) > 1 and typed.isupper(),
            len(typed) > 2 and is_stretched(typed),
            typed[:1] == "#",
        )
        parts = [RATED] if place in own else _parts(word, weight)
        for part in parts:
            counts = part == RATED or place in message.rated or not (word.is_symbol or part in (LINK, NUMBER))
            steps.append(Step(part, place if counts else -1, features, amounts[place] / len(parts)))
    return Steps(steps, {place: amounts[place] for place in own})


def _own_places(message: Weighed, weights: Weights) -> frozenset[int]:
    if not weights.own:
        return frozenset()
    readings = [*enumerate(word.key for word in message.words), *((at, r.reading) for at, r in message.rated.items())]
    return frozenset(place for place, reading in readings if reading in weights.own)


def _parts(word: Word, weight: float) -> list[str]:
    """Several for a phrase."""
    key = word.standard or word.key
    if key.isalpha():
        return [UNGENDERED.get(key, key)]
    if _LINK.match(key):
        return [LINK]
    if _NUMBER.match(key):
        return [NUMBER]
    if word.is_symbol and (weight or key[:1] >= _FIRST_PICTURE):
        return [RATED]
    if word.is_symbol and not key.strip(key[:1]):
        return [key[:_LONGEST_MARK]]
    return [UNGENDERED.get(part, part) for part in key.split()]
