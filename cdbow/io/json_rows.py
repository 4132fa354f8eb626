"""JSON Lines, JSON lists of any length, and the lists in an X archive's `.js` files."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from cdbow.errors import InputError
from cdbow.io.decoding import MAX_ROW_LENGTH, Source
from cdbow.io.rows import Row, Table, find_columns

_DECODER = json.JSONDecoder(strict=False)  # a raw tab in a message does no harm
# White space, and what people leave around JSON: comments, a code fence, an archive's `window.YTD.tweets.part0 =`.
_FILLER = re.compile(r"(?:[\s\ufeff;]+|(?://|```)[^\r\n]*|(?:var\s+)?[A-Za-z][\w.]*\s*=)*+")
_CUT_FILLER = re.compile(r"[\w./` ]*+\Z")
_LIST_START = re.compile(r'\[\s*(?:[{"\]]|$)')
_SPACE = re.compile(r"\s*")
_PAGES = ("data", "statuses")  # where the X API puts a list of posts
_LISTS = (*_PAGES, "tweets", "messages", "posts", "results", "items", "records", "rows", "entries", "faq", "faqs")
_ARCHIVE_WRAPPERS = ("tweet", "noteTweet", "like")


def read_json(source: Source, format: str, wanted: Sequence[str]) -> Table:
    """The content decides between a document and lines, since `.json` is a usual name for both."""
    first, _, rest = source.head[_skip(_FILLER, source.head, 0) :].replace("\r", "\n").partition("\n")
    if format == "jsonl":
        by_line = not _LIST_START.match(first) and first.strip() != "{"
    else:
        by_line = first.startswith("{") and first.rstrip().endswith("}") and rest.lstrip().startswith("{")
    if by_line:
        return Table(source.name, "jsonl", _line_rows(source, wanted), "line")
    return Table(source.name, "json", _Document(source).rows(wanted), "item")


def is_json_object(line: str) -> bool:
    try:
        return isinstance(_DECODER.decode(line), dict)
    except (ValueError, RecursionError):
        return False


def _line_rows(source: Source, wanted: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(source.lines(), 1):
        if _FILLER.fullmatch(line):
            continue
        fault = source.fault_in(line)
        try:
            value: Any = None if fault else _DECODER.decode(line.lstrip("\ufeff"))
        except (ValueError, RecursionError) as error:
            fault = _describe(error)
        if fault:
            yield Row(number, {}, fault, raw=line.rstrip("\r\n"))
        elif (items := _list_within(value, wanted, whole_file=False)) is not None:
            yield from (_row(number, item, includes=value.get("includes")) for item in items)
        else:
            yield _row(number, value)


def _row(number: int, value: Any, fault: str | None = None, includes: Any = None) -> Row:
    if isinstance(value, str):
        value = {"text": value}
    if not isinstance(value, dict):
        return Row(number, {}, "neither an object nor a string", raw=json.dumps(value, ensure_ascii=False))
    if len(value) == 1:
        ((key, inner),) = value.items()
        if key in _ARCHIVE_WRAPPERS and isinstance(inner, dict):
            value = inner
    return Row(number, value, fault, includes=includes)


def _list_within(value: Any, wanted: Sequence[str], whole_file: bool) -> list[Any] | None:
    """The rows of an object that only wraps them, such as `{"data": [...], "meta": ...}`."""
    if not isinstance(value, dict) or not (whole_file or any(key in value for key in _PAGES)):
        return None
    lists = [key for key, inner in value.items() if isinstance(inner, list)]
    named = find_columns(lists, _LISTS)
    of_objects = [key for key in lists if value[key] and isinstance(value[key][0], dict)]
    if any(isinstance(value[key], str) for key in find_columns(value, wanted)):
        # The object has a text of its own: "message": "OK" beside the data, or a message with a list of parts.
        named = [key for key in named if key in of_objects and find_columns(value[key][0], wanted)]
    elif not named and len(of_objects) == 1 and not isinstance(value.get("data"), dict):
        named = of_objects
    return value[named[0]] if named else None


def _describe(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"not valid JSON ({error.msg.removesuffix(' at').removesuffix(' starting')})"
    return "JSON that is nested too deeply" if isinstance(error, RecursionError) else "a number with too many digits"


def _skip(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


class _Document:
    """Reads one value at a time, so that only an item of a list has to fit in memory."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._chunks = source.chunks()
        self._text = ""
        self._position = 0
        self._lines_passed = 0

    def rows(self, wanted: Sequence[str]) -> Iterator[Row]:
        numbers = count(1)
        while start := self._peek(_FILLER):
            if start == "[":
                yield from (_row(next(numbers), value, fault) for value, fault in self._items())
                continue
            value, fault = self._value()
            if (items := _list_within(value, wanted, whole_file=True)) is None:
                yield _row(next(numbers), value, fault)
                continue
            for item in items:
                own_fault = fault and self._source.fault_in(json.dumps(item, ensure_ascii=False))
                yield _row(next(numbers), item, own_fault, value.get("includes"))

    def _items(self) -> Iterator[tuple[Any, str | None]]:
        self._position += 1
        while self._peek(_SPACE) != "]":
            yield self._value()
            after = self._peek(_SPACE)
            if after == ",":
                self._position += 1
            elif after != "]":
                cause = "a comma or ] is missing" if after else "the file ends inside a list"
                raise self._error(self._position, f"not valid JSON ({cause})")
        self._position += 1

    def _value(self) -> tuple[Any, str | None]:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._position)
            except json.JSONDecodeError as error:
                # The longest token that can be cut in two is -Infinity, or a pair of \u escapes.
                is_cut = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 16
                place = error.pos - self._position
                if not (is_cut and self._read_more()):
                    raise self._error(self._position + place, _describe(error)) from error
            except (ValueError, RecursionError) as error:
                raise self._error(self._position, _describe(error)) from error
            else:
                may_go_on = isinstance(value, int | float) and len(self._text) - end < 3
                if not (may_go_on and self._read_more()):
                    fault = self._source.fault_in(self._text[self._position : end])
                    self._position = end
                    return value, fault

    def _peek(self, filler: re.Pattern[str]) -> str:
        """Move to the next character that is not filler, and return it; nothing at the end of the file."""
        while True:
            position = _skip(filler, self._text, self._position)
            if not (_CUT_FILLER.match(self._text, position) and self._read_more()):
                self._position = position
                return self._text[position : position + 1]

    def _read_more(self) -> bool:
        """Double what is at hand, so that retrying a long value takes linear time in all."""
        held = len(self._text) - self._position
        if held > MAX_ROW_LENGTH:
            cause = f"one value is longer than {MAX_ROW_LENGTH:,} characters: save the rows as a list or as JSON Lines"
            raise self._error(self._position, cause)
        more = ""
        for chunk in self._chunks:
            more += chunk
            if len(more) > min(held, MAX_ROW_LENGTH - held):
                break
        if more:
            self._lines_passed += self._text.count("\n", 0, self._position)
            self._text, self._position = self._text[self._position :] + more, 0
        return bool(more)

    def _error(self, position: int, cause: str) -> InputError:
        line = self._lines_passed + self._text.count("\n", 0, position) + 1
        cause = self._source.fault_in(self._text[self._position : position + 1]) or cause
        return InputError(f"{self._source.name}, line {line}: {cause}")
