"""Rows of different lengths in one flat array. Row `i` runs from `edges[i]` to `edges[i + 1]`."""

from collections.abc import Iterable

import numpy as np


def edges_of(sizes: Iterable[int]) -> np.ndarray:
    return np.cumsum([0, *sizes])


def cells_of(edges: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows' cells are, and where each row starts among those."""
    firsts = edges[rows]
    sizes = edges[rows + 1] - firsts
    ends = sizes.cumsum()
    return np.arange(ends[-1]) + (firsts - ends + sizes).repeat(sizes), ends - sizes
