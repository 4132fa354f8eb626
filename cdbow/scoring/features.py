"""A table of features. Each is named where it is computed, and is read by that name alone."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cdbow.candidates.bags import features_of
from cdbow.lattice.slots import Lattice

Columns = dict[str, np.ndarray]
Blocks = dict[tuple[str, ...], np.ndarray]


@dataclass(frozen=True, slots=True)
class Features:
    """The first word of a name is its group, which an ablation can leave out."""

    names: tuple[str, ...]
    values: np.ndarray  # (rows, names)

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[float] | np.ndarray]) -> "Features":
        return cls(tuple(columns), np.array(list(columns.values()), np.float32).T)

    @classmethod
    def of_blocks(cls, blocks: Blocks) -> "Features":
        """Quicker than `of` where the columns come several at a time: a block has a row for each of its names."""
        return cls(sum(blocks, ()), np.concatenate(list(blocks.values()), dtype=np.float32).T)

    @classmethod
    def of_bags(cls, lattice: Lattice) -> "Features":
        """Those that each reading was given out of context."""
        return cls(lattice.bags[0].feature_names, features_of(lattice.bags))

    @classmethod
    def join(cls, *parts: "Features") -> "Features":
        names = sum([part.names for part in parts], ())
        return cls(names, np.concatenate([part.values for part in parts], axis=1))

    def take(self, rows: np.ndarray) -> "Features":
        return Features(self.names, self.values.take(rows, 0))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.values[:, _places(self.names)[name]]


@functools.cache
def _places(names: tuple[str, ...]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}
