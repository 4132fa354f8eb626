"""A slot of its own for each of a fixed set of keys, found with one small lookup.

This is hash and displace, as in PTHash (Pibiri and Trani 2021): keys fall into small buckets, and each bucket has a
pilot that scatters its keys to free slots. We try each pilot on all waiting buckets of a size at once.
"""

import numpy as np

# Tight tables cost 0.7 bytes a key in pilots and leave 3% of the slots empty; roomy ones build several times faster.
_TIGHT, _ROOMY = (3.0, 0.97), (2.0, 0.75)
# 2**64 over the golden ratio: carries a pilot's low bits into the high ones, which choose the slot.
_SCATTER = np.array(0x9E3779B97F4A7C15, np.uint64)


class PerfectHash:
    def __init__(self, pilots: np.ndarray, size: int) -> None:
        self.pilots = pilots
        self.size = size
        self._bucket_width, self._slot_width = _width(len(pilots)), _width(size)

    @classmethod
    def build(cls, keys: np.ndarray, *, tight: bool) -> "PerfectHash":
        """The keys must be distinct."""
        bucket_size, load = _TIGHT if tight else _ROOMY
        keys, size = np.sort(keys), int(len(keys) / load) + 16
        while not (table := cls(np.zeros(int(len(keys) / bucket_size) + 2, np.uint16), size))._place(keys):
            if (keys[1:] == keys[:-1]).any():
                raise ValueError("the keys of a perfect hash must be distinct")
            size += size // 16
        return table

    def slots(self, keys: np.ndarray) -> np.ndarray:
        """A key outside the set gets some slot too."""
        return self._scatter(keys, self.pilots.take((keys // self._bucket_width).view(np.int64)))

    def _scatter(self, keys: np.ndarray, pilots: np.ndarray | int) -> np.ndarray:
        slots = keys ^ pilots
        slots *= _SCATTER
        slots //= self._slot_width
        return slots.view(np.int64)

    def _place(self, sorted_keys: np.ndarray) -> bool:
        """Choose the pilots, for the fullest buckets first. False if some bucket fits nowhere."""
        sizes = np.bincount((sorted_keys // self._bucket_width).view(np.int64))
        starts = np.cumsum(sizes) - sizes
        free, claims = np.ones(self.size, bool), np.empty(self.size, np.int64)
        for size in np.unique(sizes[sizes > 0])[::-1]:
            buckets = np.flatnonzero(sizes == size)
            keys = sorted_keys[np.arange(size)[:, None] + starts[buckets]]
            for pilot in range(2**16):
                slots = self._scatter(keys, pilot)
                fitting = np.flatnonzero(free.take(slots).all(axis=0))
                if not len(fitting):
                    continue
                # Of the keys that want one slot, the last gets it; a bucket is placed if all its keys got theirs.
                wanted = slots[:, fitting].T.ravel()
                tickets = np.arange(len(wanted))
                claims[wanted] = tickets
                placed = fitting[(claims[wanted] == tickets).reshape(-1, size).all(axis=1)]
                free[slots[:, placed]] = False
                self.pilots[buckets[placed]] = pilot
                buckets, keys = np.delete(buckets, placed), np.delete(keys, placed, axis=1)
                if not len(buckets):
                    break
            else:
                return False
        return True


def _width(parts: int) -> np.ndarray:
    """Dividing a key by this gives a number below `parts`."""
    return np.array(2**64 // parts + 1, np.uint64)
