"""A small feed-forward network that gives each row of features a score."""

from collections.abc import Mapping

import numpy as np

from cdbow.model.exact import on_grid

# Exact up to sums of 256. Inputs are standardized and clipped, and the weights are small.
VALUE_GRID, WEIGHT_GRID = 128, 512
INPUT_LIMIT = 8
_BLOCK = 384  # rows at a time, to stay in the processor's cache


class Network:
    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._mean, self._scale = arrays[f"{name}.mean"], arrays[f"{name}.scale"]
        depth = sum(key.startswith(f"{name}.weights") for key in arrays)
        self._layers = [(arrays[f"{name}.weights{layer}"], arrays[f"{name}.bias{layer}"]) for layer in range(depth)]

    def __call__(self, features: np.ndarray) -> np.ndarray:
        if len(features) > _BLOCK:
            return np.concatenate([self(features[at : at + _BLOCK]) for at in range(0, len(features), _BLOCK)])
        values = features - self._mean
        values *= self._scale
        np.minimum(values, INPUT_LIMIT, out=values)
        floor = -INPUT_LIMIT
        for weights, bias in self._layers:
            values = on_grid(np.maximum(values, floor, out=values), VALUE_GRID) @ weights
            values += bias
            floor = 0
        return values[:, 0]
