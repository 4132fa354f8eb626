"""The unspaced runs of a text, each as plain letters to score and with the way back to what was typed."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

# A text's outline has a character for each of its own: a-z, a digit, ', `~` for an accent, `*` for another script.
_RUN = re.compile(r"\w[\w~]*(?:'\w[\w~]*)*|\*[*~]*")
# Three of a letter show stretching and four digits a number. The rest would only make a word too long to be found.
_UNIT = re.compile(r"(?<=\d{3})\d[\d~]*|([a-z])(?<=\1\1\1)(?:\1|~)*|.~*")
_LATIN_NAME = re.compile(r"LATIN \w+ (?:LETTER|LIGATURE) (?:(?:\w+ )*?([A-Z])\b)?")
_APOSTROPHES = "'’ʼ"


class Run(NamedTuple):
    plain: str  # empty for another script, which we cannot break
    typed: list[str]  # what each character of `plain` stands for


def find_runs(text: str) -> Iterator[Run]:
    """Anything but letters, digits and an apostrophe between them parts two runs, and is dropped."""
    outline = "".join(map(_outline_of, text))
    for run in _RUN.finditer(outline):
        if run[0].startswith("*"):
            yield Run("", [text[run.start() : run.end()]])
        else:
            spans = [unit.span() for unit in _UNIT.finditer(outline, *run.span())]
            yield Run("".join(outline[start] for start, _ in spans), [text[start:end] for start, end in spans])


@functools.lru_cache(maxsize=4096)
def _outline_of(character: str) -> str:
    if character in _APOSTROPHES:
        return "'"
    if not character.isalnum():
        return "~" if unicodedata.category(character).startswith("M") else " "
    if character.isascii():
        return character.lower()
    latin = _LATIN_NAME.search(unicodedata.name(character, ""))
    return (latin[1] or "e").lower() if latin else "*"  # æ, œ and ə name no single letter
