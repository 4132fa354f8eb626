"""Walking through a JSON document, so that only the value at hand has to fit in memory."""

import json
import re
from collections.abc import Iterator
from typing import Any

from cdbow.errors import InputError
from cdbow.io.decoding import MAX_ROW_LENGTH, Source

DECODER = json.JSONDecoder(strict=False)  # a raw tab in a message does no harm
_CUT_FILLER = re.compile(r"[\w./` ]*+\Z")
_SPACE = re.compile(r"\s*")
_MAX_DEPTH = 50  # of the lists and objects that are walked through, as against read whole


def describe(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"not valid JSON ({error.msg.removesuffix(' at').removesuffix(' starting')})"
    return "JSON that is nested too deeply" if isinstance(error, RecursionError) else "a number with too many digits"


def skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


class JsonStream:
    def __init__(self, source: Source, limit: int = MAX_ROW_LENGTH) -> None:
        self.limit = limit
        self._source = source
        self._chunks = source.chunks()
        self._text = ""
        self._position = 0
        self._lines_passed = 0
        self._depth = 0

    def values(self) -> Iterator[tuple[Any, str | None]]:
        """Each value of the list at hand."""
        return (self.value() for _ in self.items())

    def items(self) -> Iterator[None]:
        """Stops before each item of the list at hand, which the caller then reads."""
        return self._parts("[", "]", "a list")

    def keys(self) -> Iterator[Any]:
        """Stops before each value of the object at hand, which the caller then reads."""
        for _ in self._parts("{", "}", "an object"):
            key, _ = self.value()
            if self.peek() != ":":
                raise self._error(self._position, "not valid JSON (a colon is missing)")
            self._position += 1
            self.peek()
            yield key

    def _parts(self, opening: str, closing: str, kind: str) -> Iterator[None]:
        if self.peek() != opening:
            raise self._error(self._position, f"{kind} is expected")
        self._position += 1
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._error(self._position, describe(RecursionError()))
        while self.peek() != closing:
            yield
            after = self.peek()
            if after == ",":
                self._position += 1
            elif after != closing:
                cause = f"a comma or {closing} is missing" if after else f"the file ends inside {kind}"
                raise self._error(self._position, f"not valid JSON ({cause})")
        self._position += 1
        self._depth -= 1

    def value(self) -> tuple[Any, str | None]:
        """The value at hand, whole, and why its text is faulty, if it is."""
        while True:
            try:
                value, end = DECODER.raw_decode(self._text, self._position)
            except json.JSONDecodeError as error:
                # The longest token that can be cut in two is -Infinity, or a pair of \u escapes.
                is_cut = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 16
                place = error.pos - self._position
                if not (is_cut and self._read_more()):
                    raise self._error(self._position + place, describe(error)) from error
            except (ValueError, RecursionError) as error:
                raise self._error(self._position, describe(error)) from error
            else:
                may_go_on = isinstance(value, int | float) and len(self._text) - end < 3
                if not (may_go_on and self._read_more()):
                    fault = self._source.fault_in(self._text[self._position : end])
                    self._position = end
                    return value, fault

    def peek(self, filler: re.Pattern[str] = _SPACE) -> str:
        """Move to the next character that is not filler, and return it; nothing at the end of the file."""
        while True:
            position = skip(filler, self._text, self._position)
            if not (_CUT_FILLER.match(self._text, position) and self._read_more()):
                self._position = position
                return self._text[position : position + 1]

    def _read_more(self) -> bool:
        """Double what is at hand, so that retrying a long value takes linear time in all."""
        held = len(self._text) - self._position
        if held > self.limit:
            cause = f"one value is longer than {self.limit:,} characters: save the rows as a list or as JSON Lines"
            raise self._error(self._position, cause)
        more = ""
        for chunk in self._chunks:
            more += chunk
            if len(more) > min(held, self.limit - held):
                break
        if more:
            self._lines_passed += self._text.count("\n", 0, self._position)
            self._text, self._position = self._text[self._position :] + more, 0
        return bool(more)

    def _error(self, position: int, cause: str) -> InputError:
        line = self._lines_passed + self._text.count("\n", 0, position) + 1
        cause = self._source.fault_in(self._text[self._position : position + 1]) or cause
        return InputError(f"{self._source.name}, line {line}: {cause}")
