"""Read a message into the tokens that its writer meant, and put readings back into what was typed.

>>> message = read("_u&#39;re_ late")
>>> message.tokens, message.gaps
(["u're", 'late'], [' ', ''])
>>> message.rewrite([(0, 1, "you're")])
'_you&#39;re_ late'
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from cdbow.text.apostrophes import LOST
from cdbow.text.case import restore
from cdbow.text.edits import Edited
from cdbow.text.glue import may_be_glued, regroup
from cdbow.text.markup import COLOUR_CODE
from cdbow.text.tokenizer import split
from cdbow.text.wrapping import may_be_wrapped, peel, unwrap

# Starts with a token's position, how many tokens it spans, and their reading. None for a reading keeps them as typed.
Change = tuple[int, int, str | None, *tuple[Any, ...]]

_APOSTROPHE = re.compile("['’]")
_VISIBLE = re.compile(r"\S+")
_QUOTE_REACH = 40


class Part(NamedTuple):
    """The span `text[start:end]` as typed, and what it becomes."""

    position: int | None  # among the meant tokens; None for wrapping between them
    text: str
    start: int
    end: int
    norm: str


class Message:
    """`tokens` are as meant, in the letter case typed. `gaps` has the meant white space after each."""

    __slots__ = ("_layers", "_pieces", "gaps", "text", "tokens")

    def __init__(self, text: str, pieces: list[str], layers: Sequence[Edited] = ()) -> None:
        self.text, self._pieces, self._layers = text, pieces, layers
        self.tokens, self.gaps = pieces[1::2], pieces[2::2]

    def rewrite(self, changes: Sequence[Change]) -> str:
        """The message with these changes, which must not overlap. All else comes back byte for byte."""
        if not self._layers:
            if not changes:
                return self.text
            pieces = self._pieces.copy()
            for position, span, reading in _in_case(changes, self.tokens, self.gaps):
                pieces[2 * position + 1 : 2 * (position + span)] = [reading] + [""] * (2 * span - 2)
            return "".join(pieces)
        pieces, done = [], 0
        for _, _, start, end, new in self._edits(changes, self._offsets()):
            pieces += self.text[done:start], new
            done = end
        return "".join(pieces) + self.text[done:]

    def parts(self, changes: Sequence[Change] = ()) -> list[Part]:
        """Every span of the original but its white space, in order. A merged token's `norm` is empty."""
        offsets = self._offsets()
        edits = {position: (span, new) for position, span, _, _, new in self._edits(changes, offsets)}
        parts: list[Part] = []
        done = merged_until = 0
        for position in range(len(self.tokens)):
            start, end = self._span(offsets, position, done)
            between = [match.span() for match in _VISIBLE.finditer(self.text, done, start)] if self._layers else []
            if position < merged_until:
                start, norm = between[0][0] if between else start, ""
            else:
                parts += [Part(None, self.text[a:b], a, b, self.text[a:b]) for a, b in between]
                span, norm = edits.get(position) or (1, self.text[start:end])
                merged_until = position + span
            if start < end or norm:
                parts.append(Part(position, self.text[start:end], start, end, norm))
            done = end
        return parts + [Part(None, rest[0], *rest.span(), rest[0]) for rest in _VISIBLE.finditer(self.text, done)]

    def _edits(self, changes: Sequence[Change], offsets: list[int]) -> Iterator[tuple[int, int, int, int, str]]:
        """In order: the position and span of each change, its offsets in the original, and its new text."""
        readings = list(_in_case(changes, self.tokens, self.gaps))
        if self._layers and "'" in self._layers[-1].text:
            taken = {at for change in changes for at in range(change[0], change[0] + change[1])}
            readings += [
                (at, 1, token)
                for at, token in enumerate(self.tokens)
                if "'" in token and at not in taken and self._lacks_apostrophe(offsets, at)
            ]
        for position, span, reading in sorted(readings):
            first, last = offsets[2 * position], offsets[2 * (position + span) - 1]
            start, end = self._old_start(first), self._old_end(last)
            if self._layers:
                reading = self._wrap(reading, offsets, position, span)
            yield position, span, start, end, reading

    def _wrap(self, reading: str, offsets: list[int], position: int, span: int) -> str:
        """Give a reading the apostrophe that was typed, and the markup that stood among the tokens it replaces."""
        meant, first, last = self._layers[-1].text, offsets[2 * position], offsets[2 * (position + span) - 1]
        if reading == meant[first:last] and not self._lacks_apostrophe(offsets, position):
            return self._typed(first, last)
        if apostrophe := _APOSTROPHE.search(meant, first, last):
            typed = self._typed(*apostrophe.span())
            if " " not in typed and typed[0] not in LOST + ';"':
                reading = reading.replace(apostrophe[0], typed)
        for at in range(position, position + span):
            start, end = offsets[2 * at], offsets[2 * at + 1]
            reading += "".join(COLOUR_CODE.findall(self._typed(start, end)))
            if at > position and start > offsets[2 * at - 1]:
                gap = offsets[2 * at - 1]
                opening = self.text[self._old_end(start) : self._old_start(start)]
                reading = opening + reading + self.text[self._old_end(gap) : self._old_start(gap)]
        return reading

    def _lacks_apostrophe(self, offsets: list[int], position: int) -> bool:
        """A space for an apostrophe is the writer's slip and no wrapping, so it is mended."""
        token, start = self.tokens[position], offsets[2 * position]
        at = start + token.find("'")
        return at > start and " " not in token and " " in self._typed(at, at + 1)

    def _offsets(self) -> list[int]:
        """The start and end of each token in turn, in the meant text."""
        return list(accumulate(map(len, self._pieces)))

    def _span(self, offsets: list[int], position: int, least: int) -> tuple[int, int]:
        """One wrapping may stand for two tokens, and then belongs to the first."""
        return max(self._old_start(offsets[2 * position]), least), self._old_end(offsets[2 * position + 1])

    def _typed(self, start: int, end: int) -> str:
        return self.text[self._old_start(start) : self._old_end(end)]

    def _old_start(self, offset: int) -> int:
        for layer in reversed(self._layers):
            offset = layer.old_start(offset)
        return offset

    def _old_end(self, offset: int) -> int:
        for layer in reversed(self._layers):
            offset = layer.old_end(offset)
        return offset


