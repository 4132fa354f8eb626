"""A bounded cache that is filled a batch at a time."""

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, Generic, TypeVar

MAX_CACHED = 30_000  # with bags of the usual size, some 50 MB
_BLOCK = 2000  # keys computed at a time, which bounds the memory that a long message takes

Key = TypeVar("Key")
Value = TypeVar("Value")
_MISSING = object()


class Cache(Generic[Key, Value]):
    """Threads may repeat each other's work, but each call has all its values whatever the others clear."""

    def __init__(self, compute: Callable[[list[Key]], Iterable[Value]]) -> None:
        self._compute = compute
        self._known: dict[Key, Value] = {}

    def get(self, keys: Sequence[Key]) -> list[Value]:
        values: list[Any] = list(map(self._known.get, keys, repeat(_MISSING)))
        missing = [at for at, value in enumerate(values) if value is _MISSING]
        if missing:
            new = list(dict.fromkeys([keys[at] for at in missing]))
            found: dict[Key, Value] = {}
            for start in range(0, len(new), _BLOCK):
                block = new[start : start + _BLOCK]
                found.update(zip(block, self._compute(block), strict=True))
            for at in missing:
                values[at] = found[keys[at]]
            if len(self._known) > MAX_CACHED:
                self._known.clear()
            self._known.update(found)
        return values
