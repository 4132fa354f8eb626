"""Words that rule each other out, as `baby` and `adult` do, or `lock` and `unlock`. To the encoder they look alike."""

import functools
import zlib
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

_PREFIXES = ("un", "de", "dis", "non")
_SHORTEST_ROOT = 4


class Contrast(NamedTuple):
    """Two words of one `field` are synonyms if they have the same `choice`, and rivals if not."""

    field: int
    choice: int


@functools.cache
def fields() -> list[list[list[str]]]:
    """Each line of contrasts.txt: its choices, and the words of each."""
    return [[choice.split() for choice in line.removeprefix("!").split("|")] for line in _lines()]


@functools.cache
def bearing_fields() -> frozenset[int]:
    return frozenset(field for field, line in enumerate(_lines()) if line[0] == "!")


@functools.cache
def listed() -> dict[str, Contrast]:
    table: dict[str, Contrast] = {}
    for field, choices in enumerate(fields()):
        for choice, words in enumerate(choices):
            for word in words:
                table.setdefault(word, Contrast(field, choice))
    return table


def contrast_of(word: str, lemma: str, standard_words: Container[str]) -> Contrast:
    """A word that is not listed is a field of its own, which it shares with its opposite by prefix."""
    if found := listed().get(word) or listed().get(lemma):
        return found
    if word.isdigit():
        return Contrast(-1, _number(word))
    for prefix in _PREFIXES:
        root = lemma.removeprefix(prefix)
        if root != lemma and len(root) >= _SHORTEST_ROOT and root in standard_words:
            return Contrast(listed()[root].field if root in listed() else _number(root), _number(lemma))
    return Contrast(_number(lemma), 0)


def _lines() -> list[str]:
    lines = Path(__file__).with_name("contrasts.txt").read_text("utf-8").splitlines()
    return [line for line in lines if line and line[0] != "#"]


def _number(word: str) -> int:
    """Past those of the listed fields, and the same in every process."""
    return 2**32 + zlib.crc32(word.encode("utf-8", "replace"))
