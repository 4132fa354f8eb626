"""Which part of a row is the message."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import partial
from itertools import chain, islice
from typing import Any

from cdbow.errors import InputError, OptionError, check_message
from cdbow.io.decoding import FilePath, warn
from cdbow.io.exports import data_frames, messenger, reddit, telegram
from cdbow.io.headers import SAMPLE_ROWS
from cdbow.io.rows import Row, Table, as_text, find_columns, list_names
from cdbow.io.tables import ReadOptions, open_table
from cdbow.io.text_columns import LIKELY, SURE, TEXT_COLUMNS, choose_columns, is_usual
from cdbow.io.tweets import dig, is_notice, is_scraped, post_text

__all__ = ["TEXT_COLUMNS", "open_messages", "read_messages"]

_HEADER_NAMES = (*TEXT_COLUMNS, "selftext")
_MEDIA = (
    "photo", "photos", "image", "images", "image_url", "picture", "video", "videos", "audio", "audio_files", "voice",
    "gif", "gifs", "sticker", "file", "files", "document", "attachment", "attachments", "media", "media_url",
)  # fmt: skip

TextOf = Callable[[Row], str | None]


def open_messages(
    path: FilePath | None, column: str | None = None, options: ReadOptions | None = None
) -> AbstractContextManager[Table]:
    """Open a file of messages. Asking for a column makes it a table, whatever its name says."""
    return open_table(path, _wanted(column), options, expect_columns=column is not None)


def read_messages(table: Table, column: str | None = None) -> Iterator[tuple[Row, str | None]]:
    """Each row with its message: None for a blank row, a notice, a picture, or a bad row, whose `fault` says why."""
    if table.columns:
        return _with_texts(table, table, _cell_reader(table, column))
    return _with_texts(table, _unframed(table, _wanted(column)), _ObjectReader(table.name, column))


def _wanted(column: str | None) -> Sequence[str]:
    return [column] if column and not column.isdigit() else _HEADER_NAMES


def _with_texts(table: Table, rows: Iterable[Row], text_of: TextOf) -> Iterator[tuple[Row, str | None]]:
    for row in rows:
        text = None
        if not row.fault and (row.fields or not (table.columns or row.cells is not None)):
            try:
                text = text_of(row)
                text = text and check_message(text)
            except InputError as error:
                text, row.fault = None, str(error)
        yield row, text


def _unframed(table: Table, wanted: Sequence[str]) -> Iterator[Row]:
    """An object that is all of a file may be a whole table."""
    for row in table:
        if not row.is_document or (rows := data_frames.keyed_rows(row.fields, wanted)) is None:
            yield row
            continue
        for number, fields in enumerate(rows, row.number):
            yield Row(number, fields, table.source.fault_in(as_text(fields)) if row.fault and table.source else None)


def _cell_reader(table: Table, asked: str | None) -> TextOf:
    columns = table.columns
    if asked is not None:
        numbered = {str(place): column for place, column in enumerate(columns, 1)}
        if found := [asked] if asked in columns else find_columns(columns, [asked]):
            return partial(_cell_text, found[0])
        if asked in numbered:
            return partial(_cell_text, numbered[asked])
        raise OptionError(f"{table.name} has no column {asked!r}; its columns are {list_names(columns)}")
    if table.format in ("text", "whatsapp", "sms-backup"):  # no rows are read ahead, so a slow pipe is answered at once
        return partial(_cell_text, "text")
    if post := reddit.text_columns(tuple(columns)):
        _announce_post(table.name, *post)
        return lambda row: _post_text(row, *post)
    if is_scraped(columns):
        return lambda row: post_text(row.fields) or ""
    return partial(_cell_text, _guess_column(table))


def _guess_column(table: Table) -> str:
    columns, sample = table.columns, _look_ahead(table)
    found, passed = choose_columns(columns, lambda column: [row.fields.get(column) for row in sample])
    if len(found) > 1:
        raise InputError(f"{table.name}: {list_names(found)} could each be the text: choose one with --column")
    if found:
        rivals = [rival for rival in passed + find_columns(columns, LIKELY) if rival != found[0]]
        rivals += [column for column in columns if column.rpartition("_")[0] == found[0] and column[-1].isdigit()]
        if rivals or not is_usual(found[0]):
            _announce(table.name, f"the column {found[0]!r} is read", rivals)
        return found[0]
    if len(columns) == 1 and table.header is None:
        return columns[0]
    if passed:
        raise InputError(
            f"{table.name}: {passed[0]!r} holds numbers or labels, and no other column is named like a text among "
            f"{list_names(columns)}: give the text's name or number with --column"
        )
    raise InputError(
        f"{table.name}: no column is named like a text among {list_names(columns)}: "
        "give its name or number with --column, and add --no-header if the first row is a message"
    )


def _look_ahead(table: Table) -> list[Row]:
    """The first rows, which stay to be read. Finding the header has read as many, so this waits for nothing."""
    sample = list(islice(table.rows, max(SAMPLE_ROWS - len(table.titles) - 1, 1)))
    table.rows = chain(sample, table.rows)
    return [row for row in sample if not row.fault]


def _cell_text(column: str, row: Row) -> str:
    if column not in row.fields and not column.startswith("column_"):
        raise InputError(f"too few cells to reach the column {column!r}")
    return _text(row.fields.get(column))


def _post_text(row: Row, titles: list[str], bodies: list[str]) -> str:
    title = _text(row.fields.get(titles[0])) if titles else ""
    return reddit.post_text(title, [_text(row.fields.get(body)) for body in bodies])


def _text(value: Any) -> str:
    return "" if value != value else as_text(value)  # pandas leaves NaN where there is no text


def _announce_post(name: str, titles: list[str], bodies: list[str]) -> None:
    parts = titles + bodies[:1]
    if titles or not is_usual(parts[0]):
        _announce(name, f"the text is {' and then '.join(map(repr, parts))}, as in a Reddit post")


def _announce(name: str, choice: str, rivals: Sequence[str] = ()) -> None:
    warn(f"{name}: {choice}; --column chooses another" + (f", such as {rivals[0]!r}" if rivals else ""))


class _ObjectReader:
    """Each object of a JSON file has keys of its own. A choice among them is announced once."""

    def __init__(self, name: str, column: str | None) -> None:
        self._name = name
        self._column = column
        self._announced: set[Any] = set()
        self._has_seen_text = False

    def __call__(self, row: Row) -> str | None:
        fields, column = row.fields, self._column
        if column in (None, *SURE) and (text := post_text(fields, row.includes)) is not None:
            return text
        if is_notice(fields) or telegram.is_notice(fields) or messenger.is_notice(fields):
            return None
        if column is None and (post := reddit.text_columns(tuple(fields))):
            if self._is_news(tuple(post[0])):
                _announce_post(self._name, *post)
            return _post_text(row, *post)
        found = (
            self._guess(fields) if column is None else [column] if column in fields else find_columns(fields, [column])
        )
        value = fields[found[0]] if found else dig(fields, *(column or "").split("."))
        if not found and value is None:
            is_from_chat = "chat" in fields and (telegram.is_message(fields) or messenger.is_message(fields))
            if (is_from_chat and column in (None, "text", "content")) or _is_picture(fields, self._has_seen_text):
                return None
            missing = f"no key {column!r}" if column else "no key that holds the text"
            raise InputError(f"{missing} among {list_names(list(fields)) or 'none'}: name it with --column")
        if isinstance(value, dict | list):
            raise InputError("the text is a list or an object: name a key within it, as in --column message.text")
        self._has_seen_text = True
        return _text(value)

    def _guess(self, fields: dict[str, Any]) -> list[str]:
        if isinstance(fields.get("text"), str) and "full_text" not in fields and "fullText" not in fields:
            return ["text"]  # the usual case, and quick
        found, passed = choose_columns(tuple(fields), partial(self._evidence, fields))
        if len(found) > 1:
            raise InputError(f"{list_names(found)} could each be the text: choose one with --column")
        has_text = found and isinstance(fields[found[0]], str) and fields[found[0]]
        if has_text and self._is_news(found[0]) and (passed or not is_usual(found[0])):
            _announce(self._name, f"the key {found[0]!r} is read", passed)
        return found

    def _evidence(self, fields: dict[str, Any], key: str) -> list[Any]:
        """One "1" is no sign of a count where it is a string under a usual key, or under one that has held a text."""
        is_known = key in self._announced or (isinstance(fields[key], str) and is_usual(key))
        return [] if is_known else [fields[key]]

    def _is_news(self, choice: Any) -> bool:
        is_news = choice not in self._announced
        self._announced.add(choice)
        return is_news


def _is_picture(fields: dict[str, Any], has_seen_text: bool) -> bool:
    """Until a row has shown where the text is, a sentence under an unknown key is a text that we failed to find."""
    has_media = any(fields[key] for key in find_columns(fields, _MEDIA)) or fields.get("type") in _MEDIA
    has_sentence = any(isinstance(value, str) and len(value.split()) > 3 for value in fields.values())
    return has_media and (has_seen_text or not has_sentence)
