"""Fit the ranker's three networks in turn, each on the bags and guesses of those before it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.candidates.pool import Request
from cdbow.model.rewrites import phrases
from cdbow.ranking.bags import Bag, BagMaker, pack
from cdbow.ranking.context_features import FIT_NAMES, SLOT_NAMES
from cdbow.ranking.forms import Forms
from cdbow.ranking.knowledge import Knowledge, Lessons
from cdbow.ranking.network import Network
from cdbow.ranking.ranker import LIST_NAMES, correct_iteratively, describe_lists, unsure_slots
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN, NAMES, describe
from cdbow.training.fitting import Examples, Recipe, fit_network
from cdbow.training.pairs import Message

RANK_NAMES = (*FIT_NAMES, *NAMES, *SLOT_NAMES)
_BATCH = 250
_STEADY = ("language", "corpus", "case", "list")


class Course(NamedTuple):
    """Messages to learn from, and lessons that were counted without them: the ranker must not find the answer there."""

    lessons: Lessons
    messages: Sequence[Message]
    weight: float = 1.0
    real: bool = True


class Labelled(NamedTuple):
    sheet: Sheet
    targets: np.ndarray
    real: bool
    messages: Sequence[Message]

    def examples(self, features: np.ndarray, slots: np.ndarray) -> Examples:
        bags, rows = self.sheet.slots.select(slots[self.sheet.slots.sum(self.targets)[slots] > 0])
        features = features[rows]
        features[:, RANK_NAMES.index("message synthetic")] = not self.real
        return Examples(features, bags.sizes, self.targets[rows])


def fit_ranker(
    courses: Sequence[Course],
    style: str,
    recipes: Mapping[str, Recipe],
    without: Collection[str] = (),
    report: Callable[[str], None] = print,
) -> dict[str, np.ndarray]:
    """`without` names groups of features to leave out, to see what they add."""

    def fit(name: str, names: Sequence[str], parts: Sequence[Examples]) -> dict[str, np.ndarray]:
        examples = Examples.join(parts)
        report(f"{name}: {len(examples.sizes):,} bags, {len(examples.targets):,} readings")
        groups = [feature.split()[0] for feature in names]
        ignored, steady = ([at for at, group in enumerate(groups) if group in some] for some in (without, _STEADY))
        return fit_network(examples, name, recipes[name], ignored, steady)

    weights = fit("word", NAMES, [word_examples(course, style) for course in courses])
    labelled = [sheet for course in courses for sheet in labelled_sheets(course, style, weights)]
    ranked = [rank_examples(sheet) for sheet in labelled]
    weights |= fit("rank", RANK_NAMES, ranked)
    # The re-ranker must see the ranker's real mistakes, so each half is ranked by a network fitted on the other.
    others = [Network(fit("rank", RANK_NAMES, ranked[1 - half :: 2] or ranked), "rank") for half in (0, 1)]
    reranked = [rerank_examples(sheet, others[at % 2]) for at, sheet in enumerate(labelled)]
    return weights | fit("rerank", (*RANK_NAMES, *LIST_NAMES), reranked)


def word_examples(course: Course, style: str) -> Examples:
    """Each distinct bag whole, with how often each of its readings was right."""
    knowledge = Knowledge(style, course.lessons, {})
    totals: dict[Bag, np.ndarray] = {}
    for sheet, targets, *_ in label(course, Forms(knowledge, lambda requests: _whole_bags(requests, knowledge))):
        for bag, start in zip(sheet.bags, sheet.slots.starts.tolist(), strict=True):
            totals[bag] = totals.get(bag, 0) + targets[start : start + len(bag.words)]
    # A common word would otherwise drown the rare ones, and its context will correct it anyway.
    counted = {bag: total * (total.sum() / course.weight) ** -0.3 for bag, total in totals.items() if total.any()}
    features = np.frombuffer(b"".join(bag.rows for bag in counted), sheet.rows.dtype)["features"]
    sizes, targets = np.array([len(bag.words) for bag in counted]), np.concatenate(list(counted.values()))
    features = features.copy()
    features[:, COLUMN["word synthetic"]] = not course.real
    return Examples(features, sizes, targets)


def labelled_sheets(course: Course, style: str, weights: Mapping[str, np.ndarray]) -> Iterator[Labelled]:
    knowledge = Knowledge(style, course.lessons, weights)
    return label(course, Forms(knowledge, BagMaker(knowledge).make))


def rank_examples(labelled: Labelled) -> Examples:
    return labelled.examples(correct_iteratively(labelled.sheet, None, (0, 0))[0], np.arange(len(labelled.sheet.bags)))


def rerank_examples(labelled: Labelled, network: Network) -> Examples:
    sheet = labelled.sheet
    features, _, logprobs = correct_iteratively(sheet, network, (float(not labelled.real),) * 2)
    features = np.concatenate([features, describe_lists(sheet, logprobs)], axis=1)
    return labelled.examples(features, unsure_slots(sheet, logprobs))


def right_rows(sheet: Sheet, messages: Sequence[Message]) -> np.ndarray:
    """1 for the right row of each slot whose answer is known. Where the bag lacks it, the best is to change nothing."""
    answers = {
        (start + position, typed.count(" ") + 1): meant
        for start, message in zip(sheet.starts, messages, strict=False)
        for position, typed, meant in phrases(message)
    }
    targets = np.zeros(len(sheet.rows))
    spans = zip(sheet.positions.tolist(), sheet.spans.tolist(), strict=True)
    for bag, start, (position, span) in zip(sheet.bags, sheet.slots.starts.tolist(), spans, strict=True):
        meant = answers.get((position, span), "" if span > 1 else None)
        if meant is not None:
            targets[start + (bag.words.index(meant) if meant in bag.words else 0)] = 1
    return targets


def label(course: Course, forms: Forms) -> Iterator[Labelled]:
    for start in range(0, len(course.messages), _BATCH):
        messages = course.messages[start : start + _BATCH]
        sheet = Sheet([[typed for typed, _ in message] for message in messages], None, forms)
        if sheet.bags:
            yield Labelled(sheet, right_rows(sheet, messages) * course.weight, course.real, messages)


def _whole_bags(requests: Sequence[Request], knowledge: Knowledge) -> list[Bag | None]:
    """Unpruned, with a rough guess at the prior, since there is no network yet."""
    described = describe(*knowledge.sources.gather(requests), knowledge)
    standard = described.features[:, COLUMN["frequency typed_standard"]]
    priors = np.log(np.where(standard > 0, 0.97, 0.3))
    return pack(described, priors, np.zeros(len(priors)), np.ones(len(priors), bool))
