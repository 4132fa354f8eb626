"""The rows of JSON Lines, of a JSON list of any length, and of an object around one."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from cdbow.io.compression import MAX_HELD_BYTES
from cdbow.io.decoding import MAX_ROW_LENGTH, Source
from cdbow.io.exports import data_frames, messenger, reddit, telegram, x_archive
from cdbow.io.json_stream import DECODER, JsonStream, describe, skip
from cdbow.io.rows import Row, Table, find_columns

# White space, and what people leave around JSON: comments, a code fence, an archive's `window.YTD.tweets.part0 =`.
_FILLER = re.compile(r"(?:[\s\ufeff;]+|(?://|```)[^\r\n]*|(?:var\s+)?[A-Za-z][\w.]*\s*=)*+")
_LIST_START = re.compile(r'\[\s*(?:[{"\]]|$)')
_PAGES = ("data", "statuses")  # where the X API puts a list of posts
_LISTS = (*_PAGES, "tweets", "messages", "posts", "results", "items", "records", "rows", "entries", "faq", "faqs")
_ARCHIVE_WRAPPERS = ("tweet", "noteTweet", "like")


def read_json(source: Source, format: str, wanted: Sequence[str]) -> Table:
    """The content decides between a document and lines, since `.json` is a usual name for both."""
    first, _, rest = source.head[skip(_FILLER, source.head, 0) :].replace("\r", "\n").partition("\n")
    if format == "jsonl":
        by_line = not _LIST_START.match(first) and first.strip() != "{"
    else:
        by_line = first.startswith("{") and first.rstrip().endswith("}") and rest.lstrip().startswith("{")
    if by_line:
        return Table(source.name, "jsonl", _line_rows(source, wanted), "line")
    return Table(source.name, "json", _document_rows(source, wanted), "item")


def is_json_object(line: str) -> bool:
    try:
        return isinstance(DECODER.decode(line), dict)
    except (ValueError, RecursionError):
        return False


def _line_rows(source: Source, wanted: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(source.lines(), 1):
        if _FILLER.fullmatch(line):
            continue
        fault = source.fault_in(line)
        try:
            value: Any = None if fault else DECODER.decode(line.lstrip("\ufeff"))
        except (ValueError, RecursionError) as error:
            fault = describe(error)
        if fault:
            yield Row(number, {}, fault, raw=line.rstrip("\r\n"))
        elif (items := _export_within(value) or _list_within(value, wanted, whole_file=False)) is not None:
            yield from (_row(number, item, includes=value.get("includes")) for item in items)
        else:
            yield _row(number, value)


def _document_rows(source: Source, wanted: Sequence[str]) -> Iterator[Row]:
    head = source.head[skip(_FILLER, source.head, 0) :]
    # A table that is saved column by column has no row before its end. Compression does not raise this limit.
    held = min(source.size or 0, MAX_HELD_BYTES) if data_frames.may_be_frame(head) else 0
    stream, numbers = JsonStream(source, max(MAX_ROW_LENGTH, held)), count(1)
    is_telegram = telegram.is_export(head)
    while start := stream.peek(_FILLER):
        values = stream.values() if start == "[" else telegram.read_export(stream) if is_telegram else None
        for value, fault in values or [stream.value()]:
            items: Iterable[Any] | None = _export_within(value)
            if items is None and values is None:
                items = _list_within(value, wanted, whole_file=True)
            if items is None:
                row = _row(next(numbers), value, fault)
                row.is_document = values is None
                yield row
                continue
            for item in items:
                own_fault = fault and source.fault_in(json.dumps(item, ensure_ascii=False))
                yield _row(next(numbers), item, own_fault, value.get("includes"))


def _export_within(value: Any) -> Iterator[Any] | None:
    """The rows of a chat, a Reddit page or a split table."""
    if not isinstance(value, dict):
        return None
    if isinstance(items := value.get("messages"), list) and items:
        for app in (telegram, messenger):
            if app.is_message(items[0]):
                chat = value.get("name") or value.get("title") or value.get("threadName")
                return (app.tidy(item, chat) if app.is_message(item) else item for item in items)
    if "dmConversation" in value:
        return x_archive.direct_messages(value)
    if "data" not in value:
        return None
    return reddit.read_listing(value) if reddit.is_listing(value) else data_frames.split_rows(value)


def _row(number: int, value: Any, fault: str | None = None, includes: Any = None) -> Row:
    if isinstance(value, str):
        value = {"text": value}
    if not isinstance(value, dict):
        return Row(number, {}, "neither an object nor a string", raw=json.dumps(value, ensure_ascii=False))
    if len(value) == 1:
        ((key, inner),) = value.items()
        if key in _ARCHIVE_WRAPPERS and isinstance(inner, dict):
            value = inner
    elif "chat" not in value and ("timestamp_ms" in value or isinstance(value.get("text"), list) or "from_id" in value):
        for app in (telegram, messenger):  # messages that were taken out of their chat
            value = app.tidy(value, None) if app.is_message(value) else value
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
