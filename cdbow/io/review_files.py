"""Read a review, as any spreadsheet program saved it."""

import re
from typing import Any

from cdbow.io.decoding import FilePath
from cdbow.io.rows import as_text
from cdbow.io.tables import read_columns

_COLUMNS = {"typed": ("typed",), "reading": ("reading",), "decision": ("decision",)}
# A CSV's guard against a formula. The apostrophe of 'em is the word's own.
_FORMULA_GUARD = re.compile(r"'(?=\s*[-+=@])")


def read_review(path: FilePath) -> list[dict[str, str]]:
    """The `typed`, `reading` and `decision` of each row."""
    rows = read_columns(path, _COLUMNS, required=list(_COLUMNS))
    return [{name: _cell(value) for name, value in row.items()} for _, row in rows]


def _cell(value: Any) -> str:
    text = as_text(value)
    return text[1:].strip() if _FORMULA_GUARD.match(text) else text
