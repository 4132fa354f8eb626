"""The arguments of a `Normalizer` and its methods, checked and copied."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from cdbow.errors import CdbowError, InputTypeError, OptionError, check_message
from cdbow.lm import LanguageModel
from cdbow.ranking.methods import METHODS

CHOICES = {
    "acronyms": ("expand", "keep"),
    "hashtags": ("keep", "expand"),
    "style": ("message", "query"),
    "method": METHODS,
}
_BATCH_MESSAGES, _BATCH_CHARACTERS = 512, 60_000


@dataclass
class Settings:
    """All that a normalizer pickles."""

    corpus: Any
    keep: Any
    mappings: Any
    acronyms: str
    hashtags: str
    style: str
    method: str
    model: Any
    lm: Any

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise OptionError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}")
        for name in ("corpus", "keep", "mappings"):
            value = getattr(self, name)
            is_table = name == "mappings" and isinstance(value, Mapping)
            setattr(self, name, [] if value is None else dict(value) if is_table else strings(value, name))
        self.model = _path(self.model, "model")
        self.lm = self.lm if isinstance(self.lm, LanguageModel) else _path(self.lm, "lm")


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


def _check_iterable(values: object, name: str) -> None:
    """A bare string is refused: taken as a list, it would be its letters."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputTypeError(f"{name} must be a list of strings, not {type(values).__name__}")


def _path(value: object, name: str) -> str | None:
    if value is not None and not isinstance(value, str | os.PathLike):
        raise InputTypeError(f"{name} must be the path of a file, not {type(value).__name__}")
    return None if value is None else os.path.abspath(value)
