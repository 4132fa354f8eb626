"""All that a normalizer scores with: the default model, and what the user adds to it."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from cdbow.candidates.common import CommonWords
from cdbow.candidates.pool import Sources
from cdbow.candidates.topic import Topic
from cdbow.lm import LanguageModel
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.format import DEFAULT_MODEL, load_part
from cdbow.model.lexicon import Lexicon
from cdbow.scoring.pair_counts import PairCounts
from cdbow.scoring.token_vectors import TokenVectors

RANKER_VERSION = 3
Weights = Mapping[str, np.ndarray]


class Resources:
    def __init__(
        self,
        style: str,
        counts: PairCounts,
        weights: Weights,
        *,
        user_lm: LanguageModel | None = None,
        expand_acronyms: bool = True,
    ) -> None:
        self.style, self.counts, self.weights, self.topic = style, counts, weights, counts.topic
        self.lexicon, self.dictionaries, self.vectors = (
            Lexicon.default(),
            Dictionaries.default(),
            TokenVectors.default(),
        )
        self.default_lm, self._user_lm = LanguageModel.default(), user_lm
        taught = {typed for typed, _ in counts.pair_bias}
        spell_out = "none" if style == "query" else "all" if expand_acronyms else "words"
        self.sources = Sources(counts.rewrites, counts.hints, counts.topic, taught, spell_out)

    @classmethod
    def assemble(
        cls,
        style: str,
        corpus: Sequence[str] = (),
        model: PairCounts | None = None,
        lm: LanguageModel | None = None,
        *,
        expand_acronyms: bool = True,
    ) -> "Resources":
        counts, weights = default_parts(style)
        if model is not None:
            counts = counts.plus(model)
        if corpus:
            counts = counts.with_topic(Topic.build(corpus, Lexicon.default()))
        return cls(style, counts, weights, user_lm=lm, expand_acronyms=expand_acronyms)

    def common_words(self) -> CommonWords | None:
        """What was worked out at build time, unless the style, a corpus, a model or an edit would change it."""
        if self.style != "message" or self.counts is not default_parts(self.style)[0]:
            return None
        return common if (common := CommonWords.default()).is_current else None

    def look_up(
        self, trigrams: np.ndarray, use_corpus: np.ndarray | bool = True
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """Log probabilities by all the language models together, the n-gram lengths found, and the topic's counts."""
        logprobs, matched = self.default_lm.lookup_orders(trigrams)
        if self._user_lm is not None:
            own, own_matched = self._user_lm.lookup_orders(trigrams)
            # An even mixture. A small model's <unk> is far too likely to be believed.
            logprobs = np.logaddexp(logprobs, np.where(own_matched > 0, own, -np.inf)) - np.float32(np.log(2))
            matched = np.maximum(matched, own_matched)
        if self.topic is None:
            return logprobs, matched, None
        adapted, counts = self.topic.adapt(trigrams, logprobs)
        return np.where(use_corpus, adapted, logprobs), matched, counts * use_corpus


@functools.cache
def default_parts(style: str) -> tuple[PairCounts, Weights]:
    ranker = load_part(DEFAULT_MODEL / f"{style}-ranker.cdbow", "ranker", RANKER_VERSION)
    return PairCounts.load(DEFAULT_MODEL / f"{style}-pairs.cdbow"), ranker.arrays
