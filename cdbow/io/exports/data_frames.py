"""The JSON that pandas writes for a table, where it is not a list of rows.

{"id": {"0": 1, "1": 2}, "text": {"0": "thx", "1": "pls"}}    by column, the default
{"0": {"id": 1, "text": "thx"}, "1": {"id": 2, "text": "pls"}}    by index
{"columns": ["id", "text"], "index": [0, 1], "data": [[1, "thx"], [2, "pls"]]}    split
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from cdbow.io.rows import find_columns

_START = re.compile(r'\s*\{\s*(?:"[^"]*"\s*:\s*\{\s*"[^"]*"\s*:|"(?:columns|index|schema)"\s*:|"\d+"\s*:\s*")')


def may_be_frame(head: str) -> bool:
    return bool(_START.match(head))


def split_rows(value: dict[str, Any]) -> Iterator[Any] | None:
    columns, data = value.get("columns"), value.get("data")
    if not (isinstance(columns, list) and isinstance(data, list) and all(isinstance(row, list) for row in data)):
        return None
    if any(len(row) != len(columns) for row in data):
        return None
    index = value.get("index")
    labels = index if isinstance(index, list) and len(index) == len(data) else range(len(data))
    return _labelled(labels, (dict(zip(map(str, columns), row, strict=True)) for row in data))


def keyed_rows(value: dict[str, Any], wanted: Sequence[str]) -> Iterator[Any] | None:
    """The rows of an object that is keyed by column or by index; None if it is one row."""
    parts = list(value.values())
    if not parts:
        return None
    has_text = bool(find_columns(value, wanted))
    if has_text and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return (dict(zip(value, cells, strict=True)) for cells in zip(*parts, strict=True))
    if all(map(str.isdigit, value)) and all(isinstance(part, str | None) for part in parts):  # a lone column
        return _labelled(value, ({"text": part} for part in parts))
    if not all(isinstance(part, dict) for part in parts):
        return None
    labels = dict.fromkeys(label for part in parts for label in part)
    is_numbered = all(map(str.isdigit, labels))
    if not is_numbered and (find_columns(labels, wanted) or all(map(str.isdigit, value))):
        return None if has_text else _labelled(value, parts)
    if not (has_text or is_numbered):
        return None
    return _labelled(labels, ({column: part.get(label) for column, part in value.items()} for label in labels))


def _labelled(labels: Iterable[Any], rows: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """The index becomes a column, unless it merely counts the rows."""
    labels = list(labels)
    counts = all(str(label) == str(place) for place, label in enumerate(labels))
    return (row if counts else {"index": label} | row for label, row in zip(labels, rows, strict=True))
