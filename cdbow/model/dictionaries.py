"""The editable tables in `dictionaries/`."""

import functools
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from cdbow.errors import ModelError

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the folder inside the package; a checkout has it beside.
FOLDER = _PACKAGE / "dictionaries" if (_PACKAGE / "dictionaries").is_dir() else _PACKAGE.parent / "dictionaries"


class Use(IntEnum):
    """How often a typed form means a reading."""

    RARE = 1
    OFTEN = 2
    ALWAYS = 3


class Entry(NamedTuple):
    kind: str
    use: Use


class Sense(NamedTuple):
    reading: str
    prior: float
    cues: frozenset[str]


class Dictionaries:
    def __init__(self, folder: Path) -> None:
        try:
            self.slang = _readings(_rows(folder / "slang.tsv", 4))
            self.acronyms = _readings(_rows(folder / "acronyms.tsv", 4))
            self.senses: dict[str, list[Sense]] = {}
            for typed, reading, prior, cues in _rows(folder / "senses.tsv", 4):
                self.senses.setdefault(typed, []).append(Sense(reading, float(prior), frozenset(cues.split())))
        except (KeyError, ValueError) as error:
            raise ModelError(f"a dictionary in {folder} has a bad use or prior: {error}") from error
        self.keep = {row[0]: row[1] for row in _rows(folder / "keep.tsv", 2)}
        self.slurs = frozenset(word for (word,) in _rows(folder / "slurs.tsv", 1))
        self.confusions: dict[str, list[str]] = {}  # real words that are typed for one another
        for (line,) in _rows(folder / "confusions.tsv", 1):
            for word in (words := line.split()):
                self.confusions.setdefault(word, []).extend(other for other in words if other != word)

    @staticmethod
    @functools.cache
    def default() -> "Dictionaries":
        return Dictionaries(FOLDER)

    def use_of(self, typed: str) -> int:
        """The use of a word's likeliest slang reading, or 0."""
        return self._uses.get(typed, 0)

    @functools.cached_property
    def always_noise(self) -> frozenset[str]:
        """The slang and acronyms that have a reading whose use is "always"."""
        initials = (typed for typed, found in self.acronyms.items() if any(e.use == Use.ALWAYS for e in found.values()))
        return frozenset(initials).union(typed for typed, use in self._uses.items() if use == Use.ALWAYS)

    @functools.cached_property
    def _uses(self) -> dict[str, int]:
        return {typed: int(max([entry.use for entry in entries.values()])) for typed, entries in self.slang.items()}


def _rows(path: Path, width: int) -> list[list[str]]:
    try:
        lines = path.read_text("utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise ModelError(f"cannot read the dictionary {path}: {error}") from error
    rows = [line.split("\t") for line in lines[1:] if line]
    for row in rows:
        if len(row) != width:
            raise ModelError(f"{path}: the row of {row[0]!r} has {len(row)} columns, not {width}")
    return rows


def _readings(rows: list[list[str]]) -> dict[str, dict[str, Entry]]:
    entry = functools.cache(lambda kind, use: Entry(kind, Use[use.upper()]))  # there are only a dozen
    table: dict[str, dict[str, Entry]] = {}
    for typed, reading, kind, use in rows:
        table.setdefault(typed, {})[reading] = entry(kind, use)
    return table
