"""The `WORD_INFO` of the commonest tokens, and the bags that are most often needed, worked out at build time.

They are what a default normalizer would work out itself, and spare a new process most of that work. They hold only
while all that they were made from stays the same: after an edit to a dictionary they are passed over until rebuilt.
"""

import functools
import os
import zlib
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from cdbow.candidates.bags import FEATURE, ROW, Bag
from cdbow.candidates.cache import Stored
from cdbow.candidates.words import AS_BYTES, StoredWords
from cdbow.model import dictionaries
from cdbow.model.format import DEFAULT_MODEL, Part, load_part, pack_strings, read_checksum, save_part, unpack_strings

VERSION = 2
PATH = DEFAULT_MODEL / "common-words.cdbow"
_PARTS = ("g2p", "lexicon", "lm", "vectors", "message-pairs", "message-ranker")
_DICTIONARIES = ("slang", "acronyms", "senses", "keep", "slurs", "confusions")
_NO_BAG = Bag([], b"", b"", (), 0, 0.0)


class CommonWords:
    def __init__(self, part: Part) -> None:
        self.is_current = part.meta["made_from"] == _made_from()
        self._part, self._feature_names = part, tuple(part.meta["features"])
        self._feature_size = len(self._feature_names) * FEATURE.itemsize
        # Single items come far quicker out of a memoryview than out of an array.
        self._views: dict[str, Any] = {name: array.data for name, array in part.arrays.items()}
        self.infos = StoredWords(self._numbers("tokens"), part.arrays["infos"].view(AS_BYTES))

    @staticmethod
    @functools.cache
    def default() -> "CommonWords":
        return CommonWords(load_part(PATH, "common words", VERSION))

    @functools.cached_property
    def bags(self) -> Stored[str, Bag | None]:
        return Stored(self._numbers("words"), self._bag)

    @functools.cached_property
    def bags_without_initials(self) -> Stored[str, Bag | None]:
        """Those that hold for `acronyms="keep"` too."""
        return Stored(self._numbers("words", self._part.meta["initials"]), self._bag)

    def _numbers(self, name: str, start: int = 0) -> dict[str, int]:
        keys = unpack_strings(self._part.arrays[name])
        return dict(zip(keys[start:], range(start, len(keys)), strict=True))

    def _bag(self, word: str, number: int) -> Bag | None:
        views = self._views
        start, end = views["row_edges"][number : number + 2]
        if start == end:
            return None
        first, last = views["change_edges"][number : number + 2]
        return Bag(
            [word, *str(views["changes"][first:last], "utf-8").split("\t")],
            bytes(views["rows"][start * ROW.itemsize : end * ROW.itemsize]),
            bytes(views["features"][start * self._feature_size : end * self._feature_size]),
            self._feature_names,
            views["best_change"][number],
            views["change_odds"][number],
        )


def save_common_words(
    path: str | os.PathLike[str],
    tokens: Sequence[str],
    infos: np.ndarray,
    by_word: Mapping[str, Bag | None],
    initials: int,
) -> None:
    """The first `initials` words have another bag with `acronyms="keep"`."""
    bags = [bag or _NO_BAG for bag in by_word.values()]
    changes = ["\t".join(bag.words[1:]).encode() for bag in bags]
    arrays = {
        "tokens": pack_strings(tokens),
        "infos": infos.view(np.uint8),
        "words": pack_strings(by_word),
        "row_edges": np.array([0, *accumulate(len(bag.words) for bag in bags)], np.uint32),
        "change_edges": np.array([0, *accumulate(map(len, changes))], np.uint32),
        "changes": np.frombuffer(b"".join(changes), np.uint8),
        "rows": np.frombuffer(b"".join(bag.rows for bag in bags), np.uint8),
        "features": np.frombuffer(b"".join(bag.features for bag in bags), np.uint8),
        "best_change": np.array([bag.best_change for bag in bags], np.uint8),
        "change_odds": np.array([bag.change_odds for bag in bags], np.float32),
    }
    features = next(filter(None, by_word.values())).feature_names
    meta = {"made_from": _made_from(), "features": features, "initials": initials}
    save_part(path, "common words", VERSION, meta, arrays)


def _made_from() -> list[int]:
    """A checksum of each file, whatever line ends a checkout gave the tables."""
    tables = ((dictionaries.FOLDER / f"{name}.tsv").read_bytes().replace(b"\r", b"") for name in _DICTIONARIES)
    return [*(read_checksum(DEFAULT_MODEL / f"{name}.cdbow") for name in _PARTS), *map(zlib.crc32, tables)]
