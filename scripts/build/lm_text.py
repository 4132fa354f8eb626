"""The text behind the default language model, and the part of it that the model has never seen."""

import gzip
import re
from pathlib import Path

from cdbow.errors import InputError
from cdbow.lm.words import UNKNOWN

# The nearest to what our users type.
FAVOURED_TEXT = "reddit-comments"

_HELD_OUT_EVERY = 20
# GoEmotions hides names as [NAME].
_PLACEHOLDER = re.compile(r"\[[A-Z]+\]")


def read_texts(data: Path) -> dict[str, tuple[list[str], list[str]]]:
    """The lines to count and the held-out lines of each file in `data`/text, by name."""
    texts = {}
    for path in sorted(data.glob("text/*.txt.gz")):
        with gzip.open(path, "rt", encoding="utf-8") as file:
            lines = [_PLACEHOLDER.sub(f" {UNKNOWN} ", line) for line in file]
        counted = [line for number, line in enumerate(lines) if number % _HELD_OUT_EVERY]
        texts[path.name.removesuffix(".txt.gz")] = counted, lines[::_HELD_OUT_EVERY]
    if FAVOURED_TEXT not in texts:
        raise InputError(f"{data} has no text/{FAVOURED_TEXT}.txt.gz")
    return texts
