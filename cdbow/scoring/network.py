"""Feed-forward layers in numpy. Their products are exact, so a batch cannot change a score."""

from collections.abc import Mapping

import numpy as np

from cdbow.errors import ModelError
from cdbow.model.exact import VALUE_GRID, WEIGHT_GRID, shift_for
from cdbow.model.format import unpack_strings
from cdbow.scoring.features import Features

INPUT_LIMIT = 8  # standard deviations
_BLOCK = 384  # rows at a time, to stay in the processor's cache
_SHIFT = shift_for(VALUE_GRID)
_ZERO, _LEAST, _MOST = (np.array(value, np.float32) for value in (0, -INPUT_LIMIT, INPUT_LIMIT))


class Dense:
    """One layer, for inputs that lie on the grid once they are multiplied by `unit`, a power of two."""

    def __init__(self, arrays: Mapping[str, np.ndarray], name: str, unit: float = 1) -> None:
        self._weights = arrays[f"{name}.weight"] * np.float32(unit / WEIGHT_GRID)
        self._bias = arrays[f"{name}.bias"]
        self._shifted_bias = self._bias + _SHIFT
        self._few = 6 if self._weights.size > 20_000 else 0

    def __call__(self, values: np.ndarray) -> np.ndarray:
        result = self._product(values)
        result += self._bias
        return result

    def rectified(self, values: np.ndarray) -> np.ndarray:
        """As `rectify`, with the shift added along with the bias."""
        result = self._product(values)
        result += self._shifted_bias
        result -= _SHIFT
        return np.maximum(result, _ZERO, out=result)

    def _product(self, values: np.ndarray) -> np.ndarray:
        # For a few rows, a product each is quicker: a matrix product first copies all the weights.
        return (values[:, None] @ self._weights)[:, 0] if 1 < len(values) <= self._few else values.dot(self._weights)


def rectify(values: np.ndarray) -> np.ndarray:
    """In place, and on the grid again: adding the shift rounds as `on_grid` does."""
    values += _SHIFT
    values -= _SHIFT
    return np.maximum(values, _ZERO, out=values)


class Network:
    """Gives each row of features a score."""

    def __init__(self, arrays: Mapping[str, np.ndarray], name: str) -> None:
        self._name, self._inputs = name, tuple(unpack_strings(arrays[f"{name}.inputs"]))
        self._mean, self._scale = arrays[f"{name}.mean"], arrays[f"{name}.scale"]
        *self._hidden, self._output = (Dense(arrays, f"{name}.{layer}") for layer in ("first", "second", "output"))

    def __call__(self, features: Features) -> np.ndarray:
        if features.names != self._inputs:
            raise ModelError(f"the {self._name} network was fitted on other features: rebuild the default model")
        self._inputs, values = features.names, features.values  # the very same strings compare at once
        if len(values) <= _BLOCK:
            return self._score(values)
        return np.concatenate([self._score(values[at : at + _BLOCK]) for at in range(0, len(values), _BLOCK)])

    def _score(self, features: np.ndarray) -> np.ndarray:
        values = features - self._mean
        values *= self._scale
        np.maximum(np.minimum(values, _MOST, out=values), _LEAST, out=values)
        values += _SHIFT  # rounds to the grid
        values -= _SHIFT
        for layer in self._hidden:
            values = layer.rectified(values)
        return self._output(values)[:, 0]
