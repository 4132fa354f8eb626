"""`method="cdbow"`: the formula of Jadhav et al., "Context Dependent Bag of Words Generation".

Where the paper is silent or cannot be meant literally, we read it so: a rank counts as 1/rank; the threshold is G times
the number of other bags, not the size of this one; a known word keeps a small bag; pruning never empties a bag. Only
bags within a window count as context, so that time is linear. With no corpus, two words are together when the default
language model has them as a bigram, in either order.
"""

import functools
from collections.abc import Sequence

import numpy as np

from cdbow.candidates import sound, spelling
from cdbow.candidates.bags import Bag, prune
from cdbow.candidates.pool import Lookup
from cdbow.candidates.vocabulary import Source
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.lm.keys import END_KEY
from cdbow.model.dictionaries import Use
from cdbow.scoring.resources import Resources
from cdbow.scoring.word_features import describe

# The paper's p, q and s; G; m and n.
RANK_WEIGHTS = {"ranks similarity": 0.4285, "ranks occurrences": 0.2857, "ranks sound": 0.2857}
THRESHOLD = 0.4
RANK_SHARE, CONTEXT_SHARE = 0.81, 0.19
_BAG_SIZE, _KNOWN_BAG_SIZE = 100, 10
_DEFAULT_WORDS = 20_000  # the commonest words stand in for a corpus's dictionary
_WINDOW = 20
_PRUNED = 1e-3  # a pruned reading goes to the end of its bag


class PaperBags:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources

    def __call__(self, lookups: list[Lookup]) -> list[Bag | None]:
        """A reading's `prior` is the log of its rank score."""
        resources, sources = self._resources, self._resources.sources
        found = [sources.look_up(lookup) for lookup in lookups]
        for candidates in found:
            typed, readings = candidates.lookup.typed, candidates.sources
            # With a corpus, its words are the whole dictionary.
            if (
                candidates.lookup.search
                and len(typed) > 1
                and (candidates.lookup.use_corpus or resources.topic is None)
            ):
                size = _KNOWN_BAG_SIZE if self._knows(typed) else _BAG_SIZE
                for word in spelling.most_similar(spelling.unstretch(typed), *self._dictionary, size):
                    readings[word] = readings.get(word, 0) | Source.SPELLING
            sources.guard(candidates)
        sounds = sound.pronounce([lookup.typed for lookup in lookups], resources.lexicon)
        bags, words, rows, features = describe(found, sounds, resources)
        scores = sum(weight * features[name] for name, weight in RANK_WEIGHTS.items())
        # A slang word's full form tops every ranking: it is no guess.
        full_form = features["dictionary always"] + features["source acronym"] > 0
        rows["prior"] = np.log(np.where(full_form, np.maximum(scores, 1), scores))
        kept = np.ones(len(words), bool)
        for (lookup, _, listed, _), start, size in zip(found, bags.starts, bags.sizes, strict=True):
            sure = any(entry.use >= Use.OFTEN for entry in listed.values())
            if " " in lookup.typed or (lookup.standard and not lookup.search and not sure):
                kept[start + 1 : start + size] = False
        return prune(bags, words, rows, features.names, features.values, kept)

    def _knows(self, word: str) -> bool:
        topic = self._resources.topic
        return word in (topic.counts if topic else self._resources.lexicon.ids)

    @functools.cached_property
    def _dictionary(self) -> tuple[Sequence[str], np.ndarray]:
        topic = self._resources.topic
        words = (
            [word for word in topic.counts if word.isascii()]
            if topic
            else self._resources.lexicon.words[:_DEFAULT_WORDS]
        )
        return words, np.array([len(word) for word in words])


def score(resources: Resources, lattice: Lattice) -> Scores:
    batch, slots = lattice.batch, lattice.slots
    positions, starts, sizes = lattice.positions.tolist(), slots.starts.tolist(), slots.sizes.tolist()
    bags = {
        at: lattice.rows["first"][start : start + size]
        for at, start, size in zip(positions, starts, sizes, strict=True)
    }
    keys = np.where(batch.records["first"] == END_KEY, np.uint64(END_KEY), lattice.first[batch.places])
    counts, others = np.zeros((2, len(lattice.rows)))
    for position, start, size in zip(positions, starts, sizes, strict=True):
        message = batch.owners[position]
        near = range(
            max(position - _WINDOW, batch.starts[message]), min(position + _WINDOW + 1, batch.starts[message + 1])
        )
        around = [bags.get(at, keys[at : at + 1]) for at in near if at != position and keys[at] != END_KEY]
        if around:
            together = _together(resources, bags[position][:, None], np.concatenate(around)[None, :])
            edges = np.cumsum([0] + [len(bag) for bag in around[:-1]])
            counts[start : start + size] = np.logical_or.reduceat(together, edges, axis=1).sum(1)
            others[start : start + size] = len(around)
    final = RANK_SHARE * np.exp(lattice.rows["prior"]) + CONTEXT_SHARE * counts
    final *= np.where(counts > THRESHOLD * others, 1, _PRUNED)
    return Scores(lattice, slots.log_softmax(np.log(final)), counts / np.maximum(others, 1))


def _together(resources: Resources, keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    if resources.topic is not None:
        return resources.topic.together(keys, others) > 0
    pairs = np.stack(np.broadcast_arrays(keys, others), axis=-1)
    forwards, backwards = (resources.default_lm.lookup_orders(p.reshape(-1, 2))[1] for p in (pairs, pairs[..., ::-1]))
    return (np.maximum(forwards, backwards) > 1).reshape(pairs.shape[:2])
