"""Picking a few rows of a sparse matrix. SciPy's own indexing spends longer on checks than a query does on this."""

import numpy as np
from scipy import sparse


def cells_of(matrix: sparse.csr_array, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows' cells are in `indices` and `data`, and the edges of each row among those."""
    starts = matrix.indptr[rows]
    sizes = matrix.indptr[rows + 1] - starts
    edges = np.append(0, sizes.cumsum())
    return np.arange(edges[-1]) + (starts - edges[:-1]).repeat(sizes), edges
