"""Fill the bags of suspect words: gather their readings, rank them out of context, and keep the likely few."""

from collections.abc import Callable, Sequence

import numpy as np

from cdbow.candidates import triage
from cdbow.candidates.bags import Bag, prune
from cdbow.candidates.guard import NOT_NEGATIONS
from cdbow.candidates.pool import Lookup
from cdbow.candidates.vocabulary import Source
from cdbow.scoring.network import Network
from cdbow.scoring.resources import Resources
from cdbow.scoring.word_features import Described, describe

MakeBags = Callable[[Sequence[str]], list[Bag | None]]
# The most readings that a bag keeps, and the least log probability that context could still turn into a winner.
_SIZE, _MIN_PRIOR = 8, -6.0
_TOPIC_SIZE, _TOPIC_MIN_PRIOR = 20, -9.0
# Log odds. A broken word is worse than a missed one, so a change takes odds of 4 to 3. Two good words side by side may
# be right as they stand (hard work, may be), so joining them takes 2 to 1. With noise in it (2 nite) it seldom is.
_CHANGE_BIAS = {"message": {"word": -0.3, "good phrase": -0.7, "noisy phrase": 0.5}, "query": {}}
_SPELLED_OUT = int(Source.ACRONYM | Source.SENSE)


def bag_maker(resources: Resources, fill: Callable[[list[Lookup]], list[Bag | None]]) -> MakeBags:
    """From words as `triage.lookups` takes them to their bags."""

    def make(words: Sequence[str]) -> list[Bag | None]:
        lookups = triage.lookups(words, resources.sources)
        wanted = list(filter(None, lookups))
        bags = iter(fill(wanted) if wanted else ())
        return [lookup and next(bags) for lookup in lookups]

    return make


class FirstPass:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._network = Network(resources.weights, "word")
        self._pair_bias = {**NOT_NEGATIONS, **resources.counts.pair_bias}
        self._biased = {typed for typed, _ in self._pair_bias}

    def __call__(self, lookups: list[Lookup]) -> list[Bag | None]:
        found, sounds = self._resources.sources.gather(lookups)
        rivalled = [at for at, candidates in enumerate(found) if len(candidates.sources) > 1]
        if not rivalled:
            return [None] * len(lookups)
        described = describe([found[at] for at in rivalled], [sounds[at] for at in rivalled], self._resources)
        return list(map(dict(zip(rivalled, self._prune(described), strict=True)).get, range(len(lookups))))

    def _prune(self, described: Described) -> list[Bag | None]:
        bags, words, rows, features = described
        rows["prior"], rows["bias"] = bags.log_softmax(self._network(features)), self._biases(described)
        size, least = (_TOPIC_SIZE, _TOPIC_MIN_PRIOR) if self._resources.topic else (_SIZE, _MIN_PRIOR)
        scores = rows["prior"] + np.maximum(rows["bias"], 0)
        kept = (scores > least) & (bags.ranks(scores) <= size)
        # Only context can tell whether a listed reading is meant, however seldom it is.
        kept |= (features["dictionary use"] > 1) | (rows["sources"] & _SPELLED_OUT > 0)
        return prune(bags, words, rows, features.names, features.values, kept)

    def _biases(self, described: Described) -> np.ndarray:
        bags, words, resources = described.bags, described.words, self._resources
        biases, by_kind = np.zeros(len(words), np.float32), _CHANGE_BIAS[resources.style]
        for start, size in zip(bags.starts.tolist(), bags.sizes.tolist(), strict=True):
            typed = words[start]
            biases[start + 1 : start + size] = resources.counts.change_bias + by_kind.get(self._kind(typed), 0)
            if typed in self._biased:
                biases[start : start + size] += [
                    self._pair_bias.get((typed, w), 0) for w in words[start : start + size]
                ]
        return biases

    def _kind(self, typed: str) -> str:
        if " " not in typed:
            return "word"
        return "good phrase" if all(map(self._resources.sources.is_word, typed.split())) else "noisy phrase"
