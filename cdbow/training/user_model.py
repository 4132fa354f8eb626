"""Fit a model to a user's own pairs, on top of the default.

Its rewrites, edit rules and clean text join the default's. Then two kinds of log odds are fitted to what the ranker
still gets wrong: one for every change, on held-out pairs, and one for each rewrite.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cdbow.candidates.topic import Topic
from cdbow.errors import InputError
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.ranking.error_model import CHANNELS, ErrorModel, fit_rules
from cdbow.ranking.forms import Forms
from cdbow.ranking.knowledge import Knowledge, Lessons
from cdbow.ranking.methods import Method
from cdbow.training.pairs import Message, clean_side, folded, misspellings
from cdbow.training.ranker import Course, Labelled, label

_ROUNDS = 4
STEPS = 3 + _ROUNDS
_FIRST_NUDGE = 3.0  # enough to get a taught reading into its bag
_MAX_STEP = 4.0
# The precision of each Gaussian prior at zero. One pair may outweigh the default on its own word, but not on all words.
_NUDGE_PRIOR, _BOLDNESS_PRIOR = 0.02, 10.0


def fit_user_model(messages: Sequence[Message], style: str, advance: Callable[[], object] = lambda: None) -> Lessons:
    """Calls `advance` after each of `STEPS` steps."""
    if not any(meant for message in messages for _, meant in folded(message)):
        raise InputError("there are no pairs of words to learn from")
    lessons = _count(messages)
    advance()

    slope, curvature = 0.0, _BOLDNESS_PRIOR
    for half in (0, 1):
        for labelled, probabilities in _score(_count(messages[1 - half :: 2]), messages[half::2], style):
            slots = labelled.sheet.slots
            kept = probabilities[slots.starts] * slots.sum(labelled.targets)
            slope += float((kept - labelled.targets[slots.starts]).sum())
            curvature += float((kept * (1 - kept)).sum())
        advance()
    nudges = defaultdict(float, lessons.nudges)
    lessons = dataclasses.replace(lessons, nudges=nudges, boldness=min(max(slope / curvature, -2), 2))

    for _ in range(_ROUNDS):
        for pair, (slope, curvature) in _residuals(lessons, messages, style).items():
            if abs(slope) > 0.1:  # the rest are right already, and need no entry
                nudges[pair] += min(max(slope / (curvature + _NUDGE_PRIOR), -_MAX_STEP), _MAX_STEP)
        advance()
    return dataclasses.replace(lessons, nudges=dict(sorted(nudges.items())))


def _count(messages: Sequence[Message]) -> Lessons:
    words = [folded(message) for message in messages]
    rewrites, dictionaries = Rewrites.fit(words), Dictionaries.default()
    errors = ErrorModel({CHANNELS[0]: fit_rules(sorted(set(misspellings(words))))})
    nudges = {
        (typed, meant): _FIRST_NUDGE * count / (count + rewrites.kept.get(typed, 0))
        for typed, readings in rewrites.changed.items()
        for meant, count in readings.items()
    }
    # An entry, even of zero, takes an abbreviation out of the dictionaries' hands.
    nudges |= {
        (word, word): 0.0 for word in rewrites.kept if word in dictionaries.acronyms or word in dictionaries.senses
    }
    return Lessons(rewrites, errors, topic=Topic.build(map(clean_side, messages), Lexicon.default()), nudges=nudges)


def _score(lessons: Lessons, messages: Sequence[Message], style: str) -> Iterator[tuple[Labelled, np.ndarray]]:
    knowledge = Knowledge.assemble(style, model=lessons)
    method = Method.named("ranker", knowledge)
    for labelled in label(Course(lessons, messages), Forms(knowledge, method.make_bags)):
        yield labelled, np.exp(method.score(labelled.sheet).weights)


def _residuals(lessons: Lessons, messages: Sequence[Message], style: str) -> dict[tuple[str, str], list[float]]:
    """The slope and curvature of the log likelihood in each rewrite's nudge."""
    totals: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for labelled, probabilities in _score(lessons, messages, style):
        sheet, targets = labelled.sheet, labelled.targets
        probabilities *= sheet.slots.sum(targets)[sheet.slots.owners]
        pairs = ((bag.words[0], word) for bag in sheet.bags for word in bag.words)
        for pair, target, probability in zip(pairs, targets.tolist(), probabilities.tolist(), strict=True):
            if pair[0] != pair[1]:
                totals[pair][0] += target - probability
                totals[pair][1] += probability * (1 - probability)
    return totals
