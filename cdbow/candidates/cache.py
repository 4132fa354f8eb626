"""A bounded cache that is filled a batch at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import filterfalse
from typing import Generic, NamedTuple, TypeVar

MAX_CACHED = 30_000  # with bags of the usual size, some tens of MB
_BLOCK = 2000  # keys computed at a time, which bounds the memory that a long message takes

Key = TypeVar("Key")
Value = TypeVar("Value")


class Stored(NamedTuple, Generic[Key, Value]):
    """Values that need only be read: the number of each key, and the way from both to its value."""

    numbers: Mapping[Key, int]
    read: Callable[[Key, int], Value]


class Cache(Generic[Key, Value]):
    """Threads may repeat each other's work. A full table is replaced, not cleared, as another call may be using it."""

    def __init__(
        self, compute: Callable[[list[Key]], Iterable[Value]], stored: Stored[Key, Value] | None = None
    ) -> None:
        self._compute, self._stored = compute, stored
        self._known: dict[Key, Value] = {}

    def get(self, keys: Sequence[Key]) -> list[Value]:
        if len(known := self._known) > MAX_CACHED:
            known = self._known = {}
        new = list(dict.fromkeys(filterfalse(known.__contains__, keys)))
        if new and self._stored:
            numbers, read = self._stored
            for key in filter(numbers.__contains__, new):
                known[key] = read(key, numbers[key])
            new = list(filterfalse(known.__contains__, new))
        for start in range(0, len(new), _BLOCK):
            block = new[start : start + _BLOCK]
            known.update(zip(block, self._compute(block), strict=True))
        return list(map(known.__getitem__, keys))
