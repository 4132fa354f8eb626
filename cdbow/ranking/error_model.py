"""P(typed | meant) by substring rules, after Brill and Moore (2000).

We depart from the paper in taking one alignment, by edit distance, instead of the best over all partitions: each run of
edits is then priced by its likeliest rule, with up to a letter of context on either side, and the price is remembered.
`^` and `$` in a rule stand for the ends of the word, which gives the paper's positions.
"""

import math
import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from cdbow.candidates.spelling import NEIGHBOURING_KEYS
from cdbow.model.format import pack_strings, unpack_strings

# People err differently when they text, abbreviate, just misspell, or respell a word on purpose.
CHANNELS = ("texting", "abbreviating", "misspelling", "respelling")
EDIT_KINDS = (
    "dropped_vowels",
    "dropped_consonants",
    "dropped_doubles",
    "dropped_apostrophes",
    "added_repeats",
    "added_others",
    "swapped_vowels",
    "neighbouring_keys",
    "other_swaps",
    "runs",
)
_ROW = struct.Struct(f"<{len(CHANNELS) + len(EDIT_KINDS)}f")
_UNSEEN = -9.5  # the log probability of one letter's edit that no rule covers
_PRIOR_USES = 6  # added to the uses of a rule's left side, so that one pair does not make a rule certain
_MAX_RULE = 5
_MAX_REMEMBERED = 100_000
_VOWELS = frozenset("aeiouy")

Rules = dict[str, float]  # from "meant>typed" to a log probability


class ErrorModel:
    def __init__(self, channels: Sequence[Rules]) -> None:
        self.channels = channels
        self._remembered: dict[tuple[str, str], bytes] = {}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "ErrorModel":
        columns = ((unpack_strings(arrays[f"{name}_rules"]), arrays[f"{name}_logprobs"].tolist()) for name in CHANNELS)
        return cls([dict(zip(rules, logprobs, strict=True)) for rules, logprobs in columns])

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = {}
        for name, rules in zip(CHANNELS, self.channels, strict=True):
            arrays[f"{name}_rules"] = pack_strings(rules)
            arrays[f"{name}_logprobs"] = np.array(list(rules.values()), np.float32)
        return arrays

    def plus(self, other: "ErrorModel") -> "ErrorModel":
        """Each rule at the greater of its two probabilities."""
        both = zip(self.channels, other.channels, strict=True)
        return ErrorModel([ours | {r: max(p, ours.get(r, p)) for r, p in theirs.items()} for ours, theirs in both])

    def describe(self, typed: Sequence[str], meant: Sequence[str]) -> np.ndarray:
        """For each pair, its log probability in each of `CHANNELS` and its count of each of `EDIT_KINDS`."""
        if len(self._remembered) > _MAX_REMEMBERED:
            self._remembered = {}
        remembered, rows, starts = self._remembered, [], []
        for wrong, right in zip(typed, meant, strict=True):
            starts.append(len(rows))
            for edit in edits(wrong, right):
                rows.append(remembered.get(edit) or remembered.setdefault(edit, self._describe_edit(*edit)))
            if len(rows) == starts[-1]:
                rows.append(bytes(_ROW.size))
        return np.add.reduceat(np.frombuffer(b"".join(rows), "<f4").reshape(len(rows), -1), starts)

    def _describe_edit(self, window: str, typed: str) -> bytes:
        meant, rules = window[1:-1], _rules(window, typed)
        letters = [f"{a}>{b}" for a, b in _letter_edits(meant, typed)]
        logprobs = [
            max(sum([channel.get(rule, _UNSEEN) for rule in letters]), *[channel.get(rule, -99) for rule in rules])
            for channel in self.channels
        ]
        kinds = [0] * (len(EDIT_KINDS) - 1) + [1]
        for right, wrong in _letter_edits(meant, typed):
            kinds[_kind(right, wrong, window[0] + window[-1])] += 1
        return _ROW.pack(*logprobs, *kinds)


def fit_rules(pairs: Iterable[tuple[str, str]]) -> Rules:
    """From (typed, meant) words that differ."""
    made: Counter[str] = Counter()
    uses: Counter[str] = Counter()
    for typed, meant in pairs:
        padded = f"^{meant}$"
        uses.update(padded[at : at + size] for size in range(_MAX_RULE + 1) for at in range(len(padded) - size + 1))
        made.update(rule for edit in edits(typed, meant) for rule in _rules(*edit))
    return {
        rule: round(math.log(count / (uses[left] + _PRIOR_USES)), 2)
        for rule, count in sorted(made.items())
        if len(left := rule.partition(">")[0]) <= _MAX_RULE and (count > 1 or len(rule) <= 4)
    }


def edits(typed: str, meant: str) -> list[tuple[str, str]]:
    """Each run of edits, as the meant letters with one more on either side, and the letters typed in their place."""
    padded, found, at, typed_at = f"^{meant}$", [], 0, 0
    for start, typed_start, size in Levenshtein.editops(meant, typed).as_matching_blocks():
        if start > at or typed_start > typed_at:
            found.append((padded[at : start + 2], typed[typed_at:typed_start]))
        at, typed_at = start + size, typed_start + size
    return found


def _rules(window: str, typed: str) -> list[str]:
    left, meant, right = window[0], window[1:-1], window[-1]
    return [
        f"{meant}>{typed}",
        f"{left}{meant}>{left}{typed}",
        f"{meant}{right}>{typed}{right}",
        f"{window}>{left}{typed}{right}",
    ]


def _letter_edits(meant: str, typed: str) -> Iterator[tuple[str, str]]:
    return ((meant[at : at + 1], typed[at : at + 1]) for at in range(max(len(meant), len(typed))))


def _kind(meant: str, typed: str, beside: str) -> int:
    """A place in `EDIT_KINDS`."""
    if not typed:
        return 3 if meant in "' " else 2 if meant in beside else 0 if meant in _VOWELS else 1
    if not meant:
        return 4 if typed in beside else 5
    return 6 if meant in _VOWELS and typed in _VOWELS else 7 if typed in NEIGHBOURING_KEYS.get(meant, "") else 8
