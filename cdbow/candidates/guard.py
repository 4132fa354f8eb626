"""Drop the readings that hold a slur, or that would lose or invent a negation."""

import re
from collections.abc import Mapping

from cdbow.candidates.vocabulary import Source
from cdbow.model.dictionaries import Entry, Use
from cdbow.text import negation

# The one negation that is often typed for other words. These readings must be sure, at odds of 4 to 1 or better.
NOT_NEGATIONS = {("no", "know"): -1.4, ("no", "number"): -1.4}
_VOUCHED = int(Source.SLANG | Source.LEARNED)
_SPELLED_OUT = int(Source.ACRONYM | Source.SENSE)
_MAY_NEGATE = re.compile(rf"n'?t\b|\b(?:{'|'.join(negation.PREFIXES)})")
_MIN_COUNT = 3  # labels in which a real word stood for a negation: don, haven


def guard(
    typed: str,
    standard: bool,
    sources: dict[str, int],
    listed: Mapping[str, Entry],
    learned: Mapping[str, int],
    slurs: frozenset[str],
) -> None:
    """Takes them out of `sources`."""
    negatives, said = negation.NEGATIVE_WORDS, " ".join(sources)
    if not _MAY_NEGATE.search(said) and slurs.isdisjoint(every := said.split()) and negatives.isdisjoint(every):
        return
    sure = [reading for reading, entry in listed.items() if entry.use == Use.ALWAYS]
    negative = negation.is_negative(" ".join([typed, *sure])) or negation.looks_negative(typed)
    prefixed = typed.startswith(negation.PREFIXES)
    for reading in list(sources)[1:]:
        words = reading.split()
        if not slurs.isdisjoint(words):
            allowed = False
        elif sources[reading] & _SPELLED_OUT:
            continue
        elif negatives.isdisjoint(words) and "n't" not in reading:
            allowed = not negative or (typed, reading) in NOT_NEGATIONS
        elif negative:
            allowed = True
        elif standard:
            allowed = (reading in listed and listed[reading].use >= Use.OFTEN) or learned.get(reading, 0) >= _MIN_COUNT
        else:
            allowed = bool(sources[reading] & _VOUCHED) or negation.may_be_negative(typed, reading)
        if allowed and reading not in listed and (prefixed or reading.startswith(negation.PREFIXES)):
            allowed = not negation.flips_prefix(typed, reading)
        if not allowed:
            del sources[reading]
