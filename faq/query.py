"""A message as the matcher sees it: a row of slots, each with its readings, one word a reading."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, pairwise

import numpy as np

from .words import Vocabulary

Bag = Mapping[str, float]  # the probability of each reading of a token; a reading may be several words

MAX_WORDS = 200  # seven text messages; it bounds the cost of an alignment
_LEAST_PROBABILITY = 1e-3  # less likely readings cost time and change nothing
_JOINED = 0.8  # of the weight of the words apart, which is how they were typed
_SHORTEST_JOIN = 5  # `a` and `m` are not `am`


class Query:
    def __init__(self, bags: Iterable[Bag], vocabulary: Vocabulary) -> None:
        slots = list(islice(_slots(bags, vocabulary), MAX_WORDS))
        _add_joins([slot for _, slot in slots], vocabulary)
        self.tokens = [token for token, _ in slots]  # the bag that each slot came from
        self.words = vocabulary.describe([word for _, slot in slots for word in slot])
        self.edges = np.cumsum([0, *(len(slot) for _, slot in slots)])
        # A reading's share of its slot; and the trust in it, which is 1 for the likeliest and falls slowly.
        self.shares = np.array([p / sum(slot.values()) for _, slot in slots for p in slot.values()], np.float32)
        self.trust = np.sqrt([p / max(slot.values()) for _, slot in slots for p in slot.values()], dtype=np.float32)
        self.weights = np.add.reduceat(self.shares * self.words.weights, self.edges[:-1])
        self.content = np.add.reduceat(self.shares * self.words.content, self.edges[:-1])


def _slots(bags: Iterable[Bag], vocabulary: Vocabulary) -> Iterator[tuple[int, dict[str, float]]]:
    """A bag gets a slot for each word of its best reading, and its other readings are spread over those."""
    for token, bag in enumerate(bags):
        readings = [
            (words, p) for text, p in bag.items() if p >= _LEAST_PROBABILITY and (words := vocabulary.split(text))
        ]
        size = len(max(readings, key=lambda reading: reading[1])[0]) if readings else 0
        for place in range(size):
            slot: dict[str, float] = defaultdict(float)
            for words, probability in readings:
                start, end = place * len(words) // size, (place + 1) * len(words) // size
                share = words[start : max(end, start + 1)]
                for word in share:
                    # The root flattens the bag: the normalizer did not know which entry it is compared with.
                    slot[word] += probability**0.5 / len(share)
            yield token, slot


def _add_joins(slots: list[dict[str, float]], vocabulary: Vocabulary) -> None:
    """`pass word` may be read as `password`, if the FAQ has that."""
    bests = [max(slot, key=slot.__getitem__) for slot in slots]
    for at, pair in enumerate(pairwise(bests)):
        if len(joined := "".join(pair)) >= _SHORTEST_JOIN and joined in vocabulary:
            for slot, word in zip(slots[at : at + 2], pair, strict=True):
                slot[joined] = max(slot.get(joined, 0), _JOINED * slot[word])
