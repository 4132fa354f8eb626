"""all-MiniLM-L6-v2 (Reimers et al.): a BERT of six layers that gives a vector for each word piece of a text.

Weights are stored at 8 bits, with a scale for each row. A text gets the same vectors alone and in any batch.
Shapes: B texts, T pieces in each, N = B * T, C = 384 channels, H = 12 heads.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cdbow.model.format import DEFAULT_MODEL, Part, load_part, unpack_strings
from cdbow.model.wordpieces import WordPieces

PATH = DEFAULT_MODEL / "encoder.cdbow"
VERSION = 1
WIDTH = 384
MAX_PIECES = 128  # the length that it was trained on, with the two marks

_HEADS = 12
_BATCH_PIECES = 256  # more would not stay in the processor's cache


def quantize(name: str, matrix: np.ndarray) -> dict[str, np.ndarray]:
    """The arrays that stand for a matrix in a part: 8-bit codes, and the scale of each row."""
    scales = np.maximum(np.abs(matrix).max(axis=1), 1e-12).astype(np.float32) / 127
    return {f"{name}.codes": np.round(matrix / scales[:, None]).astype(np.int8), f"{name}.scales": scales}


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scaled to length 1; zeros stay zeros."""
    return vectors / np.maximum(np.sqrt(np.square(vectors).sum(axis=-1, keepdims=True)), 1e-9)


class WordVectors:
    """The tokenizer and the input vector of each piece. They load without the layers."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.pieces = WordPieces(unpack_strings(arrays["pieces"]))
        self._codes, self._scales = arrays["words.codes"], arrays["words.scales"]

    @staticmethod
    @functools.cache
    def default() -> "WordVectors":
        return WordVectors(default_part().arrays)

    def __getitem__(self, ids: np.ndarray) -> np.ndarray:
        """For ids of any shape, that shape by C."""
        return self._codes[ids] * self._scales[ids][..., None]


class Encoder:
    """Safe to share between threads. `arrays` are laid out as `scripts.build.encoder.layers_of` gives them."""

    def __init__(self, words: WordVectors, arrays: Mapping[str, np.ndarray]) -> None:
        self.words, self.pieces = words, words.pieces
        self._positions, self._norm = arrays["positions"], _LayerNorm(arrays, "norm")
        self._layers = [_Layer(arrays, str(n)) for n in range(sum(name.endswith(".qkv.codes") for name in arrays))]

    @staticmethod
    @functools.cache
    def default() -> "Encoder":
        return Encoder(WordVectors.default(), default_part().arrays)

    def embed(self, texts: Iterable[str]) -> np.ndarray:
        """A sentence vector of length 1 for each text."""
        means = [vectors.mean(axis=0) for vectors in self.encode([self.pieces.ids(text) for text in texts])]
        return unit(np.array(means, np.float32).reshape(-1, WIDTH))

    def encode(self, texts: Sequence[Sequence[int]]) -> list[np.ndarray]:
        """For each text's ids a (T, C) array: the start mark, its first 126 pieces, and the end mark."""
        marked = [[self.pieces.start, *ids[: MAX_PIECES - 2], self.pieces.end] for ids in texts]
        by_length = defaultdict(list)
        for number, ids in enumerate(marked):
            by_length[len(ids)].append(number)
        found: dict[int, np.ndarray] = {}
        for length, numbers in by_length.items():  # no padding, which would change the order of the sums
            size = _BATCH_PIECES // length
            for batch in (numbers[start : start + size] for start in range(0, len(numbers), size)):
                found.update(zip(batch, self._forward(np.array([marked[n] for n in batch])), strict=True))
        return [found[number] for number in range(len(marked))]

    def _forward(self, ids: np.ndarray) -> np.ndarray:
        x = self._norm(self.words[ids] + self._positions[: ids.shape[1]])  # (B, T, C)
        for layer in self._layers:
            x = layer(x)
        return x


@functools.cache
def default_part() -> Part:
    return load_part(PATH, "encoder", VERSION)


class _Linear:
    """Each input row is rounded to whole numbers, so that every sum is exact in whatever order BLAS adds."""

    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._codes = arrays[f"{name}.codes"].T.astype(np.float32, order="C")
        self._scales, self._bias = arrays[f"{name}.scales"], arrays[f"{name}.bias"]
        # No partial sum exceeds the product of the two lengths, and a float32 holds whole numbers up to 2**24.
        self._length = np.float32(0.98 * 2**24 / np.linalg.norm(self._codes, axis=0).max())

    def __call__(self, x: np.ndarray) -> np.ndarray:
        rows = x.reshape(-1, x.shape[-1])
        steps = np.sqrt(np.square(rows).sum(axis=1, keepdims=True)) / self._length + np.float32(1e-20)
        y = np.rint(rows / steps) @ self._codes
        y *= steps
        y *= self._scales
        y += self._bias
        return y.reshape(*x.shape[:-1], -1)


class _LayerNorm:
    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._gain, self._bias = arrays[f"{name}.gain"], arrays[f"{name}.bias"]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x = x - x.mean(axis=-1, keepdims=True)
        x /= np.sqrt(np.square(x).mean(axis=-1, keepdims=True) + np.float32(1e-12))
        return x * self._gain + self._bias


class _Layer:
    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._qkv, self._mix, self._up, self._down = (
            _Linear(arrays, f"{name}.{part}") for part in ("qkv", "mix", "up", "down")
        )
        self._mix_norm, self._down_norm = (_LayerNorm(arrays, f"{name}.{part}") for part in ("mix_norm", "down_norm"))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        q, k, v = self._qkv(x).reshape(*x.shape[:2], 3, _HEADS, -1).transpose(2, 0, 3, 1, 4)  # (B, H, T, C / H)
        scores = q @ k.swapaxes(2, 3) * np.float32(q.shape[-1] ** -0.5)  # (B, H, T, T)
        attention = np.exp(scores - scores.max(axis=-1, keepdims=True))
        attention /= attention.sum(axis=-1, keepdims=True)
        x = self._mix_norm(x + self._mix((attention @ v).swapaxes(1, 2).reshape(x.shape)))
        return self._down_norm(x + self._down(_gelu(self._up(x))))


def _gelu(x: np.ndarray) -> np.ndarray:
    """The tanh form, which is within 0.0005 of the exact one."""
    return np.float32(0.5) * x * (1 + np.tanh(x * (np.float32(0.7978846) + np.float32(0.03567741) * x * x)))
