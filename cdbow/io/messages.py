"""Which part of a row is the message."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

from cdbow.errors import InputError, OptionError, check_message
from cdbow.io.decoding import FilePath, warn
from cdbow.io.rows import Row, Table, as_text, find_columns, name_words
from cdbow.io.tables import ReadOptions, list_names, open_table
from cdbow.io.tweets import dig, is_notice, post_text

_SURE = ("full_text", "text")
_LIKELY = ("message", "tweet", "body", "sms", "content", "msg", "raw_content", "post")
_POSSIBLE = ("comment", "review", "feedback", "query", "question", "utterance", "sentence", "caption")
TEXT_COLUMNS = _SURE + _LIKELY + _POSSIBLE


def open_messages(
    path: FilePath | None, column: str | None = None, options: ReadOptions | None = None
) -> AbstractContextManager[Table]:
    """Open a file of messages. Asking for a column makes it a table, whatever its name says."""
    wanted = [column] if column and not column.isdigit() else TEXT_COLUMNS
    return open_table(path, wanted, options, expect_columns=column is not None)


def read_messages(table: Table, column: str | None = None) -> Iterator[tuple[Row, str | None]]:
    """Each row with its message: None for a blank row, a stream's notice, or a bad row, whose `fault` says why."""
    return _with_texts(table, _table_column(table, column) if table.columns else column)


def _with_texts(table: Table, column: str | None) -> Iterator[tuple[Row, str | None]]:
    for row in table:
        text = None
        if not row.fault and (row.fields or not (table.columns or row.cells is not None)):
            try:
                text = _cell_text(row, column) if table.columns else _object_text(row, column)
            except InputError as error:
                row.fault = str(error)
        yield row, text


def _cell_text(row: Row, column: Any) -> str:
    if column not in row.fields and not column.startswith("column_"):
        raise InputError(f"too few cells to reach the column {column!r}")
    return check_message(as_text(row.fields.get(column)))


def _object_text(row: Row, column: str | None) -> str | None:
    fields = row.fields
    if column in (None, *_SURE) and (text := post_text(fields, row.includes)) is not None:
        return check_message(text)
    if is_notice(fields):
        return None
    if column is None:
        found = _text_columns(tuple(fields))
        if len(found) > 1:
            raise InputError(f"{list_names(found)} could each be the text: choose one with --column")
    else:
        found = [column] if column in fields else find_columns(fields, [column])
    value = fields[found[0]] if found else dig(fields, *(column or "").split("."))
    if not found and value is None:
        missing = f"no key {column!r}" if column else "no key that holds the text"
        raise InputError(f"{missing} among {list_names(list(fields)) or 'none'}: name it with --column")
    if isinstance(value, dict | list):
        raise InputError("the text is a list or an object: name a key within it, as in --column message.text")
    return check_message(as_text(value))


def _table_column(table: Table, asked: str | None) -> str:
    columns = table.columns
    if asked is not None:
        numbered = {str(place): column for place, column in enumerate(columns, 1)}
        if found := [asked] if asked in columns else find_columns(columns, [asked]):
            return found[0]
        if asked in numbered:
            return numbered[asked]
        raise OptionError(f"{table.name} has no column {asked!r}; its columns are {list_names(columns)}")
    found = _text_columns(tuple(columns))
    if len(found) > 1:
        raise InputError(f"{table.name}: {list_names(found)} could each be the text: choose one with --column")
    if found:
        rivals = [rival for rival in find_columns(columns, _LIKELY) if rival != found[0]]
        rivals += [column for column in columns if column.rpartition("_")[0] == found[0] and column[-1].isdigit()]
        if rivals:
            warn(f"{table.name}: the column {found[0]!r} is read; --column chooses another, such as {rivals[0]!r}")
        return found[0]
    if len(columns) == 1 and table.header is None:
        return columns[0]
    raise InputError(
        f"{table.name}: no column is named like a text among {list_names(columns)}: "
        "give its name or number with --column, and add --no-header if the first row is a message"
    )


@lru_cache(maxsize=64)
def _text_columns(columns: Sequence[str]) -> list[str]:
    """The columns with the best claim to be the text. More than one is a tie."""
    for names in (*zip(_SURE), _LIKELY, _POSSIBLE, [f"{name}s" for name in TEXT_COLUMNS]):
        if found := find_columns(columns, names):
            return found
    if any(column.isdigit() for column in columns):  # more likely a first message than a header
        return []
    # "Message Text" and "review_body", but neither "message_id" nor "send a text".
    names = [column for column in columns if len(column.split()) <= 2]
    return [name for name in names if (words := name_words(name)) and words[-1] in TEXT_COLUMNS]
