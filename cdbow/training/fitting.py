"""Fit a `Network` so that a softmax over each bag gives the right reading. scikit-learn has no such listwise loss."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cdbow.model.exact import on_grid
from cdbow.ranking.network import INPUT_LIMIT, WEIGHT_GRID
from cdbow.ranking.segments import Segments


class Examples(NamedTuple):
    """Bags end to end. A bag's `targets` sum to its weight."""

    features: np.ndarray
    sizes: np.ndarray
    targets: np.ndarray

    @classmethod
    def join(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Recipe(NamedTuple):
    widths: tuple[int, ...]
    steps: int
    batch: int = 384
    rate: float = 4e-3
    decay: float = 0.8
    jitter: float = 0.55  # noise on the inputs, in standard deviations, against learning the few real words by heart
    steadiness: float = 0.5  # the share of that noise on inputs that say nothing of which word it is
    seed: int = 0


def fit_network(
    examples: Examples, name: str, recipe: Recipe, ignored: Sequence[int] = (), steady: Sequence[int] = ()
) -> dict[str, np.ndarray]:
    """AdamW on bags drawn by their weight. The network is blind to the `ignored` columns."""
    rng = np.random.default_rng(recipe.seed)
    bags = Segments(examples.sizes)
    weights = bags.sum(examples.targets)
    targets = (examples.targets / weights[bags.owners]).astype(np.float32)
    sample = examples.features[:: max(len(targets) // 100_000, 1)].astype(float)
    mean, scale = sample.mean(0).astype(np.float32), (1 / np.maximum(sample.std(0), 0.25)).astype(np.float32)
    scale[list(ignored)] = 0
    jitter = rng.standard_normal((2**16, len(mean)), np.float32) * np.float32(recipe.jitter) * (scale > 0)
    jitter[:, list(steady)] *= recipe.steadiness

    shapes = list(pairwise([len(mean), *recipe.widths, 1]))
    matrices = [rng.standard_normal(shape, np.float32) * np.float32((1 / shape[0]) ** 0.5) for shape in shapes]
    biases = [np.zeros(width, np.float32) for _, width in shapes]
    optimizer = _AdamW([*matrices, *biases], recipe.decay)
    for step, drawn in enumerate(rng.choice(len(weights), (recipe.steps, recipe.batch), p=weights / weights.sum())):
        batch, rows = bags.select(drawn)
        inputs = examples.features.take(rows, axis=0)
        inputs -= mean
        inputs *= scale
        inputs.clip(-INPUT_LIMIT, INPUT_LIMIT, out=inputs)
        inputs += jitter[rng.integers(len(jitter) - len(rows)) :][: len(rows)]
        layers = [inputs]
        for matrix, bias in zip(matrices, biases, strict=True):
            layers.append(layers[-1] @ matrix)
            layers[-1] += bias
            if matrix is not matrices[-1]:
                np.maximum(layers[-1], 0, out=layers[-1])
        error = ((np.exp(batch.log_softmax(layers.pop()[:, 0])) - targets[rows]) / recipe.batch)[:, None]
        matrix_slopes: list[np.ndarray] = []
        bias_slopes: list[np.ndarray] = []
        for matrix, below in zip(matrices[::-1], layers[::-1], strict=True):
            matrix_slopes.insert(0, below.T @ error)
            bias_slopes.insert(0, np.ones(len(rows), np.float32) @ error)
            if below is not inputs:
                error = error @ matrix.T
                error *= below > 0
        optimizer.step([*matrix_slopes, *bias_slopes], recipe.rate * min(step / 100, 1 - step / recipe.steps))

    arrays = {f"{name}.mean": mean, f"{name}.scale": scale}
    for layer, (matrix, bias) in enumerate(zip(matrices, biases, strict=True)):
        arrays |= {f"{name}.weights{layer}": on_grid(matrix, WEIGHT_GRID), f"{name}.bias{layer}": bias}
    return arrays


class _AdamW:
    def __init__(self, parameters: Sequence[np.ndarray], decay: float) -> None:
        self._parameters, self._decay, self._steps = parameters, decay, 0
        self._moments = [(np.zeros_like(parameter), np.zeros_like(parameter)) for parameter in parameters]

    def step(self, slopes: Sequence[np.ndarray], rate: float) -> None:
        self._steps += 1
        unbias = (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for parameter, slope, (mean, square) in zip(self._parameters, slopes, self._moments, strict=True):
            slope += 1e-12  # keeps the moments of dead units out of the slow subnormal range
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            parameter -= rate * (unbias * mean / (np.sqrt(square) + 1e-8) + self._decay * parameter)