class TokenList:
    """A message that came as tokens: `tokens` has one as meant for each that was given, and `gaps` single spaces."""

    def __init__(self, typed: Sequence[str]) -> None:
        self._typed = typed
        self.tokens = [token if token.isalnum() and token.isascii() else _meant_token(token) for token in typed]
        self.gaps = [" "] * len(typed)

    def rewrite(self, changes: Sequence[Change]) -> list[str]:
        """One string a token. The later tokens of a span become empty."""
        norms = list(self._typed)
        for position, span, reading in _in_case(changes, self.tokens, self.gaps):
            typed = self._typed[position]
            if typed != self.tokens[position] and len((message := read(typed)).tokens) == 1:
                reading = message.rewrite([(0, 1, reading)])
            norms[position : position + span] = [reading] + [""] * (span - 1)
        return norms


def read(text: str) -> Message:
    """In time linear in the length."""
    message = Message(text, split(text))
    if may_be_wrapped(text, message.tokens) and (layers := peel(text)):
        meant = layers[-1].text
        return Message(text, regroup(split(meant)), layers)
    return Message(text, regroup(message._pieces)) if may_be_glued(text, message.tokens) else message


def _in_case(changes: Iterable[Change], tokens: Sequence[str], gaps: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    for change in changes:
        position, span, reading = change[0], change[1], change[2]
        if reading is not None:
            last = tokens[position + span - 1]
            if last[-1:] in ("'", "’") and len(last) > 1 and _closes_quote(tokens, position + span - 1):
                reading += last[-1]
            yield position, span, restore(reading, tokens, position, span, gaps)


def _meant_token(typed: str) -> str:
    meant = unwrap(typed)
    return meant if meant.split() == [meant] else typed


def _closes_quote(tokens: Sequence[str], position: int) -> bool:
    """Whether the apostrophe of goin' may also end a quotation."""
    before, after = tokens[max(position - _QUOTE_REACH, 0) : position], tokens[position + 1 : position + _QUOTE_REACH]
    return sum(token in ("'", "‘", "’") for token in before) % 2 == 1 and "'" not in after and "’" not in after
