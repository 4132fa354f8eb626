"""What can be seen of tokens one by one, for many at a time."""

from collections.abc import Iterable, Sequence
from operator import not_
from typing import NamedTuple

import numpy as np

from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Lexicon
from cdbow.text.case import case_of
from cdbow.text.protected import fold, shape_of


class Survey(NamedTuple):
    """A row a token."""

    words: list[str]  # folded
    lengths: np.ndarray
    shapes: np.ndarray
    cases: np.ndarray
    keys: np.ndarray
    facts: np.ndarray

    @classmethod
    def of(cls, tokens: Sequence[str], lexicon: Lexicon) -> "Survey":
        shapes = list(map(shape_of, tokens))
        words = list(map(folded, tokens, map(not_, shapes)))
        keys, lengths = word_keys(words), np.fromiter(map(len, words), np.intp, len(words))
        cases = np.fromiter(map(case_of, tokens), np.uint8, len(tokens))
        return cls(words, lengths, np.array(shapes, np.uint8), cases, keys, lexicon.facts(keys))


def folded(token: str, is_word: bool) -> str:
    """A word also loses the apostrophe of goin'."""
    return fold(token).rstrip("'") if is_word else fold(token)


def folded_words(words: Iterable[str]) -> list[str]:
    """`folded` for many tokens that are all words."""
    return [word.rstrip("'") for word in fold(" ".join(words)).split()]


def tag_stand_in(tag: str) -> str:
    """Mentions, hashtags and links are nearly all new, and all alike: one of each stands for the rest."""
    return _TAGS.get(tag[0], "http://link")


_TAGS = {"@": "@user", "#": "#tag"}
