"""Run the training sets through the normalizer's own steps, and keep what each network would read."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.candidates.bags import Bag, features_of, prune
from cdbow.candidates.pool import Lookup
from cdbow.candidates.words import Words
from cdbow.lattice.batch import Batch
from cdbow.lattice.slots import Lattice
from cdbow.scoring.detector import Detector, surprises
from cdbow.scoring.features import Features
from cdbow.scoring.first_pass import FirstPass, bag_maker
from cdbow.scoring.methods import Method
from cdbow.scoring.resources import Resources, Weights
from cdbow.scoring.steps import Steps
from cdbow.scoring.word_features import describe
from cdbow.text import TokenList
from cdbow.text.protected import fold
from cdbow.training.targets import labelled_lattices
from scripts.build.training_sets import TrainingSet

# From a lattice to the features that its bags do not hold, and maybe the context model's hidden layer.
Describe = Callable[[Lattice], tuple[Features, np.ndarray | None]]
_DETECTOR_BATCH = 100
_WORD_MESSAGES = 60_000  # of each set; more would only repeat the same words


class Tokens(NamedTuple):
    """One batch for the detector."""

    vectors: np.ndarray
    surprises: np.ndarray
    owners: np.ndarray
    wrong: np.ndarray  # 1 or 0, and -1 where it is not known
    real: bool


class Examples(NamedTuple):
    """Slots end to end. A slot's `targets` sum to its weight."""

    names: tuple[str, ...]
    features: np.ndarray
    targets: np.ndarray
    sizes: np.ndarray
    sets: np.ndarray  # by slot, the number of its training set
    hidden: np.ndarray | None = None  # by slot, the context model's last layer

    @classmethod
    def join(cls, parts: Sequence["Examples"]) -> "Examples":
        features, targets, sizes, sets = map(np.concatenate, zip(*(part[1:5] for part in parts), strict=True))
        hidden = [part.hidden for part in parts if part.hidden is not None]
        return cls(parts[0].names, features, targets, sizes, sets, np.concatenate(hidden) if hidden else None)

    def weighted(self, by_slot: np.ndarray) -> "Examples":
        return self._replace(targets=self.targets * by_slot.astype(np.float32).repeat(self.sizes))

    def without(self, *groups: str) -> "Examples":
        kept = [at for at, name in enumerate(self.names) if name.split()[0] not in groups]
        return self._replace(names=tuple(self.names[at] for at in kept), features=self.features.take(kept, 1))


def detector_examples(sets: Sequence[TrainingSet], style: str) -> Iterator[Tokens]:
    resources = Resources(style, sets[0].counts, {})
    words = Words(resources.sources, resources.vectors)
    for _, messages, real in sets:
        for start in range(0, len(messages), _DETECTOR_BATCH):
            part = list(filter(None, messages[start : start + _DETECTOR_BATCH]))
            batch = Batch.of([TokenList([typed for typed, _ in message]) for message in part], words)
            pairs = [pair for message in part for pair in message]
            wrong = np.array([meant.rstrip("'") != fold(typed).rstrip("'") if meant else -1 for typed, meant in pairs])
            wrong[:-1][[meant == "" for _, meant in pairs[1:]]] = -1  # a phrase gets its bag without the detector
            yield Tokens(
                batch.records["vector"].copy(),
                surprises(batch, resources),
                batch.owners,
                np.where(batch.is_word, wrong, -1),
                real,
            )


def word_examples(sets: Sequence[TrainingSet], style: str, weights: Weights) -> Examples:
    """Each distinct bag whole, with how often each of its readings was right."""
    parts = []
    for number, (counts, messages, _) in enumerate(sets):
        resources, totals = Resources(style, counts, weights), dict[Bag, np.ndarray]()
        steps = _steps(resources, lambda lookups, resources=resources: _whole_bags(lookups, resources))  # type: ignore[misc]
        for lattice, targets, _ in labelled_lattices(steps, messages[:_WORD_MESSAGES]):
            for bag, start in zip(lattice.bags, lattice.slots.starts.tolist(), strict=True):
                totals[bag] = totals.get(bag, 0) + targets[start : start + len(bag.words)]
        # A common word would otherwise drown the rare ones, and its context will correct it anyway.
        if counted := {bag: total * total.sum() ** -0.4 for bag, total in totals.items() if total.any()}:
            names, sizes = next(iter(counted)).feature_names, np.array([len(bag.words) for bag in counted])
            features = features_of(list(counted)).astype(np.float16)
            targets = np.concatenate(list(counted.values()))
            parts.append(Examples(names, features, targets, sizes, np.full(len(sizes), number)))
    return Examples.join(parts)


def slot_examples(
    sets: Sequence[TrainingSet], style: str, weights: Weights, describer: Callable[[Resources], Describe]
) -> Examples:
    """Each slot whose answer is known, in its message."""
    parts = []
    for number, (counts, messages, _) in enumerate(sets):
        resources = Resources(style, counts, weights)
        in_message = describer(resources)
        for lattice, targets, _ in labelled_lattices(_steps(resources, FirstPass(resources)), messages):
            known = lattice.slots.sum(targets).nonzero()[0]
            (slots, rows), (features, hidden) = lattice.slots.select(known), in_message(lattice)
            features = Features.join(Features.of_bags(lattice), features)
            values, numbers = features.values[rows].astype(np.float16), np.full(len(known), number)
            hidden = None if hidden is None else hidden[known].astype(np.float16)
            parts.append(Examples(features.names, values, targets[rows], slots.sizes, numbers, hidden))
    return Examples.join(parts)


def _steps(resources: Resources, fill: Callable[[list[Lookup]], list[Bag | None]]) -> Steps:
    """As far as the bags: there is no scorer yet."""
    return Steps(
        resources,
        Method(Detector(resources), bag_maker(resources, fill), NotImplemented),
    )


def _whole_bags(lookups: list[Lookup], resources: Resources) -> list[Bag | None]:
    bags, words, rows, features = describe(*resources.sources.gather(lookups), resources)
    return prune(bags, words, rows, features.names, features.values, np.ones(len(words), bool))
