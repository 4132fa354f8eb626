"""The contextual model: two layers of BiLSTM on the encoder's word vectors, taught by a tuned RoBERTa.

It says of each step how much of the lexicon's amount holds here, and what blame and praise the step adds of its own.
Each of those is a value times the step's part of an attention, so the score stays an exact sum over the words.

Every product is of factors on a grid, so a message scores the same alone and in any batch.
Shapes: N steps in all, B windows, C = 384 channels of a word vector, D of an input, H of one direction's state.
"""

import functools
import itertools
import os
from collections.abc import Sequence

import numpy as np

from cdbow.model.encoder import WordVectors, unit
from cdbow.model.exact import on_grid
from cdbow.model.format import DEFAULT_MODEL, Part, load_part, unpack_strings
from cdbow.sentiment.steps import Step

PATH = DEFAULT_MODEL / "sentiment-network.cdbow"
KIND, VERSION = "sentiment network", 1
LAYERS = 2
OUTPUTS = 5  # logits: of trust in the lexicon, of attention for blame and for praise, and of their two values
WINDOW = 48  # steps; a longer message is read in windows, and attention spans them all
# Inputs lie between -1 and 1, so a product is exact while a column's weights sum to under 2**24 / (128 * 512) = 256.
INPUT_GRID, WEIGHT_GRID = 128, 512
CORRECTION_GRID = 64

_MOST_PIECES, _MOST_LETTERS = 6, 40  # of a word
_VECTOR_LENGTH = 5  # at which a channel seldom passes 1
_BATCH_WINDOWS = 128  # more would not stay in the processor's cache


def pieces_of(word: str) -> tuple[int, ...]:
    pieces = WordVectors.default().pieces
    return pieces.of_word(word[:_MOST_LETTERS])[:_MOST_PIECES] or (pieces.unknown,)


def word_vectors(words: Sequence[str]) -> np.ndarray:
    """(words, C): for each, the sum of its pieces' vectors."""
    pieces = list(map(pieces_of, words))
    vectors = WordVectors.default()[np.fromiter(itertools.chain.from_iterable(pieces), np.intp)]
    sums = np.add.reduceat(vectors, _starts(np.array(list(map(len, pieces)))))
    return on_grid((unit(sums) * _VECTOR_LENGTH).clip(-1, 1), INPUT_GRID)


class Network:
    """Safe to share between threads. `scripts.build.sentiment_training` lays out the part."""

    def __init__(self, part: Part) -> None:
        arrays = dict(part.arrays)
        # Common words have a learned correction to their input; row 0 is for all others.
        self._rows = {word: row for row, word in enumerate(unpack_strings(arrays.pop("words")), 1)}
        self._corrections = arrays.pop("corrections")
        self._weights = {name: codes / np.float32(WEIGHT_GRID) for name, codes in arrays.items()}

    @staticmethod
    @functools.cache
    def default() -> "Network":
        return Network.load(PATH)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Network":
        return cls(load_part(path, KIND, VERSION))

    def amounts(self, messages: Sequence[Sequence[Step]]) -> list[list[float]]:
        """For each message, what each step adds."""
        steps = list(itertools.chain.from_iterable(messages))
        if not steps:
            return [[] for _ in messages]
        words, places, features, lexicon = zip(*steps, strict=True)
        sizes = np.array([len(message) for message in messages if message])
        trust, heed, value = np.split(self._read(words, np.array(features, np.float32), sizes).astype(float), [1, 3], 1)
        # Attention may also rest on nothing, with a logit of 0. It does in a neutral message.
        attention = np.exp(heed.clip(max=50)) * (np.array(places) >= 0)[:, None]  # (N, 2)
        attention /= (1 + np.add.reduceat(attention, _starts(sizes))).repeat(sizes, axis=0)
        blame, praise = (attention * np.logaddexp(0, value)).T
        amounts = iter((np.array(lexicon) * (np.tanh(trust[:, 0] / 2) + 1) / 2 + praise - blame).tolist())
        return [list(itertools.islice(amounts, len(message))) for message in messages]

    def _read(self, words: Sequence[str], features: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """(N, OUTPUTS)"""
        numbers: dict[str, int] = {}
        word_at = np.array([numbers.setdefault(word, len(numbers)) for word in words])
        inputs = self._linear("words", word_vectors(list(numbers)))  # (words, D)
        inputs += self._corrections[[self._rows.get(word, 0) for word in numbers]] / np.float32(CORRECTION_GRID)
        features, outputs = on_grid(features, INPUT_GRID), np.empty((len(words), OUTPUTS), np.float32)
        starts, lengths = _windows(sizes)
        for first in range(0, len(starts), _BATCH_WINDOWS):
            batch = _Batch(starts[first : first + _BATCH_WINDOWS], lengths[first : first + _BATCH_WINDOWS])
            x = inputs[word_at[batch.steps]] + self._linear("features", features[batch.steps])
            x = on_grid(np.tanh(x), INPUT_GRID)  # (N, D)
            for layer in range(LAYERS):
                x = self._both_ways(f"lstm{layer}", x, batch)  # (N, 2H)
            outputs[batch.steps] = self._linear("head", np.hstack([x, features[batch.steps]]))
        return outputs

    def _linear(self, name: str, x: np.ndarray) -> np.ndarray:
        y = x @ self._weights[f"{name}.weight"]
        y += self._weights[f"{name}.bias"]
        return y

    def _both_ways(self, name: str, x: np.ndarray, batch: "_Batch") -> np.ndarray:
        """One LSTM layer. The two directions run side by side, on the first axis."""
        recurrent = self._weights[f"{name}.recurrent"]  # (2, H, 4H)
        size = recurrent.shape[1]
        driven = self._linear(name, np.stack([x, x[batch.mirrored]]))  # (2, N, 4H)
        states = np.empty((2, len(x), size), np.float32)
        state, cell = np.zeros((2, 2, batch.counts[0], size), np.float32)
        for start, count in zip(itertools.accumulate(batch.counts, initial=0), batch.counts, strict=False):
            gates = state[:, :count] @ recurrent
            gates += driven[:, start : start + count]
            np.tanh(gates, out=gates)
            # The weights of three gates are stored halved, as sigmoid(x) = (tanh(x / 2) + 1) / 2.
            opened = gates[..., : 3 * size] * np.float32(0.5) + np.float32(0.5)
            cell = opened[..., size : 2 * size] * cell[:, :count] + opened[..., :size] * gates[..., 3 * size :]
            states[:, start : start + count] = state = on_grid(opened[..., 2 * size :] * np.tanh(cell), INPUT_GRID)
        return np.hstack([states[0], states[1][batch.mirrored]])


class _Batch:
    """Windows, longest first, laid out by time: every first step, then every second, with no padding."""

    def __init__(self, starts: np.ndarray, lengths: np.ndarray) -> None:
        time, window = np.nonzero(np.arange(lengths[0])[:, None] < lengths)
        counts = np.bincount(time)
        self.counts: list[int] = counts.tolist()  # of the windows that reach each time
        self.steps = starts[window] + time
        self.mirrored = _starts(counts)[lengths[window] - 1 - time] + window  # the row as far from the window's end


def _starts(sizes: np.ndarray) -> np.ndarray:
    return sizes.cumsum() - sizes


def _windows(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The starts and lengths of the windows of messages that lie end to end, longest first."""
    cuts = [(size, -(-size // WINDOW)) for size in sizes.tolist()]
    lengths = np.array([(size + number) // count for size, count in cuts for number in range(count)])
    order = np.argsort(-lengths, kind="stable")
    return _starts(lengths)[order], lengths[order]
