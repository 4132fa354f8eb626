"""Everything that a normalizer knows: the default model, and what the user adds to it."""

import dataclasses
import functools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cdbow.candidates.pool import Sources
from cdbow.candidates.topic import Topic
from cdbow.errors import ModelError
from cdbow.lm import LanguageModel
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.format import DEFAULT_MODEL, load_part, save_part
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites, pack_pairs, unpack_pairs
from cdbow.ranking.error_model import ErrorModel

MODEL_VERSION = 1
RANKER_VERSION = 1


@dataclass(frozen=True)
class Lessons:
    """What is counted in training pairs. This is a part of the default model, and the whole of a user's.

    It names no feature of the ranker, so a user's model goes on working when the ranker changes.
    """

    rewrites: Rewrites
    errors: ErrorModel
    hints: Rewrites = field(default_factory=lambda: Rewrites({}))  # rewrites seen in other kinds of text
    topic: Topic | None = None
    nudges: Mapping[tuple[str, str], float] = field(default_factory=dict)  # log odds added to (typed, reading)
    boldness: float = 0.0  # log odds added to every change

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Lessons":
        part = load_part(path, "model", MODEL_VERSION)
        arrays = part.arrays
        try:
            return cls(
                Rewrites(unpack_pairs(arrays, "rewrite")),
                ErrorModel.from_arrays(arrays),
                Rewrites(unpack_pairs(arrays, "hint")),
                Topic.from_arrays(arrays, Lexicon.default()) if "topic_words" in arrays else None,
                unpack_pairs(arrays, "nudge"),
                float(part.meta["boldness"]),
            )
        except (KeyError, ValueError, IndexError, TypeError) as error:
            raise ModelError(f"{path} is damaged: its tables do not fit together ({error})") from error

    def save(self, path: str | os.PathLike[str], *, indexed: bool = False) -> None:
        arrays = {
            **pack_pairs(self.rewrites.counts, "rewrite", np.uint32),
            **pack_pairs(self.hints.counts, "hint", np.uint32),
            **self.errors.to_arrays(),
            **(self.topic.to_arrays(indexed=indexed) if self.topic else {}),
            **pack_pairs(self.nudges, "nudge", np.float32),
        }
        save_part(path, "model", MODEL_VERSION, {"boldness": self.boldness}, arrays)

    def plus(self, user: "Lessons") -> "Lessons":
        rewrites, errors = self.rewrites.plus(user.rewrites), self.errors.plus(user.errors)
        return dataclasses.replace(user, rewrites=rewrites, errors=errors, hints=self.hints).with_topic(self.topic)

    def with_topic(self, topic: Topic | None) -> "Lessons":
        if topic and self.topic:
            topic = topic.plus(self.topic, Lexicon.default())
        return dataclasses.replace(self, topic=topic or self.topic)


class Knowledge:
    def __init__(
        self, style: str, lessons: Lessons, weights: Mapping[str, np.ndarray], user_lm: LanguageModel | None = None
    ) -> None:
        self.style, self.lessons, self.weights = style, lessons, weights
        self.lexicon, self.dictionaries, self.topic = Lexicon.default(), Dictionaries.default(), lessons.topic
        self.sources = Sources(self.lexicon, self.dictionaries, lessons.rewrites, lessons.hints, lessons.topic)
        self.default_lm, self._user_lm = LanguageModel.default(), user_lm

    @classmethod
    def assemble(
        cls, style: str, corpus: Sequence[str] = (), model: Lessons | None = None, lm: LanguageModel | None = None
    ) -> "Knowledge":
        lessons, weights = _default_parts(style)
        if model is not None:
            lessons = lessons.plus(model)
        if corpus:
            lessons = lessons.with_topic(Topic.build(corpus, Lexicon.default()))
        return cls(style, lessons, weights, lm)

    def look_up(self, trigrams: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """Log probabilities by all the language models together, the n-gram lengths found, and the topic's counts."""
        logprobs, matched = self.default_lm.lookup_orders(trigrams)
        if self._user_lm is not None:
            own, own_matched = self._user_lm.lookup_orders(trigrams)
            # An even mixture. A small model's <unk> is far too likely to be believed.
            logprobs = np.logaddexp(logprobs, np.where(own_matched > 0, own, -np.inf)) - np.float32(np.log(2))
            matched = np.maximum(matched, own_matched)
        if self.topic is None:
            return logprobs, matched, None
        logprobs, counts = self.topic.adapt(trigrams, logprobs)
        return logprobs, matched, counts


@functools.cache
def _default_parts(style: str) -> tuple[Lessons, Mapping[str, np.ndarray]]:
    ranker = load_part(DEFAULT_MODEL / f"{style}-ranker.cdbow", "ranker", RANKER_VERSION)
    return Lessons.load(DEFAULT_MODEL / f"{style}-pairs.cdbow"), ranker.arrays
