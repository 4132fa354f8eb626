"""How often each typed word or phrase was rewritten as what, in training pairs: a phrase-based error model."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cdbow.model.format import pack_strings, unpack_strings

# A token and what it should be: "" where it merges into the one before, None where that is not known.
Pair = tuple[str, str | None]
MAX_PHRASE = 4


class Rewrites:
    def __init__(self, counts: Mapping[tuple[str, str], int]) -> None:
        self.counts = counts
        self.kept: dict[str, int] = {}
        self.changed: dict[str, dict[str, int]] = {}
        self.meant: dict[str, int] = {}  # how many different typed forms stood for each reading
        for (typed, reading), count in counts.items():
            if typed == reading:
                self.kept[typed] = count
            else:
                self.changed.setdefault(typed, {})[reading] = count
                self.meant[reading] = self.meant.get(reading, 0) + 1
        self.phrases: dict[str, dict[str, list[list[str]]]] = {}  # by their first and second word
        for words in (typed.split() for typed in self.changed if " " in typed):
            self.phrases.setdefault(words[0], {}).setdefault(words[1], []).append(words)

    @classmethod
    def fit(cls, messages: Sequence[Sequence[Pair]]) -> "Rewrites":
        """From folded pairs."""
        counts = Counter((typed, meant) for message in messages for _, typed, meant in phrases(message) if meant)
        merged = {typed for typed, _ in counts if " " in typed}
        for message in messages:
            for span in range(2, MAX_PHRASE + 1):
                for run in zip(*(message[start:] for start in range(span)), strict=False):
                    typed = " ".join(typed for typed, _ in run)
                    if typed in merged and all(meant for _, meant in run):
                        counts[typed, typed] += 1
        return cls(dict(sorted(counts.items())))

    def plus(self, other: "Rewrites") -> "Rewrites":
        return Rewrites(Counter(self.counts) + Counter(other.counts))


def pack_pairs(values: Mapping[tuple[str, str], float], name: str, dtype: type) -> dict[str, np.ndarray]:
    return {
        f"{name}_typed": pack_strings(typed for typed, _ in values),
        f"{name}_meant": pack_strings(meant for _, meant in values),
        f"{name}_values": np.array(list(values.values()), dtype),
    }


def unpack_pairs(arrays: Mapping[str, np.ndarray], name: str) -> dict[tuple[str, str], Any]:
    pairs = zip(unpack_strings(arrays[f"{name}_typed"]), unpack_strings(arrays[f"{name}_meant"]), strict=True)
    return dict(zip(pairs, arrays[f"{name}_values"].tolist(), strict=True))


def phrases(message: Iterable[Pair]) -> list[tuple[int, str, str | None]]:
    """(position, typed, meant), with merged tokens joined to the one before."""
    found: list[tuple[int, str, str | None]] = []
    for position, (typed, meant) in enumerate(message):
        if meant == "" and found:
            start, before, reading = found[-1]
            found[-1] = start, f"{before} {typed}", reading
        else:
            found.append((position, typed, meant))
    return found
