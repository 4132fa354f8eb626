"""Texts as the encoder reads them: a vector for the whole, and one for each word in its context."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdbow.model.encoder import MAX_PIECES, Encoder, unit

from .words import LONGEST_WORD, WORD, fold

BYTE_SCALE = 320  # a word's vector has length 1, and its values stay under 0.4

_WORDS_AND_GAPS = re.compile(f"({WORD.pattern})")
_ROOM = MAX_PIECES - 2
_LONGEST_GAP = 3  # pieces, of `?!?!?!` or a rule of dashes


class Passage(NamedTuple):
    words: list[str]
    vectors: np.ndarray  # a row of bytes for each word
    meaning: np.ndarray  # of length 1, in float16


class Reader:
    """A word's vector is the mean of its pieces', less `centre`, along the few `axes` on which words differ most."""

    def __init__(self, encoder: Encoder, centre: np.ndarray, axes: np.ndarray) -> None:
        self._encoder, self._centre, self.axes = encoder, centre, axes

    def read(self, texts: Sequence[str], keep_end: bool = False) -> list[Passage]:
        """A long text loses its end; or with `keep_end` its middle, since a story often comes before its question."""
        passages = []
        for words, vectors, meaning in self.read_wide(texts, keep_end):
            narrow = unit((vectors - self._centre) @ self.axes)
            passages.append(Passage(words, np.rint(narrow * BYTE_SCALE).clip(-127, 127).astype(np.int8), meaning))
        return passages

    def read_wide(self, texts: Sequence[str], keep_end: bool = False) -> list[Passage]:
        """The same, with the encoder's own vectors for the words."""
        split = [_fitted(self._split(text), keep_end) for text in texts]
        encoded = self._encoder.encode([[id for _, own, gap in words for id in (*own, *gap)] for words in split])
        passages = []
        for words, vectors in zip(split, encoded, strict=True):
            pooling, start = np.zeros((len(words), len(vectors)), np.float32), 1
            for row, (_, own, gap) in enumerate(words):
                pooling[row, start : start + len(own)] = 1 / len(own)
                start += len(own) + len(gap)
            meaning = unit(vectors.sum(axis=0)).astype(np.float16)
            passages.append(Passage([word for word, _, _ in words], pooling @ vectors, meaning))
        return passages

    def _split(self, text: str) -> list[tuple[str, Sequence[int], Sequence[int]]]:
        """Each word, its pieces, and those of the marks after it. Emoji have none."""
        pieces, parts = self._encoder.pieces, _WORDS_AND_GAPS.split(fold(text))
        return [
            (
                word[:LONGEST_WORD],
                pieces.of_word(word[:LONGEST_WORD])[:_ROOM] or (pieces.unknown,),
                () if gap == " " else [id for id in pieces.ids(gap) if id != pieces.unknown][:_LONGEST_GAP],
            )
            for word, gap in zip(parts[1::2], parts[2::2], strict=True)
        ]


def _fitted(words: list, keep_end: bool) -> list:
    sizes = [len(own) + len(gap) for _, own, gap in words]
    if sum(sizes) <= _ROOM:
        return words
    head = int(np.searchsorted(np.cumsum(sizes), _ROOM // 2 if keep_end else _ROOM, "right"))
    tail = int(np.searchsorted(np.cumsum(sizes[::-1]), _ROOM // 2, "right")) if keep_end else 0
    return words[:head] + words[len(words) - tail :] or [(words[0][0], words[0][1], ())]
