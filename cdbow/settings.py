"""The arguments of a `Normalizer` and its methods, checked and copied."""

import functools
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from cdbow.errors import CdbowError, InputError, InputTypeError, OptionError, check_message
from cdbow.lm import LanguageModel
from cdbow.overrides import Overrides
from cdbow.scoring.methods import METHODS
from cdbow.text import unwrap
from cdbow.text.protected import fold

CHOICES = {
    "acronyms": ("expand", "keep"),
    "hashtags": ("keep", "expand"),
    "style": ("message", "query"),
    "method": METHODS,
}
_BATCH_MESSAGES, _BATCH_CHARACTERS = 512, 60_000
_BATCH_BYTES = 2**24  # about what its arrays take


@dataclass
class Settings:
    """All that a normalizer pickles. Once checked, each field but a loaded `lm` is of plain JSON types.

    So a pattern in `keep` becomes {"pattern": ..., "flags": ...}, and `review` its rows. Both forms may be given again.
    """

    corpus: Any
    keep: Any
    mappings: Any
    acronyms: str
    hashtags: str
    style: str
    method: str
    model: Any
    lm: Any
    review: Any = None
    min_confidence: float = 0.0

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise OptionError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}")
        for name in ("corpus", "mappings"):
            value = getattr(self, name)
            is_table = name == "mappings" and isinstance(value, Mapping)
            setattr(self, name, [] if value is None else dict(value) if is_table else strings(value, name))
        self.corpus = list(map(unwrap, self.corpus))
        self.model = _path(self.model, "model")
        self.lm = self.lm if isinstance(self.lm, LanguageModel) else _path(self.lm, "lm")
        self.keep = [] if self.keep is None else _keep_entries(self.keep)
        self.review = [] if self.review is None else _review_rows(self.review)
        self.min_confidence = _probability(self.min_confidence, "min_confidence")

    def overrides(self) -> Overrides:
        keep = [entry if isinstance(entry, str) else re.compile(**entry) for entry in self.keep]
        return Overrides(keep, self.mappings, self.review)


def strings(values: Iterable[str], name: str) -> list[str]:
    _check_iterable(values, name)
    found = list(values)
    for number, value in enumerate(found, 1):
        if not isinstance(value, str):
            raise InputTypeError(f"item {number} of {name} must be a string, not {type(value).__name__}")
    return found


def checked_tokens(tokens: Iterable[str]) -> list[str]:
    found = strings(tokens, "tokens")
    check_message("".join(found))
    return found


def positive(value: int, name: str) -> int:
    if not isinstance(value, Integral) or value < 1:
        raise OptionError(f"{name} must be a whole number from 1 up, not {value!r}")
    return int(value)


def batches(texts: Iterable[str]) -> Iterator[list[str]]:
    """Checked messages, in batches of bounded size. Those before a bad one are given out before its error is raised."""
    _check_iterable(texts, "texts")
    _keep_freed_memory()

    def fill() -> Iterator[list[str]]:
        batch: list[str] = []
        size = 0
        for text in texts:
            try:
                batch.append(check_message(text))
            except CdbowError:
                yield batch
                raise
            size += len(text)
            if len(batch) == _BATCH_MESSAGES or size > _BATCH_CHARACTERS:
                yield batch
                batch, size = [], 0
        yield batch

    return filter(None, fill())


@functools.cache
def _keep_freed_memory() -> None:
    """glibc hands a batch's arrays back to the system, and faults them in again, until it has freed a larger block."""
    np.empty(_BATCH_BYTES, np.uint8)


def _keep_entries(entries: Iterable[Any]) -> list[str | dict[str, Any]]:
    _check_iterable(entries, "keep")
    return [entry if isinstance(entry, str) else _pattern(entry, number) for number, entry in enumerate(entries, 1)]


def _pattern(entry: object, number: int) -> dict[str, Any]:
    if isinstance(entry, Mapping) and "pattern" in entry:
        try:
            entry = re.compile(**entry)
        except (re.error, TypeError, ValueError, OverflowError) as error:
            raise OptionError(f"item {number} of keep is not a valid pattern: {error}") from error
    if not isinstance(entry, re.Pattern) or not isinstance(entry.pattern, str):
        kind = "a pattern of bytes" if isinstance(entry, re.Pattern) else type(entry).__name__
        raise InputTypeError(f"item {number} of keep must be a string or a compiled pattern, not {kind}")
    return {"pattern": entry.pattern, "flags": int(entry.flags)}


def _review_rows(review: Any) -> list[dict[str, str]]:
    """From a file, a data frame or dicts. Only the forms that have a decision are held."""
    if isinstance(review, str | os.PathLike):
        from cdbow.io.review_files import read_review  # the readers build on this layer, and not it on them

        review = read_review(review)
    elif hasattr(review, "to_dict"):
        review = review.to_dict("records")
    if isinstance(review, bytes | Mapping) or not isinstance(review, Iterable):
        raise InputTypeError(f"review must be the path of a file or a list of rows, not {type(review).__name__}")
    rows = [_review_row(row, number) for number, row in enumerate(review, 1)]
    decided = {fold(row["typed"]) for row in rows if row["decision"]}
    return [row for row in rows if fold(row["typed"]) in decided]


def _review_row(row: object, number: int) -> dict[str, str]:
    if not isinstance(row, Mapping) or "typed" not in row or "decision" not in row:
        raise InputTypeError(f"row {number} of review must be a dict with the keys typed, reading and decision")
    # A data frame's empty cell is NaN, which is not equal to itself.
    cells = {name: row.get(name) for name in ("typed", "reading", "decision")}
    texts = {name: "" if cell is None or cell != cell else str(cell).strip() for name, cell in cells.items()}
    if texts["decision"] and not texts["typed"]:
        raise InputError(f"review has the decision {texts['decision'][:80]!r} in a row with nothing under typed")
    return texts


def _probability(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise OptionError(f"{name} must be a number from 0 to 1, not {value!r}")
    return float(value)


def _check_iterable(values: object, name: str) -> None:
    """A bare string is refused: taken as a list, it would be its letters."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputTypeError(f"{name} must be a list of strings, not {type(values).__name__}")


def _path(value: object, name: str) -> str | None:
    if value is not None and not isinstance(value, str | os.PathLike):
        raise InputTypeError(f"{name} must be the path of a file, not {type(value).__name__}")
    return None if value is None else os.path.abspath(value)
