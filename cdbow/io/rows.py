"""What every reader yields, and how a column is known by its name."""

import base64
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from cdbow.io.decoding import Source

MAX_COLUMNS = 16_384  # Excel's own limit

_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


@dataclass(slots=True)
class Row:
    """A row as a spreadsheet numbers it, a line of text or of JSON Lines, or an item of a JSON list.

    A blank row of a table has no `fields`.
    """

    number: int
    fields: dict[str, Any]
    fault: str | None = None
    cells: list[Any] | None = None  # of a CSV or a sheet, as they stood
    raw: str | None = None  # JSON that is not an object, as it stood
    includes: Any = None  # what the X API sent along with a page of posts
    is_document: bool = False  # a JSON object that stood alone, and not in a list or on a line
    origin: str | None = None  # the member of a zip file

    def get(self, *names: str) -> Any:
        """The value under the first of these names that the row has, in any letter case; else None."""
        columns = find_columns(self.fields, names)
        return self.fields[columns[0]] if columns else None


@dataclass
class Table:
    """An open file of rows. Iterating gives its rows once, blank and bad ones included."""

    name: str
    format: str
    rows: Iterator[Row]
    unit: str = "row"
    columns: list[str] = field(default_factory=list)  # distinct names; none for JSON, where each row has its own
    header: list[Any] | None = None  # the names as they stood
    titles: list[list[Any]] = field(default_factory=list)  # the rows above the header
    delimiter: str | None = None
    sheet: str | None = None
    source: Source | None = None
    schema: Any = None  # of a Parquet file

    def __iter__(self) -> Iterator[Row]:
        return self.rows

    def place(self, row: Row) -> str:
        return f"{row.origin or self.name}, {self.unit} {row.number}"


@lru_cache(maxsize=4096)
def name_words(name: str) -> tuple[str, ...]:
    """`Full Text`, `full_text` and `fullText` all give ("full", "text")."""
    return tuple(word.casefold() for word in _WORD_BREAK.split(name[:200]) if word)


def name_key(name: str) -> str:
    return "".join(name_words(name)) or name.strip()


def find_columns(columns: Iterable[str], names: Sequence[str]) -> list[str]:
    """The columns that go by one of the names, whatever their case and spacing, in the order of the names."""
    keys = [(name_key(column), column) for column in columns]
    return [column for wanted in dict.fromkeys(map(name_key, names)) for key, column in keys if key == wanted]


def list_names(names: Sequence[str], width: int = 40) -> str:
    shown = ", ".join(repr(name[:width]) for name in names[:20])
    return f"{shown} and {len(names) - 20} more" if len(names) > 20 else shown


def as_text(value: Any) -> str:
    """A cell of any type as a spreadsheet would show it."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, bytes):  # of a Parquet file, where old programs keep text as they do pictures
        try:
            return value.decode()
        except UnicodeDecodeError:
            return base64.b64encode(value).decode()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
