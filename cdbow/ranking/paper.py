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
from cdbow.candidates.pool import Request
from cdbow.candidates.vocabulary import Source
from cdbow.lm.lattice import END_KEY
from cdbow.model.dictionaries import Use
from cdbow.ranking.bags import Bag, pack
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN, describe

# The paper's p, q and s; G; m and n.
RANK_WEIGHTS = {"ranks similarity": 0.4285, "ranks occurrences": 0.2857, "ranks sound": 0.2857}
THRESHOLD = 0.4
RANK_SHARE, CONTEXT_SHARE = 0.81, 0.19
_BAG_SIZE, _KNOWN_BAG_SIZE = 100, 10
_DEFAULT_WORDS = 20_000  # the commonest words stand in for a corpus's dictionary
_WINDOW = 20
_PRUNED = 1e-3  # a pruned reading goes to the end of its bag


class PaperBags:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge

    def make(self, requests: Sequence[Request]) -> list[Bag | None]:
        """A bag's `prior` is the log of its rank score."""
        knowledge, sources = self._knowledge, self._knowledge.sources
        offers = [sources.look_up(request) for request in requests]
        for request, found, _, _ in offers:
            if request.search:
                size = _KNOWN_BAG_SIZE if self._knows(request.typed) else _BAG_SIZE
                for word in spelling.most_similar(spelling.unstretch(request.typed), *self._dictionary, size):
                    found[word] = found.get(word, 0) | Source.SPELLING
        for offer in offers:
            sources.guard(offer)
        described = describe(offers, sound.pronounce([r.typed for r in requests], knowledge.lexicon), knowledge)
        features, bags = described.features, described.bags
        scores = sum(weight * features[:, COLUMN[name]] for name, weight in RANK_WEIGHTS.items())
        # A slang word's full form tops every ranking: it is no guess.
        scores = np.where(features[:, COLUMN["dictionary always"]] > 0, np.maximum(scores, 1), scores)
        kept = np.ones(len(scores), bool)
        for offer, start, size in zip(offers, bags.starts, bags.sizes, strict=True):
            typed, sure = offer.request.typed, [entry.use >= Use.OFTEN for entry in offer.listed.values()]
            if " " in typed or (offer.request.standard and not offer.request.search and not any(sure)):
                kept[start + 1 : start + size] = False
        made = pack(described, np.log(scores), np.zeros(len(scores)), kept)
        for bag, request in zip(made, requests, strict=True):
            if bag is not None:
                bag.doubt = float(not request.standard and not self._knows(request.typed))
        return made

    def _knows(self, word: str) -> bool:
        topic = self._knowledge.topic
        return word in (topic.counts if topic else self._knowledge.lexicon.ids)

    @functools.cached_property
    def _dictionary(self) -> tuple[Sequence[str], np.ndarray]:
        topic = self._knowledge.topic
        words = (
            [word for word in topic.counts if word.isascii()]
            if topic
            else self._knowledge.lexicon.words[:_DEFAULT_WORDS]
        )
        return words, np.array([len(word) for word in words])


def score(sheet: Sheet) -> Scores:
    slots = sheet.slots
    places = sheet.places[sheet.positions].tolist()
    bags = {
        place: sheet.rows["first"][start : start + size]
        for place, start, size in zip(places, slots.starts, slots.sizes, strict=True)
    }
    counts, others = np.zeros((2, len(sheet.rows)))
    for place, start, size in zip(places, slots.starts, slots.sizes, strict=True):
        near = range(max(place - _WINDOW, 0), min(place + _WINDOW + 1, len(sheet.first)))
        around = [
            bags.get(other, sheet.first[other : other + 1])
            for other in near
            if other != place
            and sheet.place_owners[other] == sheet.place_owners[place]
            and sheet.first[other] != END_KEY
        ]
        if around:
            together = _together(sheet.knowledge, bags[place][:, None], np.concatenate(around)[None, :])
            starts = np.cumsum([0] + [len(bag) for bag in around[:-1]])
            counts[start : start + size] = np.logical_or.reduceat(together, starts, axis=1).sum(1)
            others[start : start + size] = len(around)
    final = RANK_SHARE * np.exp(sheet.rows["prior"]) + CONTEXT_SHARE * counts
    final *= np.where(counts > THRESHOLD * others, 1, _PRUNED)
    return Scores(sheet, slots.log_softmax(np.log(final)), counts / np.maximum(others, 1))


def _together(knowledge: Knowledge, keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    if knowledge.topic is not None:
        return knowledge.topic.together(keys, others) > 0
    pairs = np.stack(np.broadcast_arrays(keys, others), axis=-1)
    forwards, backwards = (knowledge.default_lm.lookup_orders(p.reshape(-1, 2))[1] for p in (pairs, pairs[..., ::-1]))
    return (np.maximum(forwards, backwards) > 1).reshape(pairs.shape[:2])
