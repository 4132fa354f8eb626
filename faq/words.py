"""The words of an FAQ, what each is worth in it, and which of them are spelled like a word of a message."""

import functools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from cdbow.text.negation import is_negative

from .contrasts import Contrast, bearing_fields, contrast_of, listed
from .letters import Letters

# A currency's sign is a word, and `C#` is not `C++`. Indic vowel signs belong to their word, though \w leaves them out.
WORD = re.compile(
    r"(?:[^\W_]|[\u0900-\u0963\u0966-\u0dff])++(?:'[^\W_]++)*+(?:(?<=[a-z])(?:\+\+|[+#])(?![\w+#]))?"
    r"|[$£¥\u20a0-\u20c0]"
)
_LETTERS = re.compile("[a-z]+")
_MAYBE_COMPOUND = re.compile(r"(?<![\w'])[a-z]{6,30}(?![\w'])")
LONGEST_WORD = 40  # anything longer is a code, which its start tells apart
_FUNCTION_WORD = 5.8  # the Zipf value at which a word is half content: about `time` and `want`
_SAME_LEMMA = 0.97  # just under the very word, which settles a tie
_SYNONYM = 0.85
_LEAST_SHARED = 0.65  # of two words' letters
_NEGATION_REACH = 4  # words
_CACHED_WORDS = 20_000
_SETTLED = frozenset(
    "already anymore longer solved sorted resolved fixed managed found ignore nevermind fine now gone better".split()
)
_UNABLE = frozenset("can't cannot couldn't unable won't isn't hasn't haven't doesn't still yet".split())
_ASKING = frozenset("how what what's when where where's why who which whether".split())
_ADDRESSEES = frozenset(
    "you your we our office centre center company service shop store clinic surgery practice branch club".split()
)
_SPELLED_OUT = {
    **{"1st": "first", "2nd": "second", "3rd": "third", "4th": "fourth", "5th": "fifth"},
    **{"$": "dollar", "€": "euro", "£": "pound", "¥": "yen", "₹": "rupee", "₦": "naira"},
}


@dataclass(frozen=True)
class Language:
    """What is known of words before any FAQ is seen."""

    lemmas: Mapping[str, str]
    standard_words: Mapping[str, int]  # each one's place in `frequencies`
    frequencies: np.ndarray  # Zipf values: log10 of the count in a billion words


class Traits(NamedTuple):
    """Of a word, in one FAQ. Each runs from 0 to about 1."""

    weight: float  # what it costs to leave the word unmatched
    content: float  # near 0 for `the`, and 1 for `parcel`
    frequency: float
    negative: float
    numeric: float
    listed: float  # in contrasts.txt
    settled: float  # it may say that the matter is over
    unable: float
    asking: float
    bearing: float  # a patient, drug or condition
    addressee: float  # `you` and `the shop` are often the same


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("’", "'")


def find_words(text: str) -> list[str]:
    return [word[:LONGEST_WORD] for word in WORD.findall(fold(text))]


