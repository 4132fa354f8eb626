"""Matrix products that do not depend on the batch.

BLAS adds in an order that changes with the shape and the processor, and float sums depend on order. With both factors
on a grid, every partial sum is a float32 exactly, so a message scores the same alone and in any batch.
"""

import functools

import numpy as np

# The grids of the normalizer's networks: exact up to sums of 256.
VALUE_GRID, WEIGHT_GRID = 128, 512
INPUT_LIMIT = 48  # of a feature, either way
_LEAST, _MOST = np.array(-INPUT_LIMIT, np.float32), np.array(INPUT_LIMIT, np.float32)


def on_grid(values: np.ndarray, steps: int) -> np.ndarray:
    """Round to multiples of 1/steps. A product of grids a and b is exact while its sums stay under 2**24 / (a * b)."""
    shift = shift_for(steps)
    rounded = np.add(values, shift, dtype=np.float32)
    rounded -= shift
    return rounded


def as_inputs(features: np.ndarray) -> np.ndarray:
    """Within the limit, and on the grid of values."""
    values = on_grid(features, VALUE_GRID)
    return np.maximum(np.minimum(values, _MOST, out=values), _LEAST, out=values)


@functools.cache
def shift_for(steps: int) -> np.ndarray:
    """A float32 near this constant has no bits left for anything finer than the grid."""
    return np.array(1.5 * 2**23 / steps, np.float32)
