"""A query's words as the models know them, and what a language model says of each."""

import re
from collections.abc import Sequence

import numpy as np

from cdbow.errors import InputTypeError
from cdbow.lm import LanguageModel
from cdbow.model.hashing import word_keys
from cdbow.text.protected import fold

_CORE = re.compile(r"\w(?:.*\w)?")


def terms_of(words: Sequence[str]) -> list[str]:
    """Lower case, without the punctuation around each word."""
    return [fold(core[0] if (core := _CORE.search(word)) else word) for word in words]


def logprobs_by_history(terms: Sequence[str], lm: LanguageModel | None = None) -> tuple[np.ndarray, np.ndarray]:
    """`lookup_orders` of each term (a row) after none, one, two and more of the terms before it (the columns)."""
    if not isinstance(lm, LanguageModel | None):
        raise InputTypeError(f"lm must be a LanguageModel, not {type(lm).__name__}")
    lm = lm or LanguageModel.default()
    width = max(lm.order, 2)
    keys = np.concatenate([np.zeros(width - 1, np.uint64), word_keys(terms)])
    ngrams = keys[np.arange(len(terms))[:, None] + np.arange(width)]
    is_shown = np.tri(width, dtype=np.uint64)[:, ::-1]
    logprobs, matched = lm.lookup_orders((ngrams[:, None] * is_shown).reshape(-1, width))
    return logprobs.reshape(-1, width).astype(float), matched.reshape(-1, width)
