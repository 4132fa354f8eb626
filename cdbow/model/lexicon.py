"""What is known of words out of context: the vocabulary that corrections come from, and facts on many more."""

import functools
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from cdbow.model.format import DEFAULT_MODEL, Part, load_part, unpack_strings

VERSION = 1
# A fact is stored in a byte, as this many times its value.
FACT_SCALE = 32
LETTER_CODES = np.zeros(256, np.intp)
LETTER_CODES[1:] = 27
LETTER_CODES[ord("a") : ord("z") + 1] = np.arange(1, 27)
ALPHABET = 28
_UNITS = np.array([[0], [1 / FACT_SCALE]], np.float32)  # of a fact, by whether its word was found


class Fact(IntEnum):
    """Columns of `Lexicon.facts`. A frequency is on the Zipf scale: log10 of the count in a billion words."""

    ZIPF = 0
    REDDIT = 1
    WEB = 2
    CHAT = 3
    FOREIGN = 4  # in the other language that uses the word most
    TITLE_SHARE = 5
    UPPER_SHARE = 6
    SPELLER_LIST = 7
    GAME_LIST = 8
    WORDNET = 9
    PRONOUNCED = 10
    BRITISH = 11
    STANDARD = 12


class Lexicon:
    def __init__(self, part: Part) -> None:
        self.arrays = part.arrays
        self.words = tuple(unpack_strings(part.arrays["words"]))  # commonest first
        self.ids = dict(zip(self.words, range(len(self.words)), strict=True))
        self.zipf = part.arrays["zipf"]

    @staticmethod
    @functools.cache
    def default() -> "Lexicon":
        return Lexicon(load_part(DEFAULT_MODEL / "lexicon.cdbow", "lexicon", VERSION))

    @functools.cached_property
    def sounds(self) -> tuple[str, ...]:
        """The pronunciation of each word of the vocabulary, a character a phoneme."""
        return tuple(unpack_strings(self.arrays["sounds"]))

    @functools.cached_property
    def lemmas(self) -> dict[str, str]:
        inflected, lemmas = self.arrays["lemmas"].T.tolist()
        return {self.words[word]: self.words[lemma] for word, lemma in zip(inflected, lemmas, strict=True)}

    def facts(self, keys: np.ndarray) -> np.ndarray:
        """A row of `Fact`s for each word key; zeros for a word never seen."""
        known, wanted = self.arrays["fact_keys"], keys.astype(np.uint32)
        rows = known[:-1].searchsorted(wanted)
        facts = self.arrays["facts"].take(rows, 0).astype(np.float32)
        facts *= _UNITS.take(known[rows] == wanted, 0)
        return facts

    def spelling_scores(self, words: Sequence[str]) -> np.ndarray:
        """By letter-trigram models of English words, names and foreign words: three means, then three minima."""
        trigrams, real = letter_trigrams(words)
        logprobs = self.arrays["letter_models"].take(trigrams.T, axis=0) * real.T[..., None]
        means = logprobs.sum(0, np.int32) / real.sum(1)[:, None]
        return np.concatenate([means, logprobs.min(0)], axis=1) / FACT_SCALE


def letter_matrix(words: Sequence[str], width: int) -> np.ndarray:
    """The first bytes of ASCII words, padded with zeros."""
    return np.array(words, f"S{width}").view(np.uint8).reshape(-1, width)


def letter_trigrams(words: Sequence[str], width: int = 16) -> tuple[np.ndarray, np.ndarray]:
    """The code of each trigram of each word, and which of them lie within the word."""
    padded = np.zeros((len(words), width + 2), np.intp)
    padded[:, 2:] = LETTER_CODES[letter_matrix(words, width)]
    trigrams = (padded[:, :-2] * ALPHABET + padded[:, 1:-1]) * ALPHABET + padded[:, 2:]
    real = padded[:, 1:-1] > 0
    real[:, 0] = True
    return trigrams, real
