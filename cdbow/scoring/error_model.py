"""P(typed | meant) by substring rules, after Brill and Moore (2000).

We depart from the paper in taking one alignment, by edit distance, instead of the best of all partitions. Each run of
edits is then priced by its likeliest rule, with up to a letter of context on either side. `^` and `$` in a rule stand
for the ends of the word, which gives the paper's positions. Each side of a rule is its bytes, as one integer.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Editops, Levenshtein

from cdbow.candidates.spelling import NEIGHBOURING_KEYS

# People err differently when they text, abbreviate, just misspell, or respell a word on purpose.
CHANNELS = ("texting", "abbreviating", "misspelling", "respelling")
EDIT_KINDS = (
    *("dropped_vowels", "dropped_consonants", "dropped_doubles", "dropped_apostrophes", "added_repeats"),
    *("added_others", "swapped_vowels", "neighbouring_keys", "other_swaps", "runs"),
)
_UNSEEN = -9.5  # the log probability of one letter's edit that no rule covers
_NO_RULE = -99
_PRIOR_USES = 6  # added to the uses of a rule's left side, so that one pair does not make a rule certain
_MAX_RULE = 5
_MASKS = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_LEFT, _RIGHT = np.array([[0], [1], [0], [1]]), np.array([[0], [0], [1], [1]])


class Rules(NamedTuple):
    meant: np.ndarray
    typed: np.ndarray
    logprobs: np.ndarray

    def spelled(self) -> Iterator[tuple[str, str, float]]:
        meant, typed = (side.view("S8").astype(str).tolist() for side in (self.meant, self.typed))
        return zip(meant, typed, self.logprobs.tolist(), strict=True)


class ErrorModel:
    def __init__(self, channels: Mapping[str, Rules]) -> None:
        self.channels = channels
        if any(not r.meant.shape == r.typed.shape == r.logprobs.shape == (r.meant.size,) for r in channels.values()):
            raise ValueError("the two sides of the edit rules do not match")
        keys = [rules.meant * _MIX + rules.typed for rules in channels.values()]
        self._keys = np.sort(np.concatenate([*keys, _MASKS[-1:]]))
        self._logprobs = np.full((len(self._keys), len(CHANNELS)), _NO_RULE, np.float32)
        for (name, rules), found in zip(channels.items(), keys, strict=True):
            np.maximum.at(self._logprobs[:, CHANNELS.index(name)], self._keys.searchsorted(found), rules.logprobs)
        meant, typed = np.indices((128, 128), np.uint64)
        self._letter_logprobs = np.maximum(self._look_up(meant, typed), _UNSEEN)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "ErrorModel":
        stored = (name for name in CHANNELS if f"{name}_logprobs" in arrays)
        return cls({name: Rules(*(arrays[f"{name}_{side}"] for side in Rules._fields)) for name in stored})

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {
            f"{name}_{side}": array for name, rules in self.channels.items() for side, array in rules._asdict().items()
        }

    def plus(self, other: "ErrorModel") -> "ErrorModel":
        """A rule that both have takes the greater of its two probabilities."""
        channels = dict(self.channels)
        for name, rules in other.channels.items():
            channels[name] = Rules(*map(np.concatenate, zip(channels[name], rules, strict=True)))
        return ErrorModel(channels)

    def describe(self, typed: Sequence[str], meant: Sequence[str]) -> np.ndarray:
        """For each pair, its log probability in each of `CHANNELS` and its count of each of `EDIT_KINDS`."""
        described = np.zeros((len(typed), len(CHANNELS) + len(EDIT_KINDS)), np.float32)
        edits = _Edits(typed, meant)
        if len(edits.runs):
            by_letter = np.add.reduceat(self._letter_logprobs[edits.meant_letters, edits.typed_letters], edits.runs)
            logprobs = np.maximum(self._look_up(*edits.rules()).max(0), by_letter)
            kinds = np.add.reduceat(_ONE_KIND[edits.kinds()], edits.runs)
            kinds[:, -1] = 1
            np.add.at(described, edits.pairs[edits.runs], np.concatenate([logprobs, kinds], axis=1))
        return described

    def _look_up(self, meant: np.ndarray, typed: np.ndarray) -> np.ndarray:
        keys = meant * _MIX + typed
        rows = self._keys.searchsorted(keys)
        return self._logprobs[np.where(self._keys[rows] == keys, rows, -1)]


def fit_rules(pairs: Sequence[tuple[str, str]]) -> Rules:
    """From (typed, meant) words that differ."""
    if not pairs:
        return Rules(np.zeros(0, np.uint64), np.zeros(0, np.uint64), np.zeros(0, np.float32))
    edits = _Edits([typed for typed, _ in pairs], [meant for _, meant in pairs])
    (meant, typed), counts = (
        result.T for result in np.unique(np.reshape(edits.rules(), (2, -1)).T, axis=0, return_counts=True)
    )
    substrings = np.sort((edits.meant.windows[:, None] & _MASKS[: _MAX_RULE + 1]).ravel())
    uses = substrings.searchsorted(meant, "right") - substrings.searchsorted(meant)
    kept = (uses > 0) & (typed <= _MASKS[_MAX_RULE]) & ((counts > 1) | (np.maximum(meant, typed) <= _MASKS[2]))
    logprobs = np.log(np.minimum(counts / (uses + _PRIOR_USES), 1))
    return Rules(meant[kept], typed[kept], logprobs[kept].astype(np.float32))


class _Text:
    """Words end to end as ^word$^word$, and the eight bytes from each place as one integer."""

    def __init__(self, words: Sequence[str]) -> None:
        data = f"^{'$^'.join(words)}$".encode("ascii", "replace") + bytes(8)
        self.letters = np.frombuffer(data, np.uint8)
        self.windows = np.ndarray(len(data) - 8, "<u8", data, strides=(1,))
        sizes = np.fromiter(map(len, words), np.intp, len(words))
        self.starts = (sizes + 2).cumsum() - sizes - 1


class _Edits:
    """The single edits of many pairs, and the runs that they form."""

    def __init__(self, typed: Sequence[str], meant: Sequence[str]) -> None:
        found = list(map(Levenshtein.editops, meant, typed))
        # Flattened as they come: thousands of live tuples would set off the garbage collector.
        flat: list[Any] = list(chain.from_iterable(chain.from_iterable(map(Editops.as_list, found))))
        self.meant, self.typed = _Text(meant), _Text(typed)
        self.pairs = np.arange(len(found)).repeat(list(map(len, found)))
        tags = np.frombuffer("".join([tag[0] for tag in flat[::3]]).encode(), np.uint8)
        self._meant_starts = np.array(flat[1::3], np.intp) + self.meant.starts[self.pairs]
        self._typed_starts = np.array(flat[2::3], np.intp) + self.typed.starts[self.pairs]
        takes, gives = tags != ord("i"), tags != ord("d")
        self._meant_ends, self._typed_ends = self._meant_starts + takes, self._typed_starts + gives
        self.meant_letters = self.meant.letters[self._meant_starts] * takes  # 0 for none
        self.typed_letters = self.typed.letters[self._typed_starts] * gives
        opens_run = np.ones(len(tags) + 1, bool)
        opens_run[1:-1] = self._meant_starts[1:] != self._meant_ends[:-1]
        self.runs, self._run_ends = opens_run[:-1].nonzero()[0], opens_run[1:].nonzero()[0]

    def rules(self) -> list[np.ndarray]:
        """The meant and the typed side of four rules a run: bare, with context on the left, the right, and both."""
        sides = []
        for text, starts, ends in (
            (self.meant, self._meant_starts, self._meant_ends),
            (self.typed, self._typed_starts, self._typed_ends),
        ):
            starts, ends = starts[self.runs] - _LEFT, ends[self._run_ends] + _RIGHT
            sides.append(text.windows[starts] & _MASKS[np.minimum(ends - starts, 8)])
        return sides

    def kinds(self) -> np.ndarray:
        letter = np.maximum(self.meant_letters, self.typed_letters)
        doubles = (self.meant.letters[self._meant_starts - 1] == letter) | (
            self.meant.letters[self._meant_ends] == letter
        )
        return _KINDS[doubles.view(np.uint8), self.meant_letters, self.typed_letters]


def _kind_table() -> np.ndarray:
    """Places in `EDIT_KINDS`, by whether the letter doubles a neighbour, the meant letter and the typed one."""
    kind, vowels = EDIT_KINDS.index, list(b"aeiouy")
    table = np.full((2, 128, 128), kind("other_swaps"))
    for key, neighbours in NEIGHBOURING_KEYS.items():
        table[:, ord(key), list(neighbours.encode())] = kind("neighbouring_keys")
    table[np.ix_([0, 1], vowels, vowels)] = kind("swapped_vowels")
    table[:, :, 0], table[:, vowels, 0] = kind("dropped_consonants"), kind("dropped_vowels")
    table[1, :, 0], table[:, list(b"' "), 0] = kind("dropped_doubles"), kind("dropped_apostrophes")
    table[0, 0], table[1, 0] = kind("added_others"), kind("added_repeats")
    return table


_KINDS, _ONE_KIND = _kind_table(), np.eye(len(EDIT_KINDS), dtype=np.float32)
