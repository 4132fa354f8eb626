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
from cdbow.scoring.error_model import CHANNELS, ErrorModel, fit_rules
from cdbow.scoring.methods import Method
from cdbow.scoring.pair_counts import PairCounts
from cdbow.scoring.resources import Resources
from cdbow.scoring.steps import Steps
from cdbow.training.pairs import Message, clean_side, folded, misspellings
from cdbow.training.targets import LabelledLattice, labelled_lattices

_ROUNDS = 4
STEPS = 3 + _ROUNDS
_FIRST_BIAS = 3.0  # enough to get a taught reading into its bag
_MAX_STEP = 4.0
# The precision of each Gaussian prior at zero. One pair may outweigh the default on its own word, but not on all words.
_PAIR_PRIOR, _CHANGE_PRIOR = 0.02, 10.0


def fit_user_model(messages: Sequence[Message], style: str, advance: Callable[[], object] = lambda: None) -> PairCounts:
    """Calls `advance` after each of `STEPS` steps."""
    if not any(meant for message in messages for _, meant in folded(message)):
        raise InputError("there are no pairs of words to learn from")
    counts = _count(messages)
    advance()

    slope, curvature = 0.0, _CHANGE_PRIOR
    for half in (0, 1):
        for labelled, probabilities in _score(_count(messages[1 - half :: 2]), messages[half::2], style):
            slots = labelled.lattice.slots
            kept = probabilities[slots.starts] * slots.sum(labelled.targets)
            slope += float((kept - labelled.targets[slots.starts]).sum())
            curvature += float((kept * (1 - kept)).sum())
        advance()
    pair_bias = defaultdict(float, counts.pair_bias)
    counts = dataclasses.replace(counts, pair_bias=pair_bias, change_bias=min(max(slope / curvature, -2), 2))

    for _ in range(_ROUNDS):
        for pair, (slope, curvature) in _residuals(counts, messages, style).items():
            if abs(slope) > 0.1:  # the rest are right already, and need no entry
                pair_bias[pair] += min(max(slope / (curvature + _PAIR_PRIOR), -_MAX_STEP), _MAX_STEP)
        advance()
    return dataclasses.replace(counts, pair_bias=dict(sorted(pair_bias.items())))


def _count(messages: Sequence[Message]) -> PairCounts:
    words = [folded(message) for message in messages]
    rewrites, dictionaries = Rewrites.fit(words), Dictionaries.default()
    errors = ErrorModel({CHANNELS[0]: fit_rules(sorted(set(misspellings(words))))})
    pair_bias = {
        (typed, meant): _FIRST_BIAS * count / (count + rewrites.kept.get(typed, 0))
        for typed, readings in rewrites.changed.items()
        for meant, count in readings.items()
    }
    # An entry, even of zero, takes an abbreviation out of the dictionaries' hands.
    pair_bias |= {
        (word, word): 0.0 for word in rewrites.kept if word in dictionaries.acronyms or word in dictionaries.senses
    }
    return PairCounts(
        rewrites, errors, topic=Topic.build(map(clean_side, messages), Lexicon.default()), pair_bias=pair_bias
    )


def _score(counts: PairCounts, messages: Sequence[Message], style: str) -> Iterator[tuple[LabelledLattice, np.ndarray]]:
    resources = Resources.assemble(style, model=counts)
    steps = Steps(resources, Method.named("ranker", resources))
    for labelled in labelled_lattices(steps, messages):
        yield labelled, np.exp(steps.scores(labelled.lattice).weights)


def _residuals(counts: PairCounts, messages: Sequence[Message], style: str) -> dict[tuple[str, str], list[float]]:
    """The slope and curvature of the log likelihood in each rewrite's bias."""
    totals: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for labelled, probabilities in _score(counts, messages, style):
        lattice, targets = labelled.lattice, labelled.targets
        probabilities *= lattice.slots.sum(targets)[lattice.slots.owners]
        pairs = ((bag.words[0], word) for bag in lattice.bags for word in bag.words)
        for pair, target, probability in zip(pairs, targets.tolist(), probabilities.tolist(), strict=True):
            if pair[0] != pair[1]:
                totals[pair][0] += target - probability
                totals[pair][1] += probability * (1 - probability)
    return totals
