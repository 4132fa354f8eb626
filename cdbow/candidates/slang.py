"""Readings that are looked up: in the slang dictionary, and among the rewrites seen in training pairs."""

import re

from cdbow.candidates.spelling import squeeze, unstretch
from cdbow.model.dictionaries import Dictionaries, Entry, Use
from cdbow.model.rewrites import Rewrites

_LAUGHTER = re.compile(
    r"(?:bw|mw|mu)?a*(?:h+a+){2}[ha]*|e?(?:h+e+){2}[he]*|(?:hi){2,}|(?:hu){2,}|(?:ho){2,}|(?:j[ae]){2,}j?|(?:wk){2,}w?"
    r"|l+o+l+(?:o+l*)*[sz]*|lm+f*a+o+|rot?fl+\w*|x+d+|(?:xo)+x?|xx+"
)
_STRETCH = re.compile(r"([a-z])\1\1+|([a-z])\2$")
_RESPELLED, _MEANT_LETTERS = re.compile("^v|z$|0"), {"v": "w", "z": "s", "0": "o"}
# A rewrite seen just once, and in fewer of a word's uses than this, is an accident: `i` as `in`.
_MIN_SHARE = 0.02


def is_laughter(word: str, dictionaries: Dictionaries) -> bool:
    entries = dictionaries.acronyms.get(word)
    return _LAUGHTER.fullmatch(word) is not None or bool(
        entries and any(e.kind == "laughter" for e in entries.values())
    )


def listed(word: str, table: dict[str, dict[str, Entry]], *, stretched: bool) -> dict[str, Entry]:
    """A word's readings in a dictionary. If it may be `stretched`, plzzz is found as plz."""
    if word in table:
        return table[word]
    if stretched and _STRETCH.search(word):
        for plain in (unstretch(word), _STRETCH.sub(r"\1\2", word), squeeze(word)):
            if plain in table:
                return table[plain]
    return {}


def sure_words(table: dict[str, dict[str, Entry]]) -> dict[str, dict[str, Entry]]:
    """The shortenings that always stand for a single word."""
    return {
        typed: {reading: entry}
        for typed, readings in table.items()
        for reading, entry in readings.items()
        if entry.use == Use.ALWAYS and entry.kind == "shortening" and len(typed) > 3 and reading.isalpha()
    }


def respelled(word: str, dictionaries: Dictionaries) -> list[str]:
    """The readings of a listed form that was typed with v for w, z for s or 0 for o: vat, whtz, g0in."""
    plain = _RESPELLED.sub(lambda letter: _MEANT_LETTERS[letter[0]], word)
    entries = dictionaries.slang.get(plain, {}) if plain != word else {}
    return [reading for reading, entry in entries.items() if entry.use >= Use.OFTEN]


def learned(typed: str, rewrites: Rewrites) -> dict[str, int]:
    counts = rewrites.changed.get(typed)
    if not counts:
        return {}
    least = min(_MIN_SHARE * (rewrites.kept.get(typed, 0) + sum(counts.values())), 2)
    return {reading: count for reading, count in counts.items() if count >= least}
