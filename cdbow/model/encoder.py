"""all-MiniLM-L6-v2 (Reimers et al.): a BERT of six layers that gives a vector for each word piece of a text.

Weights are stored at 8 bits, with a scale for each row. A text gets the same vectors alone and in any batch.
Shapes: B texts, T pieces in each, C = 384 channels.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.model.format import DEFAULT_MODEL, Part, load_part, unpack_strings
from cdbow.model.graph import Graph
from cdbow.model.wordpieces import WordPieces

PATH = DEFAULT_MODEL / "encoder.cdbow"
VERSION = 1
WIDTH = 384
MAX_PIECES = 128  # the length that it was trained on, with the two marks

_HEADS = 12
_BATCH_PIECES = 256  # more would not stay in the processor's cache


class _Grid(NamedTuple):
    """How values that were divided by their peak are rounded to a byte."""

    step: np.float32
    zero: np.uint8
    least_peak: np.float32


_SIGNED = _Grid(np.float32(1 / 127), np.uint8(128), np.float32(1e-6))
_AFTER_GELU = _Grid(np.float32(1 / 232), np.uint8(23), np.float32(1.75))  # GELU never falls under -0.17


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
        self._positions, self._layers = arrays["positions"], _layers(arrays)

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
        return self._layers(self.words[ids] + self._positions[: ids.shape[1]])


@functools.cache
def default_part() -> Part:
    return load_part(PATH, "encoder", VERSION)


def _layers(arrays: Mapping[str, np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    """From the sum of word and position vectors, (B, T, C), to the last layer's output."""
    op = Graph()

    def norm(x: str, name: str) -> str:
        return op("LayerNormalization", x, arrays[f"{name}.gain"], arrays[f"{name}.bias"], epsilon=1e-12)

    def linear(x: str, name: str, rows: slice = slice(None), grid: _Grid = _SIGNED) -> str:
        """Each piece's vector is rounded to 8 bits on a scale of its own, so its batch cannot change it."""
        codes, scales, bias = (arrays[f"{name}.{part}"][rows] for part in ("codes", "scales", "bias"))
        peak = op("Max", op("ReduceMax", op("Abs", x) if grid is _SIGNED else x, axes=[-1]), grid.least_peak)
        rounded = op("QuantizeLinear", op("Div", x, peak), grid.step, grid.zero)
        codes, zero = (
            (codes, np.int8(0)) if _signed_products_are_exact() else (codes.view(np.uint8) ^ 128, _SIGNED.zero)
        )
        product = op("com.microsoft.MatMulIntegerToFloat", rounded, codes.T, grid.step, scales, grid.zero, zero)
        return op("Add", op("Mul", product, peak), bias)

    x = norm(op.INPUT, "norm")
    for layer in range(sum(name.endswith(".qkv.codes") for name in arrays)):
        q, k, v = (linear(x, f"{layer}.qkv", slice(start, start + WIDTH)) for start in range(0, 3 * WIDTH, WIDTH))
        attended = op("com.microsoft.MultiHeadAttention", q, k, v, num_heads=_HEADS)
        x = norm(op("Add", x, linear(attended, f"{layer}.mix")), f"{layer}.mix_norm")
        hidden = op("com.microsoft.Gelu", linear(x, f"{layer}.up"))  # (B, T, 4 * C)
        x = norm(op("Add", x, linear(hidden, f"{layer}.down", grid=_AFTER_GELU)), f"{layer}.down_norm")
    return op.compile(x)


@functools.cache
def _signed_products_are_exact() -> bool:
    """An x86 processor without VNNI clips sums of such products at 16 bits. Unsigned ones are slower, and exact."""
    op, one = Graph(), np.float32(1)
    rounded = op("QuantizeLinear", op.INPUT, one, np.uint8(0))
    multiply = op.compile(op("com.microsoft.MatMulIntegerToFloat", rounded, np.full((64, 64), 127, np.int8), one, one))
    return bool((multiply(np.full((8, 64), 255, np.float32)) == 64 * 255 * 127).all())
