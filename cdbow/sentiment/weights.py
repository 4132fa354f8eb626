"""The table of word weights and the strengths of context, as stored, and with a user's weights laid over it."""

import functools
import itertools
import numbers
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cdbow.errors import InputTypeError, OptionError
from cdbow.model.format import DEFAULT_MODEL, load_part, pack_strings, save_part, unpack_strings
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.text.protected import fold
from cdbow.text.tokenizer import split

VERSION = 1
MAX_WEIGHT = 4  # VADER's scale
COMPOUND = re.compile(r"[a-z']+(?:[-/][a-z']+)+")
_MOST_WORDINGS = 16
_HUNDREDTHS = 100  # a weight is stored as a whole number of these
_SPELLED_OUT = {"can't": ("cannot", "can not"), "won't": ("will not",)}
_EMOJI_STYLES = dict.fromkeys([0xFE0E, 0xFE0F, *range(0x1F3FB, 0x1F400)])  # variation selectors and skin tones


@dataclass(frozen=True)
class Weights:
    words: Mapping[str, float]  # by the `key` of a word, phrase, emoji or emoticon
    slang: frozenset[str]  # the words that weigh as typed, whatever they are normalized to
    factors: Mapping[str, float]  # by the name of a cue
    negation: tuple[float, float]  # what a negator multiplies a negative and a positive weight by
    length_power: float  # a message's sum is divided by its `relative_length` to this power
    own: frozenset[str] = frozenset()  # the words whose weights are a user's

    @staticmethod
    @functools.cache
    def default() -> "Weights":
        return Weights.load(DEFAULT_MODEL / "sentiment.cdbow")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Weights":
        part = load_part(path, "sentiment", VERSION)
        words, slang = (unpack_strings(part.arrays[name]) for name in ("words", "slang"))
        table = dict(zip(words, (part.arrays["weights"] / _HUNDREDTHS).tolist(), strict=True))
        meta = part.meta
        return cls(table, frozenset(slang), meta["factors"], tuple(meta["negation"]), meta["power"])

    def save(self, path: str | os.PathLike[str]) -> None:
        words = sorted(self.words)
        arrays = {
            "words": pack_strings(words),
            "weights": np.array([round(self.words[word] * _HUNDREDTHS) for word in words], np.int16),
            "slang": pack_strings(sorted(self.slang)),
        }
        meta = {"factors": self.factors, "negation": self.negation, "power": self.length_power}
        save_part(path, "sentiment", VERSION, meta, arrays)

    @functools.cached_property
    def loaded(self) -> dict[str, float]:
        """The words whose weight is not 0."""
        return {word: weight for word, weight in self.words.items() if weight}

    @functools.cached_property
    def phrases(self) -> dict[str, list[tuple[tuple[str, ...], str]]]:
        """By first word, each wording of a phrase and its key, longest first."""
        found: dict[str, list[tuple[tuple[str, ...], str]]] = {}
        wordings = [(words, phrase) for phrase in self.words if " " in phrase for words in _wordings(phrase)]
        for words, phrase in sorted(wordings, key=lambda pair: (-len(pair[0]), " ".join(pair[0]) != pair[1])):
            found.setdefault(words[0], []).append((words, phrase))
        return found


def with_own_weights(own: Mapping[str, float]) -> Weights:
    """The default table, with a user's weights in the place of ours."""
    if not isinstance(own, Mapping):
        raise InputTypeError(f"weights must be a dict of words and numbers, not {type(own).__name__}")
    return _overlaid(tuple(itertools.starmap(checked_entry, own.items())))


@functools.lru_cache(maxsize=4)
def _overlaid(entries: tuple[tuple[str, float], ...]) -> Weights:
    default, own = Weights.default(), dict(entries)
    return replace(default, words={**default.words, **own}, slang=default.slang | slang_among(own), own=frozenset(own))


def key(text: str) -> str:
    """The form in which the table holds a word, phrase or emoji."""
    return text.lower() if text.isascii() and text.isalnum() else " ".join(fold(text).translate(_EMOJI_STYLES).split())


def checked_entry(word: object, weight: object) -> tuple[str, float]:
    if not isinstance(word, str) or isinstance(weight, bool) or not isinstance(weight, numbers.Real):
        raise InputTypeError(f"weights must pair a string with a number, not {word!r} with {weight!r}")
    if not key(word):
        raise OptionError(f"the weight {weight} has no word")
    if weight < -MAX_WEIGHT or not weight <= MAX_WEIGHT:  # NaN fails too
        raise OptionError(f"a weight runs from -{MAX_WEIGHT} to {MAX_WEIGHT}; {word!r} has {weight}")
    return key(word), float(weight)


def slang_among(words: Iterable[str]) -> frozenset[str]:
    """Those that are not standard English. A standard word such as `ill` may be a slip, so its bag decides."""
    words = list(words)
    standard = Lexicon.default().facts(word_keys(words))[:, Fact.STANDARD]
    return frozenset(word for word, is_standard in zip(words, standard, strict=True) if not is_standard)


def _wordings(phrase: str) -> Iterator[tuple[str, ...]]:
    choices = itertools.product(*map(_spellings, split(phrase)[1::2]))
    return (tuple(" ".join(words).split()) for words in itertools.islice(choices, _MOST_WORDINGS))


def _spellings(word: str) -> tuple[str, ...]:
    """The word, and the same with its `not` spelled out or its hyphens opened."""
    if word.endswith("n't"):
        return word, *_SPELLED_OUT.get(word, [f"{word[:-3]} not"])
    return (word, re.sub("[-/]", " ", word)) if COMPOUND.fullmatch(word) else (word,)
