"""A feed-forward layer in numpy. Its products are exact, so a batch cannot change a result."""

from collections.abc import Mapping

import numpy as np

from cdbow.model.exact import VALUE_GRID, WEIGHT_GRID, shift_for

_SHIFT, _ZERO = shift_for(VALUE_GRID), np.array(0, np.float32)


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
