"""What is counted in training pairs: a part of the default model, and the whole of a user's."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cdbow.candidates.topic import Topic
from cdbow.errors import ModelError
from cdbow.model.format import load_part, save_part
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites, pack_pairs, unpack_pairs
from cdbow.scoring.error_model import ErrorModel

MODEL_VERSION = 1
# What the two biases are called in a file.
_PAIR_BIAS, _CHANGE_BIAS = "nudge", "boldness"


@dataclass(frozen=True)
class PairCounts:
    """It names no feature of the ranker, so a user's model goes on working when the ranker changes."""

    rewrites: Rewrites
    errors: ErrorModel
    hints: Rewrites = field(default_factory=lambda: Rewrites({}))  # rewrites seen in other kinds of text
    topic: Topic | None = None
    pair_bias: Mapping[tuple[str, str], float] = field(default_factory=dict)  # log odds added to (typed, reading)
    change_bias: float = 0.0  # log odds added to every change

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "PairCounts":
        part = load_part(path, "model", MODEL_VERSION)
        arrays = part.arrays
        try:
            return cls(
                Rewrites(unpack_pairs(arrays, "rewrite")),
                ErrorModel.from_arrays(arrays),
                Rewrites(unpack_pairs(arrays, "hint")),
                Topic.from_arrays(arrays, Lexicon.default()) if "topic_words" in arrays else None,
                unpack_pairs(arrays, _PAIR_BIAS),
                float(part.meta[_CHANGE_BIAS]),
            )
        except (KeyError, ValueError, IndexError, TypeError) as error:
            raise ModelError(f"{path} is damaged: its tables do not fit together ({error})") from error

    def save(self, path: str | os.PathLike[str], *, indexed: bool = False) -> None:
        arrays = {
            **pack_pairs(self.rewrites.counts, "rewrite", np.uint32),
            **pack_pairs(self.hints.counts, "hint", np.uint32),
            **self.errors.to_arrays(),
            **(self.topic.to_arrays(indexed=indexed) if self.topic else {}),
            **pack_pairs(self.pair_bias, _PAIR_BIAS, np.float32),
        }
        save_part(path, "model", MODEL_VERSION, {_CHANGE_BIAS: self.change_bias}, arrays)

    def plus(self, user: "PairCounts") -> "PairCounts":
        rewrites, errors = self.rewrites.plus(user.rewrites), self.errors.plus(user.errors)
        return dataclasses.replace(user, rewrites=rewrites, errors=errors, hints=self.hints).with_topic(self.topic)

    def with_topic(self, topic: Topic | None) -> "PairCounts":
        if topic and self.topic:
            topic = topic.plus(self.topic, Lexicon.default())
        return dataclasses.replace(self, topic=topic or self.topic)
