"""The words of an FAQ, and what each word is worth in it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from .embeddings import Embeddings, unit

# Indic vowel signs belong to their word, though \w leaves them out.
_WORD = re.compile(r"(?:[^\W_]|[\u0900-\u0963\u0966-\u0dff])++(?:'[^\W_]++)*+")
_LONGEST_WORD = 40  # anything longer is a code, which its start tells apart
_SHORTEST_COMPOUND = 6
_FUNCTION_WORD = 5.8  # the Zipf value at which a word is half content: about `time` and `want`
_ORDINALS = {"1st": "first", "2nd": "second", "3rd": "third", "4th": "fourth", "5th": "fifth"}


@dataclass(frozen=True)
class Language:
    """What is known of words before any FAQ is seen."""

    embeddings: Embeddings
    lemmas: Mapping[str, str]
    standard_words: Mapping[str, int]  # each one's place in `frequencies`
    frequencies: np.ndarray  # Zipf values: log10 of the count in a billion words


@dataclass(frozen=True)
class Words:
    """Some words, with a row for each in every array."""

    texts: np.ndarray
    lemmas: np.ndarray
    unknown: np.ndarray  # neither standard nor in the FAQ
    directions: np.ndarray  # of length 1
    vectors: np.ndarray  # as long as the word should count in a sentence's vector
    weights: np.ndarray  # what it costs to leave the word unmatched
    content: np.ndarray  # near 0 for `the`, and 1 for `parcel`

    def __getitem__(self, rows: np.ndarray) -> "Words":
        return Words(*(array[rows] for array in vars(self).values()))


def find_words(text: str) -> list[str]:
    folded = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    return [_ORDINALS.get(word, word[:_LONGEST_WORD]) for word in _WORD.findall(folded)]


def plain(text: str) -> str:
    return " ".join(find_words(text))


class Vocabulary:
    """`wordings` holds each entry's questions."""

    def __init__(self, wordings: Sequence[Sequence[str]], answers: Iterable[str], language: Language) -> None:
        self._language = language
        self._counts = Counter(word for text in chain(*wordings, answers) for word in find_words(text))
        self._parts = {word: self._split_compound(word) for word in self._counts}
        self._size = len(wordings)
        self._entries_with = Counter(
            lemma for texts in wordings for lemma in {self._lemma(word) for word in self.split(" ".join(texts))}
        )
        self._rows = {word: row for row, word in enumerate(dict.fromkeys(chain(*self._parts.values())))}
        self.words = self.describe(list(self._rows))

    def __contains__(self, word: str) -> bool:
        return word in self._rows

    def split(self, text: str) -> list[str]:
        return [part for word in find_words(text) for part in self._parts.get(word) or self._split_compound(word)]

    def count(self, texts: Iterable[str]) -> sparse.csr_array:
        """A row for each of the FAQ's own texts, with a 1 for each of its words, in the order of first use."""
        rows = [[self._rows[word] for word in dict.fromkeys(self.split(text))] for text in texts]
        columns, starts = np.fromiter(chain(*rows), np.int32), np.cumsum([0, *map(len, rows)], dtype=np.int32)
        return sparse.csr_array((np.ones(len(columns), np.float32), columns, starts), (len(rows), len(self._rows)))

    def describe(self, words: Sequence[str]) -> Words:
        embeddings, lemmas = self._language.embeddings, [self._lemma(word) for word in words]
        own, of_lemmas = (
            np.array([embeddings.vector(word) for word in forms], np.float32).reshape(-1, embeddings.width)
            for forms in (words, lemmas)
        )
        lengths = np.maximum(np.linalg.norm(own, axis=1), 1)
        entries = np.array([self._entries_with[lemma] for lemma in lemmas])
        # Inverse document frequency as a share of its maximum, so that it runs to 1 in an FAQ of any size.
        rarity = (np.log((self._size + 1) / (entries + 0.5)) / np.log((self._size + 1) / 0.5)).astype(np.float32)
        # The roots keep one rare or long word from deciding alone. Nearby powers score the same on the dev sets.
        vectors = (own + of_lemmas) * (np.sqrt(rarity) * lengths**-0.2)[:, None]
        places = np.array([self._language.standard_words.get(word, -1) for word in words], np.intp)
        unknown = (places < 0) & np.array([word not in self for word in words], bool)
        # A small FAQ cannot show by itself that `how` and `my` say little.
        content = 1 / (1 + 10 ** (self._language.frequencies[places] * (places >= 0) - _FUNCTION_WORD))
        weights = np.sqrt(rarity * lengths * content)
        return Words(np.array(words, object), np.array(lemmas, object), unknown, unit(own), vectors, weights, content)

    def _lemma(self, word: str) -> str:
        return self._language.lemmas.get(word, word)

    def _split_compound(self, word: str) -> tuple[str, ...]:
        """`giftcard` becomes two words in an FAQ that has both, so that either spelling finds the other."""
        if len(word) < _SHORTEST_COMPOUND or not word.isalpha() or word in self._language.standard_words:
            return (word,)
        support, at = max((self._counts[word[:at]] * self._counts[word[at:]], at) for at in range(2, len(word) - 2))
        return (word[:at], word[at:]) if support else (word,)