class Vocabulary:
    """`questions` holds the words of each entry's wordings; `others`, those of the answers."""

    def __init__(self, questions: Sequence[Iterable[str]], others: Iterable[str], language: Language) -> None:
        self._language, self._size = language, len(questions)
        self._entries_with = Counter(lemma for words in questions for lemma in set(map(self._lemma, words)))
        self.words = list(dict.fromkeys(chain(*questions, others)))
        self.ids = {word: id for id, word in enumerate(self.words)}
        self.traits = np.array(list(map(self._traits, self.words)), np.float32)
        self.fields, self.choices = np.array(list(map(self._contrast, self.words))).T.copy()
        self._by_lemma = _grouped(map(self._lemma, self.words), self.ids.values())
        self._by_field = _grouped(self.fields.tolist(), self.ids.values())
        self._letters = Letters(self.words)
        self._least_shared = (_LEAST_SHARED / 2 * self._letters.lengths).astype(np.float32)
        self.contrast_of = functools.lru_cache(_CACHED_WORDS)(self._contrast)
        self.traits_of = functools.lru_cache(_CACHED_WORDS)(self._traits)
        self.alike = functools.lru_cache(_CACHED_WORDS)(self._alike)

    def knows(self, word: str) -> bool:
        return word in self.ids or word in self._language.standard_words

    def _traits(self, word: str) -> Traits:
        place = self._language.standard_words.get(word)
        zipf = 0.0 if place is None else float(self._language.frequencies[place])
        # Inverse document frequency as a share of its maximum, so that it runs to 1 in an FAQ of any size.
        rarity = math.log((self._size + 1) / (self._entries_with[self._lemma(word)] + 0.5), 2 * self._size + 2)
        content = 1 / (1 + 10 ** (zipf - _FUNCTION_WORD))  # a small FAQ cannot show that `how` and `my` say little
        weight = math.sqrt(rarity * content * min(max(8 - zipf, 0.5), 4.5) / 4.5)
        bearing = self._contrast(word).field in bearing_fields()
        is_listed = word in listed() or self._lemma(word) in listed()
        kinds = is_negative(word), word[0].isdigit(), is_listed, word in _SETTLED, word in _UNABLE, word in _ASKING
        return Traits(weight, content, zipf / 7, *kinds, bearing, word in _ADDRESSEES)

    def _contrast(self, word: str) -> Contrast:
        return contrast_of(word, self._lemma(word), self._language.standard_words)

    def _alike(self, word: str) -> tuple[np.ndarray, np.ndarray]:
        """The ids of the FAQ's words that it may be a form or a spelling of, and how alike each is, up to 1."""
        shared, lengths = self._letters.shared(word), self._letters.lengths
        close = np.flatnonzero(shared >= self._least_shared + np.float32(_LEAST_SHARED / 2 * len(word) - 1e-4))
        # Any two words may share half their letters.
        likeness = dict(
            zip(close.tolist(), (4.0 * shared[close] / (len(word) + lengths[close]) - 1).tolist(), strict=True)
        )
        if len(word) > 2 and not self.knows(word):  # `tktg` starts as `ticketing` does, and has its letters in order
            for id in np.flatnonzero((shared == len(word)) & (self._letters.initials == ord(word[0]))).tolist():
                likeness[id] = max(likeness.get(id, 0), (len(word) / lengths[id]) ** 0.5)
        field, choice = self.contrast_of(word)
        for id in self._by_field.get(field, ()):  # `unlock` is not like `lock`, for all its letters
            likeness[id] = max(likeness.get(id, 0), _SYNONYM) if self.choices[id] == choice else 0
        for id in self._by_lemma.get(self._lemma(word), ()):
            likeness[id] = max(likeness.get(id, 0), _SAME_LEMMA)
        return np.fromiter(likeness, np.intp), np.fromiter(likeness.values(), np.float32)

    def _lemma(self, word: str) -> str:
        return _SPELLED_OUT.get(word) or self._language.lemmas.get(word, word)


class Compounds:
    """`giftcard` becomes two words in an FAQ that has both, so that either spelling finds the other."""

    def __init__(self, texts: Iterable[str], language: Language) -> None:
        self._counts = Counter(word for text in texts for word in _LETTERS.findall(fold(text)))
        self._standard = language.standard_words

    def apart(self, text: str) -> str:
        """The text, folded."""
        return _MAYBE_COMPOUND.sub(self._split, fold(text))

    def _split(self, found: re.Match[str]) -> str:
        word, counts = found[0], self._counts
        if word in self._standard:
            return word
        support, at = max((counts[word[:at]] * counts[word[at:]], at) for at in range(3, len(word) - 2))
        return f"{word[:at]} {word[at:]}" if support else word


def negated(traits: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For the words of texts that begin at `starts`: 1 where a negation comes shortly before."""
    places = np.arange(len(traits))
    last = np.maximum.accumulate(np.where(traits[:, Traits._fields.index("negative")] > 0, places, -1))
    own_start = starts[starts.searchsorted(places, "right") - 1]
    return ((last >= own_start) & (places - last <= _NEGATION_REACH)).astype(np.float32)


def _grouped(keys: Iterable[Any], values: Iterable[Any]) -> dict[Any, list[Any]]:
    groups: dict[Any, list[Any]] = {}
    for key, value in zip(keys, values, strict=True):
        groups.setdefault(key, []).append(value)
    return groups
