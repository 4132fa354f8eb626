"""A user's file of sentiment weights."""

import json
from pathlib import Path

from cdbow.errors import CdbowError, InputError
from cdbow.io.decoding import read_lines
from cdbow.io.rows import as_text
from cdbow.io.tables import ReadOptions, format_of, read_columns
from cdbow.sentiment.weights import checked_entry

_COLUMNS = {"word": ("word", "term", "phrase", "token"), "weight": ("weight", "score", "rating", "value", "valence")}


def read_word_weights(path: Path) -> dict[str, float]:
    """From a table of words and weights, with or without a header, or from a JSON object of them."""
    if (pairs := _json_object(path)) is not None:
        entries = [(str(path), word, as_text(weight)) for word, weight in pairs.items()]
    else:
        rows = read_columns(path, _COLUMNS, list(_COLUMNS), ReadOptions(header=None))
        entries = [(f"{path}, row {number}", as_text(row["word"]), as_text(row["weight"])) for number, row in rows]
    return dict(_checked(*entry) for entry in entries)


def _json_object(path: Path) -> dict[str, object] | None:
    try:
        value = json.loads("\n".join(read_lines(path))) if format_of(path) == "json" else None
    except (ValueError, RecursionError):
        return None  # the table reader says where the fault is
    return value if isinstance(value, dict) else None


def _checked(place: str, word: str, weight: str) -> tuple[str, float]:
    try:
        return checked_entry(word, float(weight.replace(",", ".").replace("−", "-")))
    except CdbowError as error:
        raise InputError(f"{place}: {error}") from error
    except ValueError as error:
        raise InputError(f"{place}: the weight of {word!r} must be a number, not {weight!r}") from error
