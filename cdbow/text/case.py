"""Give a replacement the case and apostrophes of what was typed."""

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import chain, takewhile

_PRONOUN, _CAPITAL_PRONOUN = re.compile(r"\bi\b(?![.-]\w)"), re.compile(r"\bI\b")
# How far a word looks for a neighbour that shows whether the writer is shouting.
_REACH = 4
_CLAUSE_ENDS = ",.;:!?"


class Case(IntEnum):
    LOWER = 0
    TITLE = 1
    UPPER = 2
    SINGLE = 3  # one capital and no other letter, which says little: U, B4


def case_of(token: str) -> Case:
    if token.islower() or not any(map(str.isupper, token)):
        return Case.LOWER
    if not token.isupper():
        return Case.TITLE
    return Case.SINGLE if sum(map(str.isalpha, token)) == 1 else Case.UPPER


def restore(reading: str, tokens: Sequence[str], position: int, span: int = 1, gaps: Sequence[str] = ()) -> str:
    """Give `reading` the case of the tokens that it replaces, or of their neighbours where their own says little."""
    typed = tokens[position] if span == 1 else " ".join(tokens[position : position + span])
    if "’" in typed:
        reading = reading.replace("'", "’")
    if typed.islower() or _has_own_capitals(reading):
        return reading
    case = Case.LOWER if typed[0] == "#" and not typed.isupper() else case_of(typed)  # camel case only marks the words
    if case is Case.LOWER:
        return reading.upper() if typed[0] != "#" and _is_shouting(tokens, position, span) else reading
    if case is Case.SINGLE or (case is Case.UPPER and _are_initials(typed, reading)):
        case = case_around(tokens, position, case, gaps)
    if case is Case.UPPER:
        return reading.upper()
    reading = _PRONOUN.sub("I", reading)
    return reading if case is Case.LOWER else reading[:1].upper() + reading[1:]


def case_around(tokens: Sequence[str], position: int, alone: Case = Case.SINGLE, gaps: Sequence[str] = ()) -> Case:
    """The case that a word would have here. `alone` is its own, which decides if it has no neighbours."""
    cases = _cases_near(tokens, position, 1)
    if _mostly_upper(cases) or (not cases and alone is Case.UPPER):
        return Case.UPPER
    before = tokens[max(position - _REACH, 0) : position]
    opens_sentence = not before or before[-1][-1:] in (".", "!", "?") or all(t[:1] in '@"“(' for t in before)
    return Case.TITLE if opens_sentence or (gaps and "\n" in gaps[position - 1]) else Case.LOWER


def _has_own_capitals(reading: str) -> bool:
    return not reading.islower() and any(map(str.isupper, _CAPITAL_PRONOUN.sub("", reading)))


def _are_initials(typed: str, reading: str) -> bool:
    """BTW is in capitals by custom, where PLS and THANKYOU are stressed."""
    words = reading.split()
    return len(words) > 1 and len(typed) <= len(words) + 2 and typed.lower() != "".join(words)


def _is_shouting(tokens: Sequence[str], position: int, span: int) -> bool:
    cases = _cases_near(tokens, position, span)
    return _mostly_upper(cases) and (len(cases) > 1 or Case.UPPER in cases)


def _cases_near(tokens: Sequence[str], position: int, span: int) -> list[Case]:
    """A writer may shout one clause alone, so its own words decide where two of them show a case."""
    sides = tokens[max(position - _REACH, 0) : position][::-1], tokens[position + span : position + span + _REACH]
    in_clause = _cases_of(token for side in sides for token in takewhile(lambda t: t.strip(_CLAUSE_ENDS), side))
    return in_clause if len(in_clause) - in_clause.count(Case.SINGLE) > 1 else _cases_of(chain(*sides))


def _cases_of(tokens: Iterable[str]) -> list[Case]:
    return [case_of(token) for token in tokens if token[:1].isalpha() and "/" not in token]


def _mostly_upper(cases: list[Case]) -> bool:
    """Lone capitals count only where no word speaks against them."""
    unstressed = sum(case < Case.UPPER for case in cases)
    return bool(cases) and (not unstressed or cases.count(Case.UPPER) > len(cases) / 2)
