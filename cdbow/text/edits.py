"""Replacements in a text, and the way from an offset after them to the offset before."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

# Start, end, and what stands there instead: one character, one emoji, or nothing.
Edit = tuple[int, int, str]


class Edited:
    """`text` is a text after its edits, which come in order and do not overlap."""

    __slots__ = ("_edits", "_ends", "_starts", "text")

    def __init__(self, text: str, edits: Sequence[Edit]) -> None:
        self._edits = edits
        self._starts: list[int] = []  # of each replacement in the new text
        self._ends: list[int] = []
        pieces: list[str] = []
        done = length = 0
        for start, end, new in edits:
            pieces += text[done:start], new
            length += start - done
            self._starts.append(length)
            length += len(new)
            self._ends.append(length)
            done = end
        self.text = "".join(pieces) + text[done:]

    def old_start(self, offset: int) -> int:
        """Where a span that starts here started before. What vanished at its edge is left outside."""
        at = bisect_right(self._starts, offset) - 1
        if at < 0:
            return offset
        start, end, _ = self._edits[at]
        return start if offset < self._ends[at] else end + offset - self._ends[at]

    def old_end(self, offset: int) -> int:
        at = bisect_left(self._starts, offset) - 1
        return offset if at < 0 else self._edits[at][1] + max(offset - self._ends[at], 0)
