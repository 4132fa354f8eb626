"""The vector by which the networks know a token as typed.

It is a sum of learned vectors: for the word if it is common, for its start, ending, consonants and letter case,
and for what the lexicon and dictionaries say of it. So `prvdd` lies near `provided`, though it was never seen.
"""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cdbow.candidates.survey import Survey
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.exact import WEIGHT_GRID, on_grid
from cdbow.model.format import DEFAULT_MODEL, load_part
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.text.case import Case
from cdbow.text.protected import Shape

VERSION = 1
STEPS = 32  # a vector is stored in bytes, as this many times its values
_LETTERS = 16
_KINDS_KEPT = ("word", "name", "code", "interjection", "foreign")
# The table's rows: words outside the vocabulary by shape and length, the cases, the hashed pieces, then the vocabulary.
_LENGTHS = 10
_UNKNOWN_ROWS, _CASE_ROWS = len(Shape) * _LENGTHS, len(Case)
_PIECE_BITS = np.array([[11], [12], [13]], np.uint64)  # start, ending, consonants
_PIECE_OFFSETS = _UNKNOWN_ROWS + _CASE_ROWS + np.array([[0], [2**11], [2**11 + 2**12]])
FIRST_WORD_ROW = _UNKNOWN_ROWS + _CASE_ROWS + int((2**_PIECE_BITS).sum())
UNKNOWN_ROW = _LENGTHS - 1  # of a long unknown word
_PLACE_WEIGHTS = word_keys(f"piece {place}" for place in range(_LETTERS + 1))
_IS_CONSONANT = np.ones(256, bool)
_IS_CONSONANT[list(b"\0aeiouy'")] = False
_ZIPFS = slice(Fact.ZIPF, Fact.FOREIGN + 1)
TRAITS = len(Fact) + 4 + len(_KINDS_KEPT)


class Inputs(NamedTuple):
    rows: np.ndarray  # (5, tokens): of the table, the word's first
    traits: np.ndarray  # (tokens, TRAITS), about 0 to 1


class Vocabulary:
    """The words with a vector of their own, by their sorted keys."""

    def __init__(self, keys: np.ndarray, dictionaries: Dictionaries) -> None:
        self._keys = keys
        self._dictionaries = dictionaries
        self._listed = {*dictionaries.slang, *dictionaries.acronyms, *dictionaries.keep}

    def rows(self, keys: np.ndarray, missing: np.ndarray | int = UNKNOWN_ROW) -> np.ndarray:
        at = self._keys[:-1].searchsorted(keys)
        return np.where(self._keys[at] == keys, at + FIRST_WORD_ROW, missing)

    def inputs(self, survey: Survey) -> Inputs:
        letters = np.array(survey.words, f"U{_LETTERS}").view(np.uint32).reshape(-1, _LETTERS).astype(np.uint8)
        lengths = np.minimum(survey.lengths, _LETTERS)
        rows = np.empty((5, len(letters)), np.intp)
        rows[0] = self.rows(survey.keys, survey.shapes * _LENGTHS + np.minimum(lengths, _LENGTHS - 1))
        rows[1] = survey.cases + _UNKNOWN_ROWS
        rows[2:] = (_piece_hashes(letters, lengths) >> (64 - _PIECE_BITS)).astype(np.intp) + _PIECE_OFFSETS
        return Inputs(rows, self._traits(survey))

    def _traits(self, survey: Survey) -> np.ndarray:
        traits = np.zeros((len(survey.words), TRAITS), np.float32)
        traits[:, : len(Fact)] = survey.facts
        traits[:, _ZIPFS] *= 0.25
        # How much commoner it is in another language than in English.
        traits[:, len(Fact)] = np.maximum(traits[:, Fact.FOREIGN] - np.maximum(traits[:, Fact.ZIPF], 0.625), 0) * 2
        dictionaries = self._dictionaries
        for at in [at for at, word in enumerate(survey.words) if word in self._listed]:
            word = survey.words[at]
            use, kind = dictionaries.use_of(word), dictionaries.keep.get(word)
            listed = (use > 0, use / 4, word in dictionaries.acronyms, *(kind == kept for kept in _KINDS_KEPT))
            traits[at, len(Fact) + 1 :] = listed
        return traits


class TokenVectors:
    def __init__(self, arrays: Mapping[str, np.ndarray], dictionaries: Dictionaries) -> None:
        self.vocabulary = Vocabulary(arrays["keys"], dictionaries)
        self.table = arrays["table"]
        self._traits = on_grid(arrays["traits"], WEIGHT_GRID) * STEPS

    @staticmethod
    @functools.cache
    def default() -> "TokenVectors":
        return TokenVectors(
            load_part(DEFAULT_MODEL / "vectors.cdbow", "vectors", VERSION).arrays, Dictionaries.default()
        )

    def __call__(self, survey: Survey) -> tuple[np.ndarray, np.ndarray]:
        """Each token's vector in bytes, and whether its word is outside the vocabulary."""
        rows, traits = self.vocabulary.inputs(survey)
        total = np.rint(traits.dot(self._traits))
        total += np.add.reduce(self.table.take(rows, 0).astype(np.int16), dtype=np.int16)
        return np.minimum(np.maximum(total, -127), 127).astype(np.int8), rows[0] < FIRST_WORD_ROW


def _piece_hashes(letters: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Of the first three letters, of the last three, and of the first letter with the consonants after it."""
    last = np.maximum(lengths[:, None] - np.arange(1, 4), 0)
    ending = letters[np.arange(len(letters))[:, None], last]
    kept = _IS_CONSONANT.take(letters)
    kept[:, 1:] &= letters[:, 1:] != letters[:, :-1]
    kept[:, 0] = True
    consonants = np.vecdot(_PLACE_WEIGHTS.take(np.add.accumulate(kept, 1, np.intp)), letters * kept)
    return np.array([letters[:, :3] @ _PLACE_WEIGHTS[:3], ending @ _PLACE_WEIGHTS[:3], consonants])
