"""A message as the matcher sees it: its words, each with the other readings that the normalizer had for it."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from .passages import Passage
from .words import Vocabulary, find_words, negated

Bags = Mapping[str, Mapping[str, float]]  # for a word, the probability of each word that may have been meant

_LEAST_TRUST = 0.15  # less likely readings cost time and change nothing
_SENTENCE = re.compile(r"[^.!?,\n]+[.!?,]*")
_ASKS = re.compile(
    r"\?|^\W*(?:(?:so|and|but|please) )?(?:how|what|when|where|why|who|which|can|could|do you|is|are|will)\b"
)
_JOINED = 0.9
_SHORTEST_JOIN = 5  # `a` and `m` are not `am`


class Query:
    def __init__(
        self, text: str, passage: Passage, bags: Bags, vocabulary: Vocabulary, question: "Query | None" = None
    ) -> None:
        self.question = question  # without the story before it
        self.words, self.vectors, self.meaning = passage.words, passage.vectors, passage.meaning.astype(np.float32)
        self.in_question = _in_question(text, len(self.words))
        # The trust in a reading is 1 for the likeliest and falls slowly: the normalizer did not know the entry.
        self.readings = [_trusted(word, bags[word]) if word in bags else {word: 1.0} for word in self.words]
        for at, pair in enumerate(pairwise(self.words)):  # `pass word` may be `password`, if the FAQ has that
            if len(joined := "".join(pair)) >= _SHORTEST_JOIN and joined in vocabulary.ids:
                self.readings[at][joined] = self.readings[at + 1][joined] = _JOINED
        self.traits = np.array([vocabulary.traits_of(word) for word in self.words], np.float32)
        self.weights, self.content, self.frequencies = self.traits.T[:3]
        self.negated = negated(self.traits, np.zeros(1, np.intp))
        self.fields, self.choices = np.array([vocabulary.contrast_of(word) for word in self.words]).T[:, :, None]
        self.likeness = np.zeros((len(self.words), len(vocabulary.words)), np.float32)  # to each word of the FAQ
        for row, readings in zip(self.likeness, self.readings, strict=True):
            for reading, trust in readings.items():
                ids, likeness = vocabulary.alike(reading)
                row[ids] = likeness if len(readings) == 1 else np.maximum(row[ids], trust * likeness)


def _in_question(text: str, count: int) -> list[float]:
    """For each word: 1 in a clause that asks, 0 in one beside it, such as a story, and 0.5 if none asks."""
    sentences = _SENTENCE.findall(text)
    if len(sentences) < 2:
        return [1.0 if _ASKS.search(text) else 0.5] * count
    marks = [float(asks) for own in sentences for asks in [bool(_ASKS.search(own))] * len(find_words(own))]
    return marks if len(marks) == count and any(marks) else [0.5] * count


def _trusted(word: str, bag: Mapping[str, float]) -> dict[str, float]:
    best = max(bag.values(), default=0) or 1
    return {reading: trust for reading, p in bag.items() if (trust := (p / best) ** 0.25) >= _LEAST_TRUST} | {word: 1}
