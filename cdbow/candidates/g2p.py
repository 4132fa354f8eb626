"""Pronounce unknown words with the GRU of g2p-en, in batches.

Only its weights are read: importing `g2p_en` would download NLTK data.
"""

import functools
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from cdbow.errors import ModelError
from cdbow.model.exact import on_grid
from cdbow.model.lexicon import letter_matrix

# A sound is a string with one character a phoneme, vowels in capitals, and no stress.
PHONEMES = dict(
    zip(
        "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH".split(),
        "QAVCWYbcdqERHfghIJjklmnxOPprsatuUZvwyze",
        strict=True,
    )
)
# The network's outputs: four markers, then the phonemes, a vowel once for each stress (and UW once more).
_OUTPUTS = [""] * 4 + [
    sound for name, sound in PHONEMES.items() for _ in range(4 if name == "UW" else 3 if sound.isupper() else 1)
]
_END_OF_WORD, _START, _END = 2, 2, 3
_MAX_PHONEMES = 20
# Exact up to sums of 32, which the network's gates stay well within.
_STATE_GRID, _WEIGHT_GRID = 512, 1024
_BLOCK = 128  # words at a time, so that the gates stay in the processor's cache


def predict(words: Sequence[str]) -> list[str]:
    """The sound of each word of the letters a-z."""
    sounds = [""] * len(words)
    longest_first = sorted(range(len(words)), key=lambda index: -len(words[index]))
    for start in range(0, len(words), _BLOCK):
        block = longest_first[start : start + _BLOCK]
        for index, sound in zip(block, _network().predict([words[index] for index in block]), strict=True):
            sounds[index] = sound
    return sounds


class _Gru:
    def __init__(self, weights: dict[str, np.ndarray], side: str) -> None:
        def weight(name: str) -> np.ndarray:
            return weights[f"{side}_{name}"]

        self.size = weight("w_hh").shape[1]
        self.recurrent = on_grid(np.ascontiguousarray(weight("w_hh").T), _WEIGHT_GRID)
        self.new_bias = weight("b_hh")[2 * self.size :]
        # What each symbol adds to the gates is computed once.
        inputs = (weight("emb").astype(float) @ weight("w_ih").T + weight("b_ih")).astype(np.float32)
        self.gate_inputs = inputs[:, : 2 * self.size] + weight("b_hh")[: 2 * self.size]
        self.new_inputs = np.ascontiguousarray(inputs[:, 2 * self.size :])

    def step(self, symbols: np.ndarray, state: np.ndarray) -> np.ndarray:
        recurrent = state @ self.recurrent
        gates = self.gate_inputs[symbols]
        gates += recurrent[:, : 2 * self.size]
        gates *= 0.5
        np.tanh(gates, out=gates)  # the sigmoid, by way of the quicker tanh
        gates *= 0.5
        gates += 0.5
        new = recurrent[:, 2 * self.size :] + self.new_bias
        new *= gates[:, : self.size]
        new += self.new_inputs[symbols]
        np.tanh(new, out=new)
        change = state - new
        change *= gates[:, self.size :]
        change += new
        return on_grid(change, _STATE_GRID)


class _Network:
    def __init__(self, weights: dict[str, np.ndarray]) -> None:
        self.encoder, self.decoder = _Gru(weights, "enc"), _Gru(weights, "dec")
        self.output = on_grid(np.ascontiguousarray(weights["fc_w"].T), _WEIGHT_GRID // 2)
        self.output_bias = weights["fc_b"]

    def predict(self, words: list[str]) -> list[str]:
        """`words` come longest first, so those still being read are always the first rows."""
        letters = letter_matrix(words, len(words[0]) + 1).astype(np.intp)
        symbols = np.where(letters > 0, letters - (ord("a") - 3), _END_OF_WORD)
        state = np.zeros((len(words), self.encoder.size), np.float32)
        for step, reading in enumerate([len(words), *(letters[:, :-1] > 0).sum(0).tolist()]):
            state[:reading] = self.encoder.step(symbols[:reading, step], state[:reading])

        phonemes = np.zeros((len(words), _MAX_PHONEMES), np.intp)
        speaking, last = np.arange(len(words)), np.full(len(words), _START)
        for step in range(_MAX_PHONEMES):
            state = self.decoder.step(last, state)
            phonemes[speaking, step] = last = (state @ self.output + self.output_bias).argmax(1)
            going = last != _END
            if not going.all():
                speaking, last, state = speaking[going], last[going], state[going]
                if not len(speaking):
                    break
        return ["".join([_OUTPUTS[phoneme] for phoneme in row]) for row in phonemes[:, : step + 1].tolist()]


@functools.cache
def _network() -> _Network:
    spec = find_spec("g2p_en")  # finds the folder without running the package
    if spec is None or spec.origin is None:
        raise ModelError("the pronunciation model is missing: pip install g2p-en")
    with np.load(Path(spec.origin).with_name("checkpoint20.npz")) as weights:
        return _Network(dict(weights))
