"""Pronounce unknown words: a small network gives each letter up to two phonemes, by the letters around it.

The window is NETtalk's (Sejnowski and Rosenberg 1987), so all letters of all words take one pass.
`scripts/build/g2p.py` has its twin in torch.
"""

import functools
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from cdbow.model.dense import Dense
from cdbow.model.exact import VALUE_GRID, WEIGHT_GRID, on_grid
from cdbow.model.format import DEFAULT_MODEL, load_part
from cdbow.model.lexicon import LETTER_CODES

VERSION = 1
PATH = DEFAULT_MODEL / "g2p.cdbow"
# A sound is a string with one character a phoneme, vowels in capitals, and no stress.
PHONEMES = dict(
    zip(
        "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH".split(),
        "QAVCWYbcdqERHfghIJjklmnxOPprsatuUZvwyze",
        strict=True,
    )
)
OUTPUTS = "\0" + "".join(PHONEMES.values())  # the first is silence
REACH, SOUNDS_A_LETTER = 4, 2
_WINDOW = np.arange(-REACH, REACH + 1)
_GAP, _OUTPUT_BYTES = "\0" * REACH, np.frombuffer(OUTPUTS.encode(), np.uint8)


def predict(words: Sequence[str]) -> list[str]:
    """The sound of each word of the letters a-z."""
    if not words:
        return []
    outputs = _network()(windows(words)).reshape(-1, len(OUTPUTS)).argmax(1)
    ends = np.add.accumulate(list(map(len, words))) * SOUNDS_A_LETTER
    # A phoneme that is given twice running is said once.
    repeats = outputs[1:] == outputs[:-1]
    repeats[ends[:-1] - 1] = False
    outputs[1:][repeats] = 0
    sounds, edges = _OUTPUT_BYTES.take(outputs).tobytes().decode(), [0, *ends.tolist()]
    return [sounds[start:end].replace("\0", "") for start, end in pairwise(edges)]


def windows(words: Sequence[str]) -> np.ndarray:
    """For each letter of each word, the codes of the letters around it."""
    codes = LETTER_CODES.take(np.frombuffer(_GAP.join(["", *words, ""]).encode("ascii", "replace"), np.uint8))
    return codes.take(codes.nonzero()[0][:, None] + _WINDOW)


class _Network:
    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._letters = on_grid(arrays["g2p.letters.weight"].T / WEIGHT_GRID, VALUE_GRID).copy()
        self._first, self._second, self._output = (Dense(arrays, f"g2p.{n}") for n in ("first", "second", "output"))

    def __call__(self, codes: np.ndarray) -> np.ndarray:
        hidden = self._first.rectified(self._letters.take(codes, 0).reshape(len(codes), -1))
        return self._output(self._second.rectified(hidden))


@functools.cache
def _network() -> _Network:
    return _Network(load_part(PATH, "g2p", VERSION).arrays)
