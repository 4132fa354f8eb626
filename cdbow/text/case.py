"""Give a replacement the case and apostrophes of what was typed."""

import re
from collections.abc import Sequence
from enum import IntEnum

_PRONOUN = re.compile(r"\bi\b")
# How far a lone capital looks for a neighbour that shows whether the writer is shouting.
_REACH = 4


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


def restore(reading: str, tokens: Sequence[str], position: int, span: int = 1) -> str:
    """Dress `reading` as the tokens that it replaces. A reading with capitals of its own keeps them."""
    typed = " ".join(tokens[position : position + span])
    if "’" in typed:
        reading = reading.replace("'", "’")
    case = Case.LOWER if typed[0] == "#" and not typed.isupper() else case_of(typed)  # camel case only marks the words
    if case is Case.SINGLE:
        case = case_around(tokens, position)
    if case is Case.UPPER:
        return reading.upper()
    if case is Case.LOWER or not reading.islower():
        return reading
    reading = _PRONOUN.sub("I", reading)
    return reading[:1].upper() + reading[1:]


def case_around(tokens: Sequence[str], position: int) -> Case:
    before = tokens[max(position - _REACH, 0) : position]
    near = [token for token in (*before, *tokens[position + 1 : position + 1 + _REACH]) if token[:1].isalpha()]
    cases = [case_of(token) for token in near]
    if cases and all(case >= Case.UPPER for case in cases):
        return Case.UPPER
    if cases.count(Case.UPPER) > len(cases) / 2:
        return Case.UPPER
    opens_sentence = not before or before[-1][-1:] in (".", "!", "?") or all(t[:1] in '@"“(' for t in before)
    return Case.TITLE if opens_sentence else Case.LOWER
